#!/usr/bin/env bash
# Measures the huff command on large files, with and without --long, beside zstd. It prints each
# file's size in percent and the geometric means of the sizes and speeds, as a Markdown table.
#
# Usage: bench/large.sh HUFF_BINARY FILE...
#
# Both compress on two threads and decompress on one, from the page cache to /dev/null. The
# contenders take turns, and the fastest of the runs counts. These variables set what is run:
#   ZSTD        the zstd binary (zstd)
#   RUNS        the runs for each time (3)
#   BASELINE    another huff binary, to run without --long beside this one (none)
#   CONTENDERS  the commands, one a line, in place of the usual ones
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

if [[ $# -lt 2 ]]; then
    echo "usage: $0 HUFF_BINARY FILE..." >&2
    exit 2
fi
declare -A binary=([huff]=$1 [zstd]=${ZSTD:-zstd} [baseline]=${BASELINE:-})
files=("${@:2}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

usual() {
    echo "huff -2 --long"
    echo "zstd -3"
    for level in 3 6 9; do printf '%s\n' {huff,zstd}" -$level --long"; done
    for level in 2 3 6 9; do
        echo "huff -$level"
        [[ -z ${BASELINE:-} ]] || echo "baseline -$level"
    done
}
mapfile -t contenders <<<"${CONTENDERS:-$(usual)}"

# The seconds that a command takes.
seconds() {
    local start=$EPOCHREALTIME
    "$@" >/dev/null
    awk "BEGIN { print $EPOCHREALTIME - $start }"
}

# A line for each run: the contender's number, the file's, both sizes and both times.
measure() {
    local file index run words
    for file in "${!files[@]}"; do
        for ((run = 0; run < ${RUNS:-3}; run++)); do
            for index in "${!contenders[@]}"; do
                read -ra words <<<"${contenders[index]}"
                local tool=${binary[${words[0]}]} compressed=$work/$index
                local compress=("$tool" "${words[@]:1}" -T2 -c "${files[file]}")
                if ((run == 0)); then
                    "${compress[@]}" >"$compressed"
                    "$tool" -dc "$compressed" | cmp - "${files[file]}"
                fi
                echo "$index $file $(stat -Lc %s "${files[file]}" "$compressed" | xargs)" \
                    "$(seconds "${compress[@]}") $(seconds "$tool" -dc -T1 "$compressed")"
            done
        done
    done
}

measure >"$work/runs"
printf '| |%s mean | encode MB/s | decode MB/s |\n' "$(printf ' %s |' "${files[@]##*/}")"
printf '|%s\n' "$(printf ' --- |%.0s' "${files[@]}" 1 2 3 4)"
for index in "${!contenders[@]}"; do
    awk -v index_="$index" -v name="${contenders[index]}" -v count=${#files[@]} '
        $1 == index_ {
            size[$2] = 100 * $4 / $3
            if ($3 / $5 > encode[$2]) encode[$2] = $3 / $5
            if ($3 / $6 > decode[$2]) decode[$2] = $3 / $6
        }
        END {
            printf "| %s |", name
            for (file = 0; file < count; file++) {
                printf " %.2f |", size[file]
                s += log(size[file]); e += log(encode[file]); d += log(decode[file])
            }
            printf " %.2f | %.0f | %.0f |\n", exp(s / count), exp(e / count) / 1e6, exp(d / count) / 1e6
        }' "$work/runs"
done
