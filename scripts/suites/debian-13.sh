# shellcheck shell=bash
# The last commit's demo and main tests in a bare chroot, and the bytes that it builds. It takes root.
scripts/setup chroot
node_test tests/systems/debian-13.test.mjs
