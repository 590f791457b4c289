# shellcheck shell=bash
# The C++ tests with clang 19 and libc++.
scripts/setup clang
cmake --preset clang --log-level=WARNING
cmake --build --preset clang --target unit_tests
ctest --preset clang --parallel "$(nproc)"
