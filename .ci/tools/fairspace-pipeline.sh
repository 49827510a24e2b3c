#!/bin/bash
# The Python client of Fairspace. Its API class needs only three of its dependencies, and runs on Python 3.11 as well.
set -euo pipefail
venv="$TOOLS/fairspace-pipeline"
"$venv/bin/python" -c 'import fairspace_pipeline.api_client' 2>/dev/null && exit
python3 -m venv "$venv"
"$venv/bin/pip" install --quiet requests==2.32.3 rdflib==7.1.1 python-dotenv==1.0.1
"$venv/bin/pip" install --quiet --no-deps --ignore-requires-python fairspace-pipeline==0.1.1
