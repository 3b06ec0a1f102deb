# shellcheck shell=bash
# shellcheck disable=SC2034 # The scripts use these variables.
# Functions that the other scripts share, to get their tools. For Debian 12 on x86-64, as root.

install_packages() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends "$@" >/dev/null
}

# A standard library must match its compiler exactly, and conda-forge has them all for this one.
version=1.94.0
windows=x86_64-pc-windows-msvc macos=aarch64-apple-darwin wasm=wasm32-unknown-unknown
mingw=x86_64-pc-windows-gnu
root=${XDG_CACHE_HOME:-$HOME/.cache}/huff-platforms/$version

# Puts a Rust on the path that has the standard libraries of those targets.
use_toolchain() {
  if hash micromamba 2>/dev/null; then
    [ -x "$root/bin/cargo" ] || micromamba create -qy -p "$root" -c conda-forge \
      {rust,rust-src,rust-std-{"$windows","$macos","$wasm"}}="$version"
    PATH=$root/bin:$PATH
    # The environment's own linker is only on the path once it is activated.
    export CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER=cc
  else
    rustup toolchain install --profile minimal -c clippy -t "$windows,$macos,$wasm,$mingw" "$version"
    export RUSTUP_TOOLCHAIN=$version
  fi
}
