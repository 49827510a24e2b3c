#!/usr/bin/env bash
set -euo pipefail
target="$TOOLS/comunica"
[ -x "$target/bin/comunica-sparql" ] ||
    npm install --global --prefix "$target" --ignore-scripts --no-audit --no-fund --silent @comunica/query-sparql@4.5.0
