#!/usr/bin/env bash
# Installs whichever Debian packages are missing, as root or through sudo.
# Usage: install-packages.sh GROUP..., with groups from the table below.
# Where releases name a package differently, the table has a|b, and either will do.
set -euo pipefail

other=aarch64 other_port=arm64
[[ $(uname -m) != aarch64 ]] || other=x86-64 other_port=amd64

declare -A groups=(
    [build]="gcc libc6-dev make cmake pkgconf|pkg-config libuv1-dev libprotobuf-c-dev
             protobuf-c-compiler libsodium-dev libjson-c-dev libmatio-dev zlib1g-dev libzmq3-dev
             libhdf5-dev libarchive-dev libinih-dev libmicrohttpd-dev
             help2man dpkg-dev"
    [package]="file"
    [test]="libcmocka-dev libvolk-dev|libvolk2-dev python3 python3-numpy python3-pytest
            python3-protobuf python3-scipy python3-h5py python3-hdf5storage python3-zmq
            protobuf-compiler python3-dissononce python3-pytest-xdist iproute2 nftables"
    [portability]="clang qemu-user gcc-$other-linux-gnu libc6-dev-$other_port-cross"
    [deployment]="file lintian g++ curl systemd prometheus chromium chromium-driver
                  python3-selenium"
    [fresh-root]="debootstrap git"
    [release]="git liblapacke-dev"
    [python]="git python3-venv locales"
    [bench]="time llvm-22|llvm-21|llvm-20|llvm-19 qemu-user gcc-$other-linux-gnu
             libc6-dev-$other_port-cross"
    [examples]="python3-numpy python3-zmq gnuradio octave"
    [plots]="python3 python3-numpy python3-matplotlib"
    [lint]="clang libclang-rt-dev clang-format clang-tidy shellcheck flake8 mypy git"
)

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. The packages are listed in $0." >&2
    exit 0
fi

missing=()
for group in "$@"; do
    for package in ${groups[$group]:?is not one of: ${!groups[*]}}; do
        IFS='|' read -ra names <<<"$package"
        states=$(dpkg-query --show --showformat ' ${db:Status-Status}' "${names[@]}" 2>/dev/null) || true
        [[ $states == *" installed"* ]] || missing+=("$package")
    done
done
((${#missing[@]})) || exit 0

as_root=()
if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
        echo "These packages are missing; run this as root, or install sudo: ${missing[*]}" >&2
        exit 1
    fi
    as_root=(sudo)
fi
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get satisfy -qq --yes --no-install-recommends "${missing[@]}"
