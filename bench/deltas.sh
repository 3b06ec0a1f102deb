#!/usr/bin/env bash
# Measures format version 4 against zstd with the same options: deltas between pairs of files, and large
# files with and without --long. It prints huff over zstd, as a Markdown table.
#
# Usage: bench/deltas.sh HUFF_BINARY PAIRS_FOLDER [LARGE_FILE...]
#
# PAIRS_FOLDER holds NAME.old and NAME.new for each pair. Both commands compress on two threads and
# decompress on one, from the page cache to /dev/null. They take turns, and the fastest of the runs counts.
# The means are geometric. These variables set what is run:
#   ZSTD   the zstd binary (zstd)
#   RUNS   the runs for each time (3)
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

if [[ $# -lt 2 ]]; then
    echo "usage: $0 HUFF_BINARY PAIRS_FOLDER [LARGE_FILE...]" >&2
    exit 2
fi
huff=$1 zstd=${ZSTD:-zstd} pairs=$2
shift 2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The seconds that a command takes.
seconds() {
    local start=$EPOCHREALTIME
    "$@" >/dev/null
    awk "BEGIN { print $EPOCHREALTIME - $start }"
}

# measure FILE LEVEL [FLAG]: prints the tool, the file's number, the size and both times for each run.
measure() {
    local file=$1 level=$2 run tool
    shift 2
    number=$((number + 1))
    for ((run = 0; run < ${RUNS:-3}; run++)); do
        for tool in huff zstd; do
            local compress=("$zstd") decompress=("${!tool}" -dqc -T1 "$@" "$work/$tool")
            [[ $tool == zstd ]] || compress=("$huff" --format=v4)
            compress+=("$level" -qc -T2 "$@" "$file")
            if ((run == 0)); then
                "${compress[@]}" >"$work/$tool"
                "${decompress[@]}" | cmp - "$file"
            fi
            echo "$tool $number $(stat -c %s "$work/$tool") $(seconds "${compress[@]}") $(seconds "${decompress[@]}")"
        done
    done
}

# Turns the lines of `measure` into the row NAME.
row() {
    awk -v name="$1" '
        {
            files[$2]; size[$1, $2] = $3
            if (1 / $4 > encode[$1, $2]) encode[$1, $2] = 1 / $4
            if (1 / $5 > decode[$1, $2]) decode[$1, $2] = 1 / $5
        }
        END {
            for (file in files) {
                ratio = size["huff", file] / size["zstd", file]
                if (ratio > worst) worst = ratio
                count++; s += log(ratio)
                e += log(encode["huff", file] / encode["zstd", file])
                d += log(decode["huff", file] / decode["zstd", file])
            }
            printf "| `%s` | %.3fx | %.3fx | %.2fx | %.2fx |\n", name, exp(s / count), worst, exp(e / count), exp(d / count)
        }'
}

number=0
echo '| version 4 over zstd | mean size | worst file | encode | decode |'
echo '| --- | --- | --- | --- | --- |'
for old in "$pairs"/*.old; do measure "${old%.old}.new" -3 --patch-from="$old"; done | row '-3 --patch-from'
[[ $# -gt 0 ]] || exit 0
for options in -3 '-3 --long' '-6 --long'; do
    read -ra words <<<"$options"
    for file; do measure "$file" "${words[@]}"; done | row "$options"
done
