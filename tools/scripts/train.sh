#!/usr/bin/env bash
# Trains the codebooks again, and rewrites their table. It takes a few minutes, and gives the same
# bytes every time. Stored files depend on them, so other points would need a codebook of a new name.
set -euo pipefail
cd "$(dirname "$0")/../.."

deploy/install-packages.sh build
cmake -B build --log-level=WARNING
cmake --build build --parallel "$(nproc)" --target train
build/tools/train >build/trained_table.c
mv build/trained_table.c common/codec/trellis/trained_table.c
