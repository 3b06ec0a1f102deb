#!/usr/bin/env bash
# Installs the C library outside the checkout, and tests it and its examples. For Debian 12, as root:
# it installs what it needs beyond Rust.
#
#   scripts/c.sh HUFF    HUFF is the command, which the library exchanges files with
# shellcheck disable=SC2094 # Some pipelines read one file twice, and none writes it.
set -euo pipefail
huff=$(realpath "${1:?usage: $0 HUFF}")
cd "$(dirname "$0")/.."
source scripts/tools.sh

{ hash g++ go pkg-config && [ -e /usr/include/zlib.h ]; } 2>/dev/null ||
  install_packages g++ golang-go pkg-config zlib1g-dev

crate=crates/huff-c work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$crate/install.sh" "$work"
export PKG_CONFIG_PATH=$work/lib/pkgconfig LD_LIBRARY_PATH=$work/lib
read -ra flags <<<"-Wall -Wextra -Werror -pedantic -g -O1 $(pkg-config --cflags --libs huff)"
sanitizers=(-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)

# Both libraries export the functions of the header, and nothing else.
declared() { sed -n 's/^[a-z].*[ *]\(huff_[a-z_]*\)(.*/\1/p' "$work/include/huff.h" | sort; }
diff <(declared) <(nm -Dj --defined-only "$work/lib/libhuff.so" | sort)
diff <(declared) <(nm -gj --defined-only "$work/lib/libhuff.a" | sort)

cc -std=c99 "${sanitizers[@]}" "$crate/tests/api.c" "${flags[@]}" -lz -pthread -o "$work/api"
"$work/api"

cc -std=c99 "${sanitizers[@]}" "$crate/examples/filter.c" "${flags[@]}" -o "$work/filter"
dictionaries=(tests/golden/*.dict)
for stream in tests/golden/streams/*.huff; do
  "$work/filter" -d "${dictionaries[@]}" <"$stream" |
    cmp - <("$huff" -dc --long=2G "${dictionaries[@]/#/-D}" "$stream")
done

# The same example as C++, with the static library.
g++ -x c++ "$crate/examples/filter.c" -x none "$work/lib/libhuff.a" -Wl,--as-needed "${flags[@]}" \
  -o "$work/static"
cat docs/*.md >"$work/text"
for level in 1 2 6; do
  "$work/filter" "$level" <"$work/text" >"$work/text.huff"
  LD_LIBRARY_PATH='' "$work/static" "$level" <"$work/text" | cmp - "$work/text.huff"
  "$huff" -dc "$work/text.huff" | cmp - "$work/text"
done

[ -z "$(gofmt -l "$crate/examples/go")" ]
GOCACHE=$work/go go run "$crate/examples/go/main.go" <"$work/text" | "$huff" -d | cmp - "$work/text"
echo "the C library passes"
