#!/usr/bin/env bash
# Installs what is missing, builds in build/, and runs the demo. Options go to the demo.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build
cmake -B build --log-level=WARNING
cmake --build build --parallel "$(nproc)"
echo
build/bin/ntcq demo "$@"
echo
echo "The programs are in $PWD/build/bin."
