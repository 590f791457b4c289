# shellcheck shell=bash
# The core's tests as wasm, on the newer Nodes. CTest finds Node on the PATH.
scripts/setup runtimes
for major in 22 24; do
  (
    PATH=$PWD/tests/runtimes/node_modules/node$major/bin:$PATH
    [[ $(node --version) == v$major.* ]]
    ctest --preset wasm --parallel "$(nproc)"
  )
done
