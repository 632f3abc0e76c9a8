name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - run: npm install-ci-test
      - run: npm run ok -- --no-test
        if: runner.os == 'Linux'
      - name: Tests that need root or a mount namespace
        run: sudo env "PATH=$PATH" npm test -- node-current tests/path/*.test.ts
        if: runner.os == 'Linux'

  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v5
      # The version that `npm run test:windows` runs under Wine.
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: npm ci
      - run: npm test -- node
      # These do not start under Wine, so a failure cannot be reproduced without Windows.
      - run: npm test -- node-current deno bun
        continue-on-error: true
