"""Runs code against `fairspace-pipeline`, the Python client of Fairspace, unchanged and in its own environment."""

import json
import subprocess
import tempfile
from textwrap import dedent

from tests.support.outside import tool

_BEFORE = """
import json, sys
from fairspace_pipeline.api_client.fairspace_api_client import FairspaceApi
url, username, password, values = json.load(sys.stdin)
api = FairspaceApi(url, url + "/realms", "fairspace", "workspace-client", "unused", username, password)
result = None
globals().update(values)
"""
_AFTER = "\nprint(json.dumps(result))"


def run_pipeline(hub, person, script, **values):
    """Run `script` with a signed-in `api` and with `values` as variables. Gives what it left in `result`."""
    command = [tool("python", folder="fairspace-pipeline"), "-I", "-c", _BEFORE + dedent(script) + _AFTER]
    given = json.dumps([hub.url, person.username, person.password, values])
    # The client loads any .env file that it finds from its working folder upwards.
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(command, input=given, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])
