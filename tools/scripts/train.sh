#!/usr/bin/env bash
# Trains the codebooks or the prior again, and rewrites that table. Each takes a few minutes. Stored
# files depend on the tables, so other numbers would need a codebook or a prior of a new name. The
# codebooks come out the same every time. The prior moves a little whenever the encoder's search does.
set -euo pipefail
cd "$(dirname "$0")/../.."

case "$*" in
codebooks) table=common/codec/trellis/trained_table.c ;;
prior) table=common/codec/adaptive/format/standard_prior.c ;;
*)
    echo "Usage: tools/scripts/train.sh codebooks|prior" >&2
    exit 2
    ;;
esac

deploy/install-packages.sh build
cmake -B build --log-level=WARNING
cmake --build build --parallel "$(nproc)" --target "train_$1"
"build/tools/train_$1" >build/table.c
mv build/table.c "$table"
