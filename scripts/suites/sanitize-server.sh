# shellcheck shell=bash
# The server's tests, with its random requests, under ASan and UBSan.
cmake --preset sanitize --log-level=WARNING
cmake --build --preset sanitize --target packseek_cli
PACKSEEK_SERVER=build/sanitize/packseek node_test tests/server/*.test.mjs
