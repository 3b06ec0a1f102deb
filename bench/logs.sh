#!/usr/bin/env bash
# Measures live logs, and prints Markdown: how long it takes to print the end of an unfinished file
# and to open it for appending, how soon a follower prints a flushed line, and its CPU time while idle.
#
# Usage: bench/logs.sh HUFF_BINARY SCRATCH_FOLDER SAMPLE
#
# Each file holds SAMPLE over and over, is cut inside a block, and is in the page cache. The fastest
# of the runs counts, with the start of the process. It needs Linux. These variables set what is run:
#   SIZES  the compressed lengths of the files, in MB (1000)
#   RUNS   the runs for each time (5)
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

if [[ $# -ne 3 ]]; then
    echo "usage: $0 HUFF_BINARY SCRATCH_FOLDER SAMPLE" >&2
    exit 2
fi
huff=$1 sample=$3
work=$(mktemp -d "$2/logs.XXXXXX")
log=$work/log.huff
follower=
trap '[[ -z $follower ]] || kill "$follower"; rm -rf "$work"' EXIT

microseconds() { echo "${EPOCHREALTIME/./}"; }
milliseconds() { printf '%d.%d ms' $(($1 / 1000)) $(($1 % 1000 / 100)); }

# The sample, over and over, until its reader is gone.
endless() { while cat "$sample" "$sample" "$sample" "$sample" 2>/dev/null; do :; done; }

# Both write $1 bytes of a log with the flags after that. The limit on a file's size counts KiB.
appended() { endless | (ulimit -f $(($1 / 1024)) && exec "$huff" "${@:2}" --append -o "$log" 2>/dev/null); }
one_frame() { endless | "$huff" "${@:2}" | head -c "$1" >"$log"; }

# The least time that a command takes. Each run finds the log with the same torn tail.
fastest() {
    local best=$((1 << 62)) run start took kept
    kept=$(($(stat -c %s "$log") - (1 << 20)))
    tail -c $((1 << 20)) "$log" >"$work/end"
    for ((run = 0; run < ${RUNS:-5}; run++)); do
        start=$(microseconds)
        "$@" </dev/null >/dev/null
        took=$(($(microseconds) - start))
        best=$((took < best ? took : best))
        truncate -s "$kept" "$log"
        cat "$work/end" >>"$log"
    done
    milliseconds "$best"
}

echo "| file | written by | last 4 KiB | open to append | list |"
echo "| --- | --- | --- | --- | --- |"
for size in ${SIZES:-1000}; do
    for way in "appended -1" "appended -2" "one_frame -1" "one_frame -2"; do
        read -r write level <<<"$way"
        rm -f "$log"
        # The writer is meant to fail, in the middle of a block.
        "$write" $((size * 1000000)) "$level" || true
        command="huff $level$([[ $write == one_frame ]] || echo ' --append')"
        last=$(fastest "$huff" -dc --offset=-4K "$log")
        open=$(fastest "$huff" -q --append -o "$log")
        list=$(fastest "$huff" -l "$log")
        echo "| $size MB | \`$command\` | $last | $open | $list |"
    done
done

rm -f "$log"
mkfifo "$work/in" "$work/out"
"$huff" -2 --append --flush-interval 0ms -o "$log" <"$work/in" &
writer=$!
"$huff" -qdc --follow "$log" >"$work/out" &
follower=$!
exec 3>"$work/in" 4<"$work/out"
for line in {1..100}; do
    sleep "0.0$((RANDOM % 40 + 10))"
    start=$(microseconds)
    echo "line $line" >&3
    read -r _ <&4
    echo $(($(microseconds) - start))
done | sort -n >"$work/delays"
read -r before _ <"/proc/$follower/schedstat"
sleep 5
read -r after _ <"/proc/$follower/schedstat"
exec 3>&-
wait "$writer"
echo
echo "From a line's write to its print by a follower: $(milliseconds "$(sed -n 50p "$work/delays")") at the" \
    "median, and $(milliseconds "$(tail -1 "$work/delays")") at worst of 100. While it waits, the follower" \
    "takes $(milliseconds $(((after - before) / 5000))) of CPU time a second."
