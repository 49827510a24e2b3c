#!/bin/bash
# Generates requests from the OpenAPI document. It pins its own hypothesis and pytest, hence the venv.
set -euo pipefail
target="$TOOLS/schemathesis"
[ -f "$target/installed" ] && exit 0
python3 -m venv --clear "$target"
"$target/bin/pip" install --quiet --no-compile schemathesis==4.32.5
touch "$target/installed"
