#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test.
# With --sanitize, it does so in build-sanitize/ under AddressSanitizer and UBSan.
set -euo pipefail
cd "$(dirname "$0")/.."

case "$*" in
"") build=build sanitize=OFF ;;
--sanitize) build=build-sanitize sanitize=ON ;;
*)
    echo "Usage: tests/run.sh [--sanitize]" >&2
    exit 2
    ;;
esac

deploy/install-packages.sh build test
cmake -B "$build" --log-level=WARNING -DNTCQ_TESTS=ON -DNTCQ_SANITIZE="$sanitize"
cmake --build "$build" --parallel "$(nproc)"
ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure

# Debian's own Python is the one that sees Debian's packages.
NTCQ_BIN="$PWD/$build/bin" /usr/bin/python3 -m pytest --numprocesses "$(nproc)" \
    --maxprocesses 4 --durations 5 tests/system
