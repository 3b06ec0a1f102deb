#!/usr/bin/env bash
# Builds the Python package's sdist and from that its wheel, installs the wheel into an environment of
# its own, and tests and lints it. It needs Rust, and Python 3.11 or later with `venv`.
#
#   scripts/python.sh HUFF    HUFF is the command, which the tests exchange files with
set -euo pipefail
HUFF_BIN=$(realpath "${1:?usage: $0 HUFF}")
export HUFF_BIN
cd "$(dirname "$0")/.."

package=crates/huff-python work=$PWD/target/huff-python
[ -x "$work/venv/bin/pip" ] || python3 -m venv "$work/venv"
PATH=$work/venv/bin:$PATH
export CARGO_TARGET_DIR=$PWD/target PIP_DISABLE_PIP_VERSION_CHECK=1
pip install -q --no-compile -r "$package/requirements-dev.txt"

# Through pip and the build backend, as a user's install goes, but with overflow checks.
rm -rf "$work/dist"
maturin sdist --out "$work/dist"
MATURIN_PEP517_ARGS='--locked --profile dev' \
  pip wheel -q --no-deps --no-build-isolation --no-cache-dir --wheel-dir "$work/dist" "$work"/dist/*.tar.gz
pip install -q --no-deps --force-reinstall "$work"/dist/huff_compress-*-cp311-abi3-*.whl

cd "$package"
pytest -q -p no:cacheprovider
ruff check --config ruff.toml . ../../bench/python
ruff format --check --config ruff.toml . ../../bench/python
mypy python tests ../../bench/python
python -m mypy.stubtest --mypy-config-file mypy.ini huff._huff
cargo fmt --check
cargo clippy -q --locked -- -D warnings
