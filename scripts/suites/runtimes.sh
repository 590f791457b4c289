# shellcheck shell=bash
# The npm package in Next.js, webpack and esbuild; in Firefox and WebKitGTK; in newer Nodes, Deno and Bun.
scripts/setup runtimes
node_test tests/runtimes/*.test.mjs
