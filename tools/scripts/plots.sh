#!/usr/bin/env bash
# Installs what is missing, builds, and redraws the plots in docs/images.
# Usage: plots.sh [NAME...], to redraw only the images of those names.
set -euo pipefail
cd "$(dirname "$0")/../.."

deploy/install-packages.sh build plots
cmake -B build --log-level=WARNING
cmake --build build --parallel "$(nproc)" >/dev/null
/usr/bin/python3 tools/scripts/plots.py build/bin/ntcq docs/images "$@"
