#!/usr/bin/env bash
# Measures the huff command beside lz4 and zstd, and prints a Markdown table.
#
# Usage: bench/cli.sh HUFF_BINARY SCRATCH_FOLDER SAMPLE...
#
# The samples are repeated to each size. These variables set what is run:
#   PARTS       which of "speed levels large pipe files" to run (all)
#   SPEED_SIZE  the cached file for the speed rows (1G)
#   LARGE_SIZE  the file for seeking, listing and memory (10G); it needs twice this much disk
#   LEVELS      the levels for that file (1 2 9)
#   PIPE_SIZE   the bytes piped through both directions (5Gi)
#   FILES       how many files of 4 KiB (10000)
#   RUNS        the runs for each time, of which the median counts (5)
#   BASELINE    another huff binary, to time beside this one at level 1 (none)
#
# Needs Linux, hyperfine, GNU time, lz4 and zstd.
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

if [[ $# -lt 3 ]]; then
    echo "usage: $0 HUFF_BINARY SCRATCH_FOLDER SAMPLE..." >&2
    exit 2
fi
for tool in hyperfine time lz4 zstd numfmt; do
    type -P "$tool" >/dev/null || { echo "$0: $tool is not installed" >&2; exit 1; }
done

speed_size=$(numfmt --from=auto "${SPEED_SIZE:-1G}")
large_size=$(numfmt --from=auto "${LARGE_SIZE:-10G}")
pipe_size=$(numfmt --from=auto "${PIPE_SIZE:-5Gi}")
files=${FILES:-10000}
runs=${RUNS:-5}

mkdir -p "$2"
work=$(realpath "$(mktemp -d "$2/huff-cli.XXXXXX")")
trap 'rm -rf "$work"' EXIT
ln -s "$(realpath -e "$1")" "$work/huff"
[[ -z ${BASELINE:-} ]] || ln -s "$(realpath -e "$BASELINE")" "$work/baseline"
cat -- "${@:3}" >"$work/sample"
cd "$work"
[[ -s sample ]] || { echo "$0: the samples are empty" >&2; exit 1; }

# Prints the sample over and over, to $1 bytes.
repeat() {
    local len left=$1
    len=$(stat -c %s sample)
    for (( ; left >= len; left -= len)); do cat sample; done
    head -c "$left" sample
}

# Evaluates the expression $2 and prints it in the format $1.
calc() { awk "BEGIN { printf \"$1\", ($2) }"; }

# A row: what, and the figure.
row() { echo "| $1 | $2 |"; }

# The median seconds of each of the commands among these arguments to hyperfine, on one line. They
# take turns, so that a slow spell of the machine falls on all alike. The first round warms up.
seconds() {
    local round column
    for ((round = 0; round <= runs; round++)); do
        hyperfine --shell=none --style=none --runs 1 --export-csv time.csv "$@" \
            >/dev/null 2>hyperfine.log || { cat hyperfine.log >&2; return 1; }
        ((round == 0)) || awk -F, 'NR > 1 { printf "%s ", $4 } END { print "" }' time.csv
    done >rounds
    for ((column = 1; column < $(wc -l <time.csv); column++)); do
        cut -d ' ' -f "$column" rounds | sort -g | sed -n "$(((runs + 1) / 2))p"
    done | xargs
}

# Runs the rest of the arguments, and leaves their peak resident KiB in the file $1.
resident() { command time -f %M -o "$1" "${@:2}"; }

# A row for the KiB in the file $2.
resident_row() { row "resident, $1" "$(calc %.1f "$(<"$2") / 1024") MiB"; }

# Compresses the file $1 at level $2, checks the result, and gives rows for the memory both ways.
round_trip_rows() {
    local size
    size=$(stat -c %s "$1" | numfmt --to=si)B
    rm -f "$1.huff"
    resident encode.kib ./huff "-$2" "$1"
    resident decode.kib ./huff -dc "$1.huff" | cmp - "$1"
    resident_row "compressing $size at level $2" encode.kib
    resident_row "restoring $size from level $2" decode.kib
}

# The bytes that a command reads, start-up included. A shell's count takes in its ended children.
bytes_read() {
    bash -c '"$@" >output && sed -n "s/^rchar: //p" /proc/$$/io && true' bash "$@"
}

rate() { calc "%.2f GB/s" "$speed_size / $1 / 1e9"; }

# A row: what, our seconds and the other's.
race_row() { row "$1" "$(rate "$2") against $(rate "$3"): $(calc %.2f "$3 / $2")x"; }

# Rows for one direction: its name, huff's arguments and the peer's command.
speed_rows() {
    local times ours peer one two
    times=$(seconds "./huff $2" "$3" "./huff -T1 $2" "./huff -T2 $2")
    read -r ours peer one two <<<"$times"
    race_row "$1, against \`${3% -c *}\`" "$ours" "$peer"
    race_row "$1, \`-T2\` against \`-T1\`" "$two" "$one"
}

# A row for huff's arguments $2 beside the baseline. Two runs of one binary differ by a few percent.
baseline_row() {
    local times ours before
    [[ -e baseline ]] || return 0
    times=$(seconds "./huff $2" "./baseline $2")
    read -r ours before <<<"$times"
    race_row "$1, against the baseline" "$ours" "$before"
}

part_speed() {
    local reading
    repeat "$speed_size" >speed
    round_trip_rows speed 1
    lz4 -q -1 speed speed.lz4
    sync speed speed.huff speed.lz4
    speed_rows compress "-c speed" "lz4 -1 -c speed"
    speed_rows decompress "-dc speed.huff" "lz4 -d -c speed.lz4"
    baseline_row compress "-c speed"
    baseline_row decompress "-dc speed.huff"
    reading=$(seconds "dd if=speed bs=256K status=none")
    row "reading alone" "$(rate "$reading")"
    rm speed speed.huff speed.lz4
}

part_levels() {
    local ours peer
    repeat "$speed_size" >speed
    round_trip_rows speed 9
    round_trip_rows speed 2
    zstd -q -1 -T2 speed
    sync speed speed.huff speed.zst
    ours=$(stat -c %s speed.huff) peer=$(stat -c %s speed.zst)
    share() { calc %.2f%% "100 * $1 / $speed_size"; }
    row "size at level 2" "$(share "$ours") against $(share "$peer") for \`zstd -1\`"
    speed_rows "compress at level 2" "-2 -c speed" "zstd -1 -T2 -c speed"
    speed_rows "decompress from level 2" "-dc speed.huff" "zstd -d -c speed.zst"
    rm speed speed.huff speed.zst
}

part_large() {
    local size bytes level middle=$((large_size / 2))
    size=$(numfmt --to=si "$large_size")B
    repeat "$large_size" >large
    for level in ${LEVELS:-1 2 9}; do
        round_trip_rows large "$level"
        bytes=$(bytes_read ./huff -dc --offset "$middle" --length 4K large.huff)
        cmp --bytes=4096 --ignore-initial="0:$middle" output large
        row "4 KiB from the middle of $size at level $level" "reads $bytes bytes"
    done
    bytes=$(bytes_read ./huff -l large.huff)
    row "\`-l\` on $size" "reads $bytes bytes"
    rm large large.huff
}

part_pipe() {
    local size
    size=$(numfmt --to=iec-i "$pipe_size")B
    repeat "$pipe_size" | resident encode.kib ./huff | resident decode.kib ./huff -d |
        cmp - <(repeat "$pipe_size")
    row "$size piped through \`huff\` and \`huff -d\`" identical
    resident_row "compressing that pipe" encode.kib
    resident_row "restoring that pipe" decode.kib
}

part_files() {
    local times ours peer clean="find tree ( -name *.huff -o -name *.zst ) -delete"
    mkdir tree
    repeat $((files * 4096)) | split --bytes=4096 --suffix-length=7 - tree/
    times=$(seconds --prepare "$clean" "zstd -q -1 -r tree" "./huff -q -r tree")
    read -r peer ours <<<"$times"
    ./huff -drc tree | cmp - <(repeat $((files * 4096)))
    row "$files files of 4 KiB with \`-r\`, against \`zstd -1 -r\`" \
        "$(calc %.3f "$ours") s against $(calc %.3f "$peer") s"
    rm -r tree
}

echo "$(./huff --version), $(nproc) cores,$(sed -n '/^model name/ { s/.*://p; q }' /proc/cpuinfo)"
echo
echo "| what | measured |"
echo "| --- | --- |"
for part in ${PARTS:-speed levels large pipe files}; do
    case $part in
        speed) part_speed ;;
        levels) part_levels ;;
        large) part_large ;;
        pipe) part_pipe ;;
        files) part_files ;;
        *) echo "$0: no part is named $part" >&2; exit 2 ;;
    esac
done
