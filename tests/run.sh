#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
# Usage: tests/run.sh [OPTION] [FOLDER...], where the folders are those of tests/ to take.
# With --sanitize, it does so in build-sanitize/ under AddressSanitizer and UBSan, but for the
# tests that only take statistics over long traces.
# With --threads, it runs the tests of the threads in build-threads/ under ThreadSanitizer.
# Five groups need much time or large packages, and run only when they are asked for:
#   --long runs the C tests that have the label "long";
#   --release builds the last release in build-release/, and tests this version against it;
#   --python installs the Python package with pip, and runs its tests and the manual's snippets;
#   --portability builds with other compilers, and emulates other CPUs;
#   --deployment installs into a scratch folder, and uses systemd, Prometheus and Chromium.
set -euo pipefail
cd "$(dirname "$0")/.."

build=build sanitize=OFF threads=OFF group='' left_out='' targets=()
option=''
[[ ${1:-} != -* ]] || { option=$1 && shift; }
folders=("$@")
case "$option" in
"" | --long) ;;
--sanitize) build=build-sanitize sanitize=ON left_out=' or statistics' ;;
--threads) build=build-threads threads=ON targets=(ntcq_command ntcq-ue ntcq-bs) ;;
--release | --python | --portability | --deployment) group=${option#--} ;;
*)
    echo "Usage: tests/run.sh [--sanitize | --threads | --long | --release | --python | --portability | --deployment] [FOLDER...]" >&2
    exit 2
    ;;
esac

c_tests() {
    ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure \
        --no-tests="$([[ ${folders[*]} ]] && echo ignore || echo error)" \
        --tests-regex "^($(IFS='|' && echo "${folders[*]:-.*}"))/" "$@"
}

# Debian's own Python is the one that sees Debian's packages.
python_tests() {
    local paths=("${folders[@]/#/tests/}")
    NTCQ_BIN="$PWD/$build/bin" /usr/bin/python3 -m pytest --numprocesses "$(nproc)" \
        --maxprocesses 4 --durations 5 -m "$1" "${paths[@]}"
}

deploy/install-packages.sh build test ${group:+"$group"}
cmake -B "$build" --log-level=WARNING -DNTCQ_TESTS=ON -DNTCQ_SANITIZE="$sanitize" \
    -DNTCQ_SANITIZE_THREADS="$threads"
cmake --build "$build" --parallel "$(nproc)" ${targets:+--target "${targets[@]}"}

if [[ $option == --threads ]]; then
    python_tests threads
elif [[ $option == --long ]]; then
    c_tests --label-regex '^long$'
elif [[ $group ]]; then
    python_tests "$group"
else
    c_tests --label-exclude '^long$'
    python_tests "not (release or python or portability or deployment$left_out)"
fi
