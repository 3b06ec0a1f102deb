#!/usr/bin/env bash
# Builds all that a release publishes, in target/dist: the crates, the sdist, the wheel, the npm
# tarball and the C archive. It then installs each outside the checkout, and runs a round trip. It
# publishes nothing. For Debian 12 on x86-64, as root, with Python 3.11 and Node 20.19 or later.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/tools.sh
hash pkg-config 2>/dev/null || install_packages pkg-config

checkout=$PWD dist=$PWD/target/dist work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
release=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
c_archive=huff-c-$release-$(uname -m)-linux
export CARGO_TARGET_DIR=$PWD/target PIP_DISABLE_PIP_VERSION_CHECK=1
rm -rf "$dist" && mkdir -p "$dist"

# The crates are compiled below, from their archives.
cargo package -q --locked --allow-dirty --no-verify -p huff-core -p huff-stream -p huff-cli
cp target/package/huff-{core,stream,cli}-"$release".crate "$dist"

python3 -m venv "$work/python"
PATH=$work/python/bin:$PATH
pip install -q "$(grep ^maturin crates/huff-python/requirements-dev.txt)"
maturin build -q --locked --release --out "$dist"
maturin sdist --out "$dist" 2>/dev/null

scripts/javascript.sh --build
(cd crates/huff-wasm && npm pack --silent --pack-destination "$dist" >/dev/null)

crates/huff-c/install.sh "$work/staged/$c_archive"
# pkg-config fills this in, so the archive works wherever it is unpacked.
# shellcheck disable=SC2016
sed -i 's|^prefix=.*|prefix=${pcfiledir}/../..|' "$work/staged/$c_archive/lib/pkgconfig/huff.pc"
tar -czf "$dist/$c_archive.tar.gz" --owner=0 --group=0 -C "$work/staged" "$c_archive"
rm -r "$work/staged"

cd "$work"
cat "$checkout"/docs/*.md >text
for archive in "$dist"/*.crate "$dist/$c_archive.tar.gz"; do tar -xf "$archive"; done

cargo install -q --debug --path "huff-cli-$release" --root command \
  --config "patch.crates-io.huff-core.path='$work/huff-core-$release'" \
  --config "patch.crates-io.huff-stream.path='$work/huff-stream-$release'"

# Each of these must read the command's frame, and write one that the command reads.
round_trip() { command/bin/huff -2c text | "$@" | command/bin/huff -d | cmp - text; }

in_python() {
  pip install -q --no-deps --no-build-isolation --no-cache-dir --force-reinstall "$1"
  round_trip python -c 'import huff, sys
assert huff.__version__ == sys.argv[1]
sys.stdout.buffer.write(huff.compress(huff.decompress(sys.stdin.buffer.read())))' "$release"
}
in_python "$dist"/huff_compress-"$release"-*.whl
MATURIN_PEP517_ARGS='--locked --profile dev' in_python "$dist/huff_compress-$release.tar.gz"

npm install --prefix . --silent --no-audit --no-fund "$dist/huff-compress-$release.tgz"
round_trip node --input-type=module -e 'import { compress } from "huff-compress";
import { decompress } from "huff-compress/decompress";
import { buffer } from "node:stream/consumers";
process.stdout.write(compress(decompress(await buffer(process.stdin))));'

read -ra flags <<<"$(PKG_CONFIG_PATH=$c_archive/lib/pkgconfig pkg-config --cflags --libs huff)"
cc "$checkout/crates/huff-c/examples/filter.c" "${flags[@]}" -Wl,-rpath,"$work/$c_archive/lib" -o filter
round_trip sh -c './filter -d | ./filter 2'

ls -l "$dist"
