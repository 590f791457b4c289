# shellcheck shell=bash
# The core natively and as wasm; the command line, the server, the package and the browser.

# The tests in JavaScript wait much, so the core's take the time that those leave.
core_test() { nice -n 19 ctest --preset "$1" --parallel "$(nproc)"; }
(core_test wasm && core_test native) >build/ctest.log 2>&1 &
failed=0
node_test tests/{js,server,browser,package}/*.test.mjs || failed=1
wait $! || failed=1
cat build/ctest.log
((failed == 0)) || exit 1
