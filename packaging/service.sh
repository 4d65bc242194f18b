#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: service.sh LV2DIR CONFIGURATION
# Prints the systemd user unit that runs the configuration for PipeWire.
set -eu

# As systemd reads it between double quotes.
escaped() {
    printf '%s' "$1" | sed 's/[\\"]/\\&/g; s/%/%%/g'
}

cat <<END
[Unit]
Description=An output device with its voices turned down (Unsing)
After=pipewire.service
BindsTo=pipewire.service

[Service]
Environment="LV2_PATH=$(escaped "$1")"
ExecStart=pipewire -c "$(escaped "$2")"
Restart=on-failure

[Install]
WantedBy=pipewire.service
END
