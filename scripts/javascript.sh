#!/usr/bin/env bash
# Builds the npm package and the example page, and lints and tests them. For Debian 12 on x86-64, as
# root, with Node 20.19 or later: it installs what else it needs.
#
#   scripts/javascript.sh HUFF       HUFF is the command, which the tests exchange files with
#   scripts/javascript.sh --build    only builds
set -euo pipefail
[ "${1:?usage: $0 HUFF|--build}" = --build ] || HUFF_BIN=$(realpath "$1")
cd "$(dirname "$0")/.."
source scripts/tools.sh

use_toolchain
export CARGO_TARGET_DIR=$PWD/target/platforms
cd crates/huff-wasm
[ node_modules/.package-lock.json -nt package-lock.json ] ||
  npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
./build.sh
[ "$1" != --build ] || exit 0

hash chromium 2>/dev/null || install_packages chromium
export RUSTFLAGS='-C target-feature=+simd128'
cargo clippy -q --locked --target "$wasm" --all-features -p huff-wasm -- -D warnings

out=$CARGO_TARGET_DIR/kernels/$wasm/debug
cargo build -q --locked --target "$wasm" --target-dir "$CARGO_TARGET_DIR/kernels" \
  --manifest-path ../huff-core/Cargo.toml -p crc -p fastrand
rustc --edition 2024 --test --target "$wasm" -C target-feature=+simd128 -C opt-level=1 -C debug-assertions \
  --extern "crc=$out/libcrc.rlib" --extern "fastrand=$out/libfastrand.rlib" -L "dependency=$out/deps" \
  -o "$out/kernels.wasm" ../../tests/wasm/kernels.rs
node --input-type=commonjs - "$out/kernels.wasm" <<'EOF'
let reached = false;
const compiled = new WebAssembly.Module(require('fs').readFileSync(process.argv[2]));
const { main } = new WebAssembly.Instance(compiled, { host: { has_the_tier: () => (reached = true) } }).exports;
require('assert').ok(main(0, 0) === 0 && reached);
console.log('the simd128 tier passes the tests of the kernels');
EOF

npm run -s lint
HUFF_BIN=$HUFF_BIN npm -s test
