# shellcheck shell=bash
# The release's files as users install them, some in a bare chroot, which takes root; and its workflow.
scripts/setup chroot workflow
scripts/release
node_test tests/release/*.test.mjs
# The portable binary has its own libcurl and libmicrohttpd.
rm -rf build/unpacked && mkdir build/unpacked
tar -xf build/release/*-linux-*.tar.gz -C build/unpacked --strip-components=1
PACKSEEK_SERVER=build/unpacked/bin/packseek node_test tests/server/{collections,site}.test.mjs

[[ -e build/actionlint/actionlint ]] ||
  GOBIN=$PWD/build/actionlint go install github.com/rhysd/actionlint/cmd/actionlint@v1.7.12
build/actionlint/actionlint .github/workflows/*.yml
