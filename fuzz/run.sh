#!/usr/bin/env bash
# Usage: fuzz/run.sh SECONDS [TARGET]...
#
# Fuzzes each target, or all of them, for that long under AddressSanitizer. FUZZ_JOBS says how many
# run at once, and is 2 by default. Needs Rust and a C++ compiler. Findings and logs go to
# fuzz/artifacts/.
set -euo pipefail
cd "$(dirname "$0")"

lanes=${FUZZ_JOBS:-2}
if [[ ! ${1-} =~ ^[1-9][0-9]*$ || ! $lanes =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: [FUZZ_JOBS=N] fuzz/run.sh SECONDS [TARGET]..." >&2
    exit 2
fi
seconds=$1
shift
targets=("$@")
if ((${#targets[@]} == 0)); then
    for file in fuzz_targets/*.rs; do
        targets+=("$(basename "$file" .rs)")
    done
fi
host=$(rustc --print host-tuple)
binaries=target/$host/release

# RUSTC_BOOTSTRAP lets a stable compiler take -Zsanitizer. Naming the target keeps these flags away
# from build scripts. Comparisons are not traced: that slows every loop over bytes, and the harness
# gets past the magic and the checks.
build() {
    local flags="--cfg fuzzing -Zsanitizer=address -Cpasses=sancov-module" feature
    for feature in level=3 inline-8bit-counters pc-table; do
        flags+=" -Cllvm-args=-sanitizer-coverage-$feature"
    done
    RUSTC_BOOTSTRAP=1 RUSTFLAGS=$flags cargo build --release --target "$host" --target-dir target \
        --bin canary "${targets[@]/#/--bin=}"
}

check_sanitizer() {
    local report
    report=$(ASAN_OPTIONS=symbolize=0 "$binaries/canary" 2>&1 || true)
    if [[ $report != *"AddressSanitizer: heap-buffer-overflow"* ]]; then
        echo "AddressSanitizer is not active: it let the canary read past its buffer" >&2
        exit 1
    fi
}

# The golden streams are made from generated data. Each gets the control bytes of its target. The
# targets that grow their own data take a stream's tail as a random set of choices.
seed() {
    local target=$1 stream seed
    mkdir -p "corpus/$target" "artifacts/$target"
    for stream in ../tests/golden/{streams,version-4}/*.huff; do
        seed=corpus/$target/$(basename "$stream" .huff)
        case $target in
        decode | unchecked | version_4) { cat "$stream" && printf '\x21'; } >"$seed" ;;
        salvage) { printf '\0' && cat "$stream"; } >"$seed" ;;
        seek) { printf '\0\x16\x20\0\0\2\x0a\1\0\0\x08\x10\1\4\1\2' && cat "$stream"; } >"$seed" ;;
        esac
        case $target in
        decode | unchecked | version_4) ;;
        *) tail -c 120 "$stream" | head -c 95 >"$seed.tail" ;;
        esac
    done
    if [[ $target == dictionary ]]; then
        for stream in ../tests/golden/streams/*.huff; do
            seed=corpus/dictionary/$(basename "$stream" .huff)
            cat "$seed.tail" <(head -c 161 /dev/zero) ../tests/golden/golden.dict >"$seed"
        done
    elif [[ $target == bits ]]; then
        printf '0101000001101000010 0110\r\n\1' >corpus/bits/text
        printf '\x50\x68\x40\x55\1' >corpus/bits/packed
    fi
}

# Prints one row of the table, and fails if the target did.
fuzz() {
    local target=$1 log=artifacts/$1.log started=$SECONDS result=ok executions edges
    local TIMEFORMAT='stat::cpu_seconds: %0U %0S' user system
    { time "$binaries/$target" "corpus/$target" -artifact_prefix="artifacts/$target/" -max_len=16384 \
        -max_total_time="$seconds" -timeout=60 -malloc_limit_mb=256 -print_final_stats=1 \
        -entropic_scale_per_exec_time=1; } >"$log" 2>&1 || result="FAILED: see fuzz/$log"
    read -r user system < <(sed -n 's/^stat::cpu_seconds: //p' "$log")
    executions=$(sed -n 's/^stat::number_of_executed_units: *//p' "$log")
    edges=$(sed -n 's/.* cov: \([0-9]*\) .*/\1/p' "$log" | tail -n 1)
    printf '%-12s %8s %8s %12s %8s  %s\n' "$target" $((SECONDS - started)) $((user + system)) \
        "$executions" "$edges" "$result"
    [[ $result == ok ]]
}

# Takes one in every `lanes` targets, from the one given.
lane() {
    local index status=0
    for ((index = $1; index < ${#targets[@]}; index += lanes)); do
        fuzz "${targets[index]}" || status=1
    done
    return "$status"
}

build
check_sanitizer
for target in "${targets[@]}"; do
    seed "$target"
done
printf '%-12s %8s %8s %12s %8s\n' target seconds cpu executions edges
status=0
pids=()
for ((first = 0; first < lanes; first++)); do
    lane "$first" &
    pids+=($!)
done
for pid in "${pids[@]}"; do
    wait "$pid" || status=1
done
exit "$status"
