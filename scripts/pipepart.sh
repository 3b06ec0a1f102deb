#!/usr/bin/env bash
# Checks the recipe in docs/cli.md: parts that GNU parallel compresses separately form one stream.
#
# Usage: scripts/pipepart.sh HUFF_BINARY
set -euo pipefail

if [[ $# -ne 1 ]]; then
    echo "usage: $0 HUFF_BINARY" >&2
    exit 2
fi
if [[ $(parallel --version 2>/dev/null) != "GNU parallel"* ]]; then
    echo "$0: GNU parallel is not installed" >&2
    exit 1
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/bin"
ln -s "$(realpath -e "$1")" "$scratch/bin/huff"
export PATH=$scratch/bin:$PATH PARALLEL_HOME=$scratch
cd "$scratch"

# Text, then bytes with no line ends at all.
{ seq 1000000; head -c 3000000 /dev/zero; } >big

parallel --pipepart -a big --block 2M --recend '' --keep-order --halt now,fail=1 huff -T1 >big.huff

frames=$(huff -l big.huff | awk 'NR == 2 { print $1 }')
if ((frames < 2)); then
    echo "$0: expected a frame for each part, found $frames" >&2
    exit 1
fi
huff -dc big.huff | cmp - big
huff -dc --offset 4000000 --length 3M big.huff | cmp - <(tail -c +4000001 big | head -c $((3 << 20)))
echo "pipepart: $frames frames restore the input, whole and in part"
