# shellcheck shell=bash
# A short, seeded run of each fuzzer.
scripts/fuzz
