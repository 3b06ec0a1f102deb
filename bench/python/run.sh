#!/usr/bin/env bash
# Builds the Python package and the Rust side of its benchmark, and runs measure.py.
#
#   bench/python/run.sh --text FILE... --numeric FILE:WIDTH...
#
# With no arguments it only builds.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
export CARGO_TARGET_DIR=$root/target/bench-python PIP_DISABLE_PIP_VERSION_CHECK=1
python3 -m venv "$CARGO_TARGET_DIR/venv"
PATH=$CARGO_TARGET_DIR/venv/bin:$PATH
pip install -q -r "$root/crates/huff-python/requirements-dev.txt"
pip install -q --no-deps --no-build-isolation --force-reinstall "$root"
cargo build -q --release --manifest-path "$root/bench/python/Cargo.toml"
python "$root/bench/python/measure.py" --rust "$CARGO_TARGET_DIR/release/huff-bench-python" "$@"
