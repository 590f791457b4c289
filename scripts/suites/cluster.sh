# shellcheck shell=bash
# Several servers on a real etcd, also under TSan, and builds on a real Ray.
scripts/setup cluster
node_test tests/cluster/*.test.mjs
cmake --preset threads --log-level=WARNING
cmake --build --preset threads --target packseek_cli
PACKSEEK_SERVER=build/threads/packseek setarch --addr-no-randomize \
  node --test --test-reporter=spec --test-concurrency=1 tests/cluster/*.test.mjs
build/cluster/python/bin/pytest -p no:cacheprovider tests/cluster
