name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make lint
        if: matrix.python == '3.11'
      - run: make test

  # A wheel is tagged py3-none-PLATFORM and has no shared library. So one for each platform serves every
  # version of Python, and there is nothing to bundle.
  wheels:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the wheel for every level of CPU
        run: python -m pip wheel --no-deps --wheel-dir dist .
        env:
          GBNN_GRAPH_LEVELS: all
      - run: python -m pip install dist/*.whl
      - name: Run the demo from the wheel, with nothing compiled
        working-directory: ${{ runner.temp }}
        env:
          NUMBA_CACHE_DIR: kernel-cache
        run: |
          gbnn-graph demo
          GBNN_GRAPH_CPU=baseline gbnn-graph demo
          test ! -e kernel-cache/gbnn-graph
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
          if-no-files-found: error
