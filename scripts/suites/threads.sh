# shellcheck shell=bash
# The thread pool, the caches and the server under TSan, which needs fixed addresses.
cmake --preset threads --log-level=WARNING
cmake --build --preset threads --target unit_tests packseek_cli
setarch --addr-no-randomize build/threads/tests/unit_tests '[native]'
PACKSEEK_SERVER=build/threads/packseek setarch --addr-no-randomize \
  node --test --test-reporter=spec --test-concurrency=1 tests/server/*.test.mjs
