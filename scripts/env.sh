# shellcheck shell=bash
# Sourced by the other scripts, from the repository's root.
export PATH="$PWD/build/node/node_modules/.bin:$PWD/node_modules/.bin:$PATH"
export npm_config_update_notifier=false
# macOS has no nproc.
command -v nproc >/dev/null || nproc() { getconf _NPROCESSORS_ONLN; }
