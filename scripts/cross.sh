#!/usr/bin/env bash
# Runs huff-core's tests and the golden streams for another CPU under emulation, and compares its
# output bytes with this machine's. For Debian 12 on x86-64, as root: it installs what it needs.
#
#   scripts/cross.sh arm64    the NEON tier
#   scripts/cross.sh i386     the scalar tier with 32-bit pointers
#   scripts/cross.sh sse4     the SSE4 tier on a Nehalem, where any AVX instruction is a fault
#
# Emulation shows correctness only. Take no speed from it.
set -euo pipefail
cd "$(dirname "$0")/.."

arch=${1:-arm64}
case $arch in
  arm64) gnu=aarch64-linux-gnu target=aarch64-unknown-linux-gnu qemu=qemu-aarch64 tier=neon ;;
  i386) gnu=i686-linux-gnu target=i686-unknown-linux-gnu qemu=qemu-i386 tier=scalar ;;
  sse4) target=x86_64-unknown-linux-gnu qemu=qemu-x86_64 tier=sse4 ;;
  *) echo "usage: $0 [arm64|i386|sse4]" >&2 && exit 2 ;;
esac

root=${XDG_CACHE_HOME:-$HOME/.cache}/huff-cross

install_packages() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends "$@" >/dev/null
}

# Debian's compiler has a standard library for each of its architectures. It is unpacked, not
# installed, so it does not displace the machine's own.
fetch_compiler() {
  dpkg --add-architecture "$arch"
  install_packages "gcc-$gnu" "libc6-dev-$arch-cross" qemu-user libedit2 libxml2
  needs() { apt-cache depends "$1" | awk -v name="$2" '$1 == "Depends:" && $2 ~ name { print $2 }'; }
  std=$(needs libstd-rust-web-dev '^libstd-rust-web-')
  mkdir -p "$root/debs"
  (cd "$root/debs" && apt-get download -qq rustc-web "$std" "$(needs "$std" '^libllvm')" libz3-4 \
    libstd-rust-web-dev "libstd-rust-web-dev:$arch")
  for deb in "$root"/debs/*.deb; do dpkg -x "$deb" "$root"; done
  rm -r "$root/debs"
  cat >"$root/rustc" <<EOF
#!/bin/sh
LD_LIBRARY_PATH="$root/usr/lib/x86_64-linux-gnu:$root/usr/lib" exec "$root/usr/bin/rustc" --sysroot "$root/usr" "\$@"
EOF
  chmod +x "$root/rustc"
  touch "$root/$arch.ready"
}

if [ "$arch" = sse4 ]; then
  # The machine's own build serves: it picks its tier when it runs.
  command -v "$qemu" >/dev/null || install_packages qemu-user
  emulated() {
    cargo test --locked --config "target.$target.runner=['$qemu', '-cpu', 'Nehalem']" "$@"
  }
else
  if [ ! -e "$root/$arch.ready" ] || ! command -v "$gnu-gcc" "$qemu" >/dev/null; then
    fetch_compiler
  fi
  emulated() {
    RUSTC=$root/rustc cargo test --locked --target "$target" --target-dir target/cross \
      --config "target.$target.linker='$gnu-gcc'" \
      --config "target.$target.runner=['$qemu', '-L', '/usr/$gnu']" \
      --config 'profile.dev.package.huff-core.opt-level=2' "$@"
  }
fi

# The tests of all tiers start copies of themselves, which an emulated program cannot do. So one is
# skipped, and the other runs as such a copy, and leaves its output in a file.
emulated -p huff-workspace --test golden -- --skip each_stream_decodes_on_every_tier
dumps=$(mktemp -d)
trap 'rm -r "$dumps"' EXIT
HUFF_TEST_DUMP=$dumps/emulated emulated -p huff-core --lib --tests
HUFF_TEST_DUMP=$dumps/native cargo test -p huff-core --test tiers
[ "$(cat "$dumps/emulated.tier")" = "$tier" ]
cmp "$dumps/emulated" "$dumps/native"
echo "$arch: the $tier tier wrote the same $(wc -c <"$dumps/native") bytes as $(cat "$dumps/native.tier")"
