#!/usr/bin/env bash
# Shows that tests/vectors holds each constant that is marked FORMAT to its value.
# Usage: mutate.sh [WORD...], to take only the constants whose file or line holds one of the words.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build test
PYTHONPATH=tests/support /usr/bin/python3 tests/codec/mutate.py "$@"
