#!/bin/bash
# The Oxigraph server, which stands for an external SPARQL 1.1 store.
set -euo pipefail
venv="$TOOLS/oxigraph"
[ -x "$venv/bin/oxigraph" ] && exit
python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --only-binary :all: oxigraph==0.5.13
