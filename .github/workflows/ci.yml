# Tests on Linux and macOS, and attaches the files of scripts/release to a tag such as v0.1.0.
name: CI

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:

permissions:
  contents: read

jobs:
  # The oldest system that we build on, so that the release's binary runs on the most.
  linux:
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --init --shm-size=1g
    timeout-minutes: 120
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run
      - run: scripts/release
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: build/release/

  macos:
    runs-on: macos-15
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: scripts/build native
      - run: cmake --build --preset native --target unit_tests
      - run: ctest --preset native --parallel 3

  release:
    if: github.ref_type == 'tag'
    needs: [linux, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
      - name: The tag must name the version
        run: test -e "packseek-${GITHUB_REF_NAME#v}.tgz"
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
      - run: gh release upload "$GITHUB_REF_NAME" --clobber ./*
