#!/usr/bin/env bash
# Builds and runs the benchmarks, or those that are named. All take 60 minutes, twenty of them
# in the last. Leave the machine idle meanwhile.
set -euo pipefail
cd "$(dirname "$0")/../.."

all=(jobs encode loops speed layers predict files opening package evaluate precode fair_rate latency ticks
     real_time uplinks cpu capacity freshness recovery endurance)
for name in "$@"; do
    if [[ " ${all[*]} " != *" $name "* ]]; then
        echo "Usage: tests/bench/run.sh [NAME...], with names from: ${all[*]}" >&2
        exit 2
    fi
done

deploy/install-packages.sh build test python bench release
cmake -B build --log-level=WARNING -DNTCQ_TESTS=ON
cmake --build build --parallel "$(nproc)" >/dev/null

lscpu | grep -E '^(Model name|CPU\(s\))' || true
for name in "${@:-${all[@]}}"; do
    echo
    if [[ $name == evaluate || $name == precode ]]; then
        # The rival is NumPy's own build, whose BLAS is several times as fast as the system's.
        /usr/bin/python3 -m venv --system-site-packages build/numpy
        build/numpy/bin/pip install --quiet --no-warn-conflicts --upgrade numpy
        build/numpy/bin/python -u "tests/bench/$name.py"
    elif [[ -f tests/bench/$name.py ]]; then
        /usr/bin/python3 -u "tests/bench/$name.py"
    else
        "build/tests/bench_$name"
    fi
done
