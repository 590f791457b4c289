# shellcheck shell=bash
# The core, the library and the command line compile for macOS. Nothing is linked or run.
[[ -e build/zig/ziglang/zig ]] || pip3 install --quiet --disable-pip-version-check \
  --root-user-action=ignore --target build/zig ziglang==0.17.0
node_test tests/systems/macos.test.mjs
