#!/usr/bin/env bash
# Builds the libFuzzer targets in build-fuzz/, and runs each for SECONDS from a fixed seed.
# Usage: tests/fuzz/run.sh [SECONDS | --build-only] [TARGET...]
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:-5}
targets=("${@:2}")
((${#targets[@]})) ||
    targets=(datagram payload report archive settings recording npy text mat npz sigmf raw)

deploy/install-packages.sh build test lint
cmake -B build-fuzz --log-level=WARNING -DCMAKE_C_COMPILER=clang \
    -DNTCQ_FUZZ=ON -DNTCQ_SANITIZE=ON -DNTCQ_TESTS=ON -DNTCQ_WERROR=ON
cmake --build build-fuzz --parallel "$(nproc)" --target "${targets[@]/#/fuzz_}"
[[ $seconds != --build-only ]] || exit 0

fuzz() {
    local target=$1 corpus=build-fuzz/corpus/$1
    mkdir -p "$corpus"
    if ! "build-fuzz/bin/fuzz_$target" -seed=1 -max_total_time="$seconds" -max_len=3072 \
        -timeout=10 -dict=tests/fuzz/words.dict -close_fd_mask=2 \
        -artifact_prefix=build-fuzz/ "$corpus" >"$corpus.log" 2>&1; then
        tail -n 60 "$corpus.log"
        return 1
    fi
    echo "fuzz_$target: $(tail -n 1 "$corpus.log")"
}

/usr/bin/python3 tests/fuzz/seeds.py build-fuzz/corpus
export seconds
export -f fuzz
# shellcheck disable=SC2016 # the inner shell expands it
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "$(nproc)" bash -c 'fuzz "$1"' fuzz
