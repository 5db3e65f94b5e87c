#!/bin/sh
# Double-click to install Snell for your account.
cd "$(dirname "$0")" || exit
# You have allowed this file to open. This spares you the same question for the program beside it.
xattr -d com.apple.quarantine snell 2>/dev/null
exec ./snell install
