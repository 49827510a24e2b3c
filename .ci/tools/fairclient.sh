#!/usr/bin/env bash
# fairclient and sempyro pin older rdflib and pydantic, so they get an environment of their own.
# fairclient imports requests without declaring it.
set -euo pipefail
target="$TOOLS/fairclient"
[ -x "$target/bin/python" ] || python3 -m venv "$target"
"$target/bin/python" -m pip install --quiet --disable-pip-version-check fairclient==1.0.1 sempyro==2.2.0 requests==2.34.2
