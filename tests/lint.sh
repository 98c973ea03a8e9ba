#!/usr/bin/env bash
# Runs the formatter's check and the linters on every source file. Warnings are errors.
set -euo pipefail
cd "$(dirname "$0")/.."

sources() {
    git ls-files -z --cached --others --exclude-standard -- "$@"
}

tidy() {
    clang-tidy --quiet "$@" 2>&1 | sed '/^[0-9]* warnings\? generated\.$/d'
}

deploy/install-packages.sh build test portability lint

sources '*.c' '*.h' | xargs -0 clang-format --dry-run --Werror
sources '*.sh' '*.bash' '*-generator' .ci/run | xargs -0 shellcheck
sources '*.py' | xargs -0 /usr/bin/python3 -m flake8
sources '*.py' ':!tests' ':!python/tests' | xargs -0 --no-run-if-empty /usr/bin/python3 -m mypy --strict

# Each kernel is read as for its own CPU.
includes=(-I common/codec -I common/codec/include)
tidy common/codec/trellis/kernel_neon.c -- "${includes[@]}" --target=aarch64-linux-gnu
tidy common/codec/trellis/kernel_avx*.c -- "${includes[@]}" --target=x86_64-linux-gnu -mavx512bw

# The fuzzers' build is the one that knows every other C file, and it is clang's.
tests/fuzz/run.sh --build-only
export -f tidy
sources '*.c' ':!*/kernel_neon.c' ':!*/kernel_avx*.c' |
    xargs -0 -n 4 -P "$(nproc)" bash -o pipefail -c 'tidy -p build-fuzz "$@"' tidy
