# A tag such as v0.1.0 drafts a release with the command, the C library, a wheel and a Blender extension for each system.
# A run by hand only builds them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An older Ubuntu, since the command needs a glibc as new as the one that it was built with.
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      TARGET: ${{ matrix.target }}
      PROGRAM: target/${{ matrix.target }}/release/planish${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build the command and try it
        run: |
          cargo build --locked --release --target "$TARGET" --bin planish
          "$PROGRAM" denoise assets/sample.noisy.ply -o target/clean.ply --backend cpu
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: test "$("$PROGRAM" --version)" = "planish ${GITHUB_REF_NAME#v}"
      - name: Build the C library and try it
        run: |
          cargo build --locked --release --target "$TARGET" --package planish-c
          c/install "planish-c-$TARGET" "target/$TARGET/release"
          cmake -S c/examples -B target/example -DCMAKE_PREFIX_PATH="$PWD/planish-c-$TARGET"
          cmake --build target/example --config Release --target denoise_planish
          PATH=$PWD/planish-c-$TARGET/bin:$PATH "$(find target/example -type f -name 'denoise_planish${{ matrix.suffix }}')"
      - name: Pack both
        run: |
          mkdir dist "planish-$TARGET"
          cp -R "$PROGRAM" README.md LICENSE-APACHE LICENSE-MIT docs assets "planish-$TARGET"
          cp -R LICENSE-APACHE LICENSE-MIT c/examples "planish-c-$TARGET"
          for folder in "planish-$TARGET" "planish-c-$TARGET"; do
            if [ "$RUNNER_OS" = Windows ]; then
              7z a "dist/$folder.zip" "$folder"
            else
              tar -czf "dist/$folder.tar.gz" "$folder"
            fi
          done
      # One wheel serves Python 3.10 and later. Linux's is built in a manylinux container, so it shares no build.
      - uses: PyO3/maturin-action@v1
        with:
          working-directory: python
          target: ${{ matrix.target }}
          manylinux: auto
          args: --locked --release --target-dir ../target/wheel --out ../dist
      - name: Try the wheel
        run: |
          pip install dist/*.whl
          python -c "import planish; planish.denoise_file('assets/sample.noisy.ply', 'target/clean.ply', backend='cpu')"
      - name: Pack the Blender extension
        run: cp "$(bash blender/build dist/*.whl)" dist/
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/*
          if-no-files-found: error

  draft:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
