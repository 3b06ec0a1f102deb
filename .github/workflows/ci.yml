name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  list:
    runs-on: ubuntu-latest
    outputs:
      steps: ${{ steps.list.outputs.steps }}
    steps:
      - uses: actions/checkout@v4
      - id: list
        run: echo "steps=$(.ci/run --list | jq -Rcn '[inputs]')" >>"$GITHUB_OUTPUT"

  # One job for each step of .ci/run, on the system that the script expects.
  step:
    name: ${{ matrix.step }}
    needs: list
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        step: ${{ fromJSON(needs.list.outputs.steps) }}
    steps:
      - uses: actions/checkout@v4
        with:
          # The check of the API reads the last release from the history.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Add what the image lacks
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          rustup component add clippy rustfmt
          apt-get update -qq
          apt-get install -qqy --no-install-recommends python3-dev python3-venv
      - run: .ci/run ${{ matrix.step }}

  # The README's test command, on the systems that .ci/run can only emulate or lint.
  native:
    name: tests on ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        runner: [windows-latest, macos-latest, ubuntu-24.04-arm]
    steps:
      - name: Keep the line endings of the test data
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo test --locked
