#!/usr/bin/env bash
# As root: tries the last commit in roots of bare Debian, a new one for each step.
# The README's two commands must each work alone, and the package must run without a checkout.
# Usage: tests/fresh-root.sh [12] [13], and both by default.
set -euo pipefail
cd "$(dirname "$0")/.."

declare -A code_names=([12]=bookworm [13]=trixie)
(($#)) || set -- 12 13
for release in "$@"; do
    if [[ ! $release || ! ${code_names[$release]:-} ]]; then
        echo "Usage: tests/fresh-root.sh [12] [13]" >&2
        exit 2
    fi
done

deploy/install-packages.sh fresh-root
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

# The mounts are in a namespace of their own, and so end with the command.
inside() {
    # shellcheck disable=SC2016
    unshare --mount bash -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"
        chroot "$0" env PATH=/usr/sbin:/usr/bin:/sbin:/bin bash -ec "$1"' "$work/$1" "$2"
}

for release in "$@"; do
    debootstrap --variant=minbase "${code_names[$release]}" "$work/bare"
    cp /etc/hosts "$work/bare/etc"
    cp -n /etc/apt/apt.conf.d/* "$work/bare/etc/apt/apt.conf.d" || true # any proxy

    for root in quickstart tests package; do
        cp -a "$work/bare" "$work/$root"
    done
    git clone --quiet . "$work/quickstart/ntcq"
    git clone --quiet . "$work/tests/ntcq"

    inside quickstart 'cd /ntcq; deploy/quickstart.sh; deploy/package.sh'
    cp "$work"/quickstart/ntcq/build/ntcq_*.deb "$work/package"
    inside package 'apt-get update -qq; apt-get install -qq --yes --no-install-recommends /ntcq_*.deb; ntcq demo'
    inside tests 'cd /ntcq; tests/run.sh'
    rm -rf --one-file-system "${work:?}"/*
    echo "Every step worked in a fresh root of Debian $release."
done
