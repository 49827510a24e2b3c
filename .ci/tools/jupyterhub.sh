#!/bin/bash
# JupyterHub, and the fsspec file system that its users' notebooks open collections with.
set -euo pipefail
target="$TOOLS/jupyterhub"
[ -f "$target/installed" ] && exit 0
python3 -m venv --clear "$target"
"$target/bin/pip" install --quiet --no-compile jupyterhub==6.1.1 "webdav4[fsspec]==0.11.0"
touch "$target/installed"
