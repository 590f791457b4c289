# shellcheck shell=bash
# The C++ tests under ASan and UBSan.
cmake --preset sanitize --log-level=WARNING
cmake --build --preset sanitize --target unit_tests
ctest --preset sanitize --parallel "$(nproc)"
