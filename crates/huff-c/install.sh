#!/usr/bin/env bash
# Builds the C library, and installs it with its header and its pkg-config file. For Linux: it needs
# Rust and binutils.
#
#   crates/huff-c/install.sh PREFIX    such as /usr/local; DESTDIR, if it is set, goes before it
set -euo pipefail
prefix=$(realpath -ms "${1:?usage: $0 PREFIX}")
root=$(realpath -ms "${DESTDIR:-}$prefix")
crate=$(realpath "$(dirname "$0")")
target=$(realpath -m "${CARGO_TARGET_DIR:-$crate/../../target}")
built=$target/release
version=$(sed -n 's/^#define HUFF_VERSION "\(.*\)"/\1/p' "$crate/include/huff.h")
soname=libhuff.so.0

cargo rustc -q --locked --release --manifest-path "$crate/Cargo.toml" --target-dir "$target" \
  -- -C "link-arg=-Wl,-soname,$soname"

# Rust's archive exposes all of its runtime, which would clash with another Rust library's. So it
# becomes one object, in which only the functions of the header are global.
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
nm -Dj --defined-only "$built/libhuff.so" >"$work/exports"
sed 's/^/--undefined=/' "$work/exports" >"$work/roots"
ld -r --gc-sections --force-group-allocation "@$work/roots" -o "$work/huff.o" "$built/libhuff.a"
objcopy --keep-global-symbols="$work/exports" --strip-unneeded -R .llvmbc -R .llvmcmd "$work/huff.o"
ar rcsD "$work/libhuff.a" "$work/huff.o"

cat >"$work/huff.pc" <<PC
prefix=$prefix
includedir=\${prefix}/include
libdir=\${prefix}/lib

Name: huff
Description: Fast compression in checksummed frames
Version: $version
Cflags: -I\${includedir}
Libs: -L\${libdir} -lhuff
Libs.private: -lpthread -ldl -lm
PC

install -Dm644 -t "$root/include" "$crate/include/huff.h"
install -Dm644 -t "$root/lib" "$work/libhuff.a"
install -Dm644 -t "$root/lib/pkgconfig" "$work/huff.pc"
install -Dm644 -t "$root/share/doc/huff" "$crate"/../../LICENSE-*
install -s "$built/libhuff.so" "$root/lib/libhuff.so.$version"
ln -sf "libhuff.so.$version" "$root/lib/$soname"
ln -sf "$soname" "$root/lib/libhuff.so"
