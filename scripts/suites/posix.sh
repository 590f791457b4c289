# shellcheck shell=bash
# The native host as it runs on a system that has nothing but POSIX.
PACKSEEK_SYSTEM=posix build/native/tests/unit_tests '[native],[spill]'
PACKSEEK_SYSTEM=posix node_test tests/server/{collections,jobs,random}.test.mjs
