# On a tag such as v0.1.0: a release with an archive and a .vsix for each system, and the playground
# on GitHub Pages. docs/releasing.md says what the repository must allow.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  package:
    strategy:
      matrix:
        include:
          # An older system, so that the binary asks for an older C library.
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-22.04 }
          # Built as `editors/test windows` builds it.
          - { target: x86_64-pc-windows-gnu, runner: ubuntu-latest }
          - { target: aarch64-apple-darwin, runner: macos-latest }
          - { target: x86_64-apple-darwin, runner: macos-latest }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: rustup update stable && rustup default stable
      - name: Check that the tag is the version
        run: test "v$(cargo pkgid --locked --package treeless | sed 's/.*[#@]//')" = "$GITHUB_REF_NAME"
      - if: contains(matrix.target, 'windows')
        run: sudo apt-get update && sudo apt-get install --yes gcc-mingw-w64-x86-64
      - run: .ci/release ${{ matrix.target }}
        env:
          TREELESS_IMAGES_URL: ${{ github.server_url }}/${{ github.repository }}/raw/${{ github.ref_name }}
      - uses: actions/upload-artifact@v4
        with:
          name: treeless-${{ matrix.target }}
          path: target/dist/*

  release:
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          pattern: treeless-*
          merge-multiple: true
      - run: |
          sha256sum treeless-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --generate-notes treeless-* SHA256SUMS
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}

  site:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: rustup update stable && rustup default stable
      - run: npm --prefix editors/web run build
      - uses: actions/upload-pages-artifact@v4
        with:
          path: editors/web/dist

  playground:
    needs: [release, site]
    runs-on: ubuntu-latest
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
