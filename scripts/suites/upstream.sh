# shellcheck shell=bash
# Upstream's own code as the judge: Quickwit's search and merger, its query parser, and RE2.
scripts/setup upstream
[[ -e build/upstream/jars ]] || mvn --quiet --batch-mode --file tests/upstream/pom.xml \
  org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies \
  -DoutputDirectory="$PWD/build/upstream/jars"
cargo install --quiet --debug --force --path tests/upstream/grammar \
  --target-dir build/upstream/target --root build/upstream
python3 -m venv build/upstream/python
build/upstream/python/bin/pip install --quiet --disable-pip-version-check google-re2==1.1.20251105
node_test tests/upstream/*.test.mjs
