#!/bin/sh
# After installing or removing: has systemd read its units again. No service is started or stopped.
set -e

if [ -z "${DPKG_ROOT:-}" ] && [ -d /run/systemd/system ]; then
    systemctl --system daemon-reload >/dev/null || true
fi
