#!/bin/bash
# Other people's Linked Data Notifications client, in a venv of its own because of its old dependencies.
set -euo pipefail
target="$TOOLS/ldnlib"
[ -f "$target/installed" ] && exit 0
python3 -m venv --clear "$target"
"$target/bin/pip" install --quiet py-ldnlib==0.1.3
touch "$target/installed"
