# shellcheck shell=bash
# Installs of the last commit by its git URL.
node_test tests/from-source/*.test.mjs
