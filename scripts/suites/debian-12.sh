# shellcheck shell=bash
# The last commit's demo in a bare chroot, and its CPU time. It takes root.
scripts/setup chroot
node_test tests/systems/debian-12.test.mjs
