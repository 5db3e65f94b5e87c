#!/bin/sh
# Double-click to remove Snell from your account.
cd "$(dirname "$0")" || exit
xattr -d com.apple.quarantine snell 2>/dev/null
exec ./snell uninstall
