#!/bin/bash
# An S3 server for the tests, in a venv of its own to keep its botocore apart from that of ocfl-py.
set -euo pipefail
target="$TOOLS/moto"
[ -f "$target/installed" ] && exit 0
python3 -m venv --clear "$target"
"$target/bin/pip" install --quiet --no-compile "moto[s3]==5.2.5" "flask>=3,<4" "flask-cors>=5"
touch "$target/installed"
