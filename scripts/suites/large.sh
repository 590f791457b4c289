# shellcheck shell=bash
# Packs of 3 million rows.
node_test tests/large/*.test.mjs
