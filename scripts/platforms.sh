#!/usr/bin/env bash
# Checks huff for Windows, macOS and WebAssembly. For Debian 12 on x86-64, as root: it installs what
# it needs, with Rust from conda-forge if micromamba is there, and otherwise from rustup.
#
#   scripts/platforms.sh check   lints the libraries, the command and their tests for Windows and macOS
#   scripts/platforms.sh wasm    decodes the golden streams in WebAssembly, under node
#   scripts/platforms.sh wine    runs the tests of a Windows build under Wine
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh

export CARGO_TARGET_DIR=$PWD/target/platforms CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false

check() {
  cargo clippy -q --locked --target "$windows" --target "$macos" --all-targets \
    -p huff-core -p huff-stream -p huff-cli --features "$(stream_features)" -- -D warnings
  echo "no warnings for $windows or $macos"
}

# All of huff-stream's features. `--all-features` would also take the command's, which compile C.
stream_features() {
  sed -n '/^\[features\]/,/^$/s|^\([a-z0-9-]*\) = .*|huff-stream/\1|p' crates/huff-stream/Cargo.toml
}

wasm() {
  hash node 2>/dev/null || install_packages nodejs
  local out=$CARGO_TARGET_DIR/$wasm/debug
  cargo clippy -q --locked --target "$wasm" -p huff-core -- -D warnings
  cargo build -q --locked --target "$wasm" -p huff-core
  echo "&[$(find "$PWD/tests/golden" -type f -printf '("%P", include_bytes!("%p")),\n')]" >"$out/golden.rs"
  rustfmt --check --edition 2024 tests/wasm/harness.rs
  GOLDEN=$out/golden.rs clippy-driver --edition 2024 --crate-type cdylib --target "$wasm" \
    -D warnings -C opt-level=1 --extern "huff_core=$out/libhuff_core.rlib" \
    -L "dependency=$out/deps" -L "dependency=$CARGO_TARGET_DIR/debug/deps" \
    -o "$out/harness.wasm" tests/wasm/harness.rs
  node - "$out/harness.wasm" <<'EOF'
const print = (at, len) => console.log(Buffer.from(exported.memory.buffer, at, len).toString());
const compiled = new WebAssembly.Module(require('fs').readFileSync(process.argv[2]));
const exported = new WebAssembly.Instance(compiled, { host: { print } }).exports;
exported.run();
EOF
}

# conda-forge has no standard library for MinGW, so this builds one from its source.
build_mingw_std() {
  local sysroot library lib object build=$root/std-build
  sysroot=$(rustc --print sysroot)
  library=$sysroot/lib/rustlib/src/rust/library lib=$sysroot/lib/rustlib/$mingw/lib
  [ ! -e "$lib/rsend.o" ] || return 0
  mkdir -p "$lib"
  RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Zforce-unstable-if-unmarked -Copt-level=1 -Cdebuginfo=0 --cap-lints=allow' \
    cargo build -q --release --target "$mingw" --target-dir "$build" \
    --manifest-path "$library/sysroot/Cargo.toml" --features panic-unwind
  cp "$build/$mingw"/release/deps/*.{rlib,rmeta} "$lib"
  rm -r "$build"
  for object in rsbegin rsend; do
    RUSTC_BOOTSTRAP=1 rustc --target "$mingw" --emit obj -o "$lib/$object.o" "$library/rtstartup/$object.rs"
  done
}

set_up_wine() {
  export WINEPREFIX=$root/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml=' LC_ALL=C.UTF-8
  # Rust's standard library takes random numbers from a DLL that Wine 8 lacks. This one forwards the
  # call to an older function with the same arguments.
  local shim=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  mkdir -p "$root"
  [ -e "$WINEPREFIX/system.reg" ] || wine wineboot --init >/dev/null 2>&1
  if [ ! -e "$shim" ]; then
    printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$root/shim.def"
    x86_64-w64-mingw32-gcc -shared -nostdlib -Wl,--entry=0 -o "$shim" "$root/shim.def"
  fi
  # This ends the processes of this prefix alone.
  trap 'wineserver -k || true' EXIT
}

# Wine cannot create the file that the skipped test needs. docs/platforms.md has the details.
under_wine() {
  hash wine x86_64-w64-mingw32-gcc 2>/dev/null ||
    install_packages wine wine64 gcc-mingw-w64-x86-64-win32
  build_mingw_std
  set_up_wine
  cargo test -q --locked --no-fail-fast --target "$mingw" --config "target.$mingw.runner='wine'" \
    -p huff-core -p huff-stream -p huff-cli --features "$(stream_features)" "${@:---tests}" \
    -- --skip a_name_that_is_not_unicode_works
}

case ${1:-} in
  check) use_toolchain; check ;;
  wasm) use_toolchain; wasm ;;
  wine) use_toolchain; under_wine "${@:2}" ;;
  *) echo "usage: $0 check|wasm|wine [CARGO_TEST_ARGUMENTS]" >&2 && exit 2 ;;
esac
