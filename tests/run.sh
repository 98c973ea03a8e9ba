#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
# With --sanitize, it does so in build-sanitize/ under AddressSanitizer and UBSan.
# With --portability, it runs those that build with other compilers and emulate other CPUs.
set -euo pipefail
cd "$(dirname "$0")/.."

build=build sanitize=OFF group=
case "$*" in
"") ;;
--sanitize) build=build-sanitize sanitize=ON ;;
--portability) group=portability ;;
*)
    echo "Usage: tests/run.sh [--sanitize | --portability]" >&2
    exit 2
    ;;
esac

deploy/install-packages.sh build test ${group:+"$group"}
cmake -B "$build" --log-level=WARNING -DNTCQ_TESTS=ON -DNTCQ_SANITIZE="$sanitize"
cmake --build "$build" --parallel "$(nproc)"
[[ $group ]] || ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure

# Debian's own Python is the one that sees Debian's packages.
NTCQ_BIN="$PWD/$build/bin" /usr/bin/python3 -m pytest --numprocesses "$(nproc)" \
    --maxprocesses 4 --durations 5 -m "${group:-not portability}" tests/system
