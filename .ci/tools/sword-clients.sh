#!/bin/bash
# Other people's SWORD clients. sword2 needs an old lxml and the module imp, so they get a Python 3.11 venv of their own.
set -euo pipefail
target="$TOOLS/sword-clients"
[ -f "$target/installed" ] && exit 0
python3.11 -m venv --clear "$target"
"$target/bin/pip" install --quiet sword2==0.3 sword3client==0.1 "requests>=2.32,<3"
touch "$target/installed"
