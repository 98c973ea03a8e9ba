#!/usr/bin/env bash
# Runs the formatter's check and the linters on every source file. Warnings are errors.
set -euo pipefail
cd "$(dirname "$0")/.."

sources() {
    git ls-files -z --cached --others --exclude-standard -- "$@"
}

deploy/install-packages.sh build test lint

sources '*.c' '*.h' | xargs -0 clang-format --dry-run --Werror
sources '*.sh' .ci/run | xargs -0 shellcheck
sources '*.py' | xargs -0 /usr/bin/python3 -m flake8
sources '*.py' ':!tests' | xargs -0 --no-run-if-empty /usr/bin/python3 -m mypy --strict

# The fuzzers' build is the one that compiles every C file, and with clang.
tests/fuzz/run.sh --build-only
sources '*.c' | xargs -0 -n 4 -P "$(nproc)" clang-tidy -p build-fuzz --quiet 2>&1 |
    sed '/^[0-9]* warnings\? generated\.$/d'
