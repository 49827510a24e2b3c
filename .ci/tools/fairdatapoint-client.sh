#!/usr/bin/env bash
set -euo pipefail
target="$TOOLS/fairdatapoint-client"
[ -x "$target/bin/python" ] || python3 -m venv "$target"
"$target/bin/python" -m pip install --quiet --disable-pip-version-check fairdatapoint-client==0.1.0
