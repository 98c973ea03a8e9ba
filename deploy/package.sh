#!/usr/bin/env bash
# Installs what is missing, and makes the Debian package in build/.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build package
cmake -B build --log-level=WARNING -DCMAKE_BUILD_TYPE=Release -DNTCQ_HARDEN=ON
cmake --build build --parallel "$(nproc)"
cpack --config build/CPackConfig.cmake -B build
