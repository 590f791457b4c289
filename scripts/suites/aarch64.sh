# shellcheck shell=bash
# The C++ tests, built for 64-bit ARM and run under QEMU.
scripts/setup aarch64
if [[ ! -e build/aarch64-root ]]; then
  libraries=libabsl-dev,libcli11-dev,libcurl4-openssl-dev,libmicrohttpd-dev,libsodium-dev,libyaml-dev,libstdc++6
  rm -rf build/aarch64-root.partial
  mmdebstrap --quiet --variant=extract --architectures=arm64 --include="$libraries" \
    "$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" build/aarch64-root.partial "$(scripts/debian-mirror)"
  mv build/aarch64-root{.partial,}
fi
cmake --preset aarch64 --log-level=WARNING
cmake --build --preset aarch64 --target unit_tests
ctest --preset aarch64 --parallel "$(nproc)"
