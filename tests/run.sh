#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
# With --sanitize, it does so in build-sanitize/ under AddressSanitizer and UBSan.
# Two groups need large packages, and run only when they are asked for:
#   --portability builds with other compilers, and emulates other CPUs;
#   --deployment installs into a scratch folder, and uses systemd, Prometheus and Chromium.
set -euo pipefail
cd "$(dirname "$0")/.."

build=build sanitize=OFF group=
case "$*" in
"") ;;
--sanitize) build=build-sanitize sanitize=ON ;;
--portability | --deployment) group=${1#--} ;;
*)
    echo "Usage: tests/run.sh [--sanitize | --portability | --deployment]" >&2
    exit 2
    ;;
esac

deploy/install-packages.sh build test ${group:+"$group"}
cmake -B "$build" --log-level=WARNING -DNTCQ_TESTS=ON -DNTCQ_SANITIZE="$sanitize"
cmake --build "$build" --parallel "$(nproc)"
[[ $group ]] || ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure

# Debian's own Python is the one that sees Debian's packages.
NTCQ_BIN="$PWD/$build/bin" /usr/bin/python3 -m pytest --numprocesses "$(nproc)" \
    --maxprocesses 4 --durations 5 -m "${group:-not portability and not deployment}" tests/system
