#!/usr/bin/env bash
# Builds the npm package in dist/, and the example page in build/example.html. It needs `npm ci` to
# have run, and Rust with the target wasm32-unknown-unknown.
set -euo pipefail
cd "$(dirname "$0")"
PATH=$PWD/node_modules/.bin:$PATH
target=wasm32-unknown-unknown built=$(realpath -m "${CARGO_TARGET_DIR:-../../target}")

# A module goes into the JavaScript as text, so that no host or bundler has a file to find. Hex keeps
# its bytes aligned, and so gzips to a fifth less than base64.
embed() {
  RUSTFLAGS='-C target-feature=+simd128' CARGO_PROFILE_RELEASE_STRIP=true \
    CARGO_PROFILE_RELEASE_LTO=fat CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 \
    cargo build -q --locked --release --target "$target" --target-dir "$built" "${@:2}"
  printf 'export default "%s";\n' "$(od -An -v -tx1 "$built/$target/release/huff_wasm.wasm" | tr -d ' \n')" >"dist/$1.js"
}

rm -rf dist build && mkdir dist build
embed decoder-wasm --features decoder
embed encoder-wasm --features encoder
cp ../../LICENSE-* dist
tsc -p ts
tsc -p example
node example/build.js
