#!/usr/bin/env bash
# Builds and runs the benchmarks. Leave the machine idle meanwhile.
set -euo pipefail
cd "$(dirname "$0")/../.."

deploy/install-packages.sh build test
cmake -B build --log-level=WARNING -DNTCQ_TESTS=ON
cmake --build build --parallel "$(nproc)" >/dev/null

grep -m 1 'model name' /proc/cpuinfo || true
build/tests/bench_encode
echo
build/tests/bench_adaptive
echo
/usr/bin/python3 tests/bench/recovery.py
