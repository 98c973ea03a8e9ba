#!/usr/bin/env bash
# Installs what is missing, builds, and redraws the figures in docs/figures.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build figures
cmake -B build --log-level=WARNING
cmake --build build --parallel "$(nproc)" >/dev/null
/usr/bin/python3 tools/figures.py build/bin/ntcq docs/figures
