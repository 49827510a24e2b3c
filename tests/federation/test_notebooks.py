"""A real JupyterHub, on the shipped configuration, starts a server that runs the manual's own examples."""

import os
import re
import secrets
import subprocess
from contextlib import suppress

import httpx
import pytest

from tests.support.files import new_collection, put
from tests.support.hubs import ok, wait_for
from tests.support.loopback import free_port
from tests.support.outside import ROOT, tool

# No proxy, so that nothing listens beyond loopback, and no system accounts.
SITE = """
from jupyterhub.proxy import Proxy

class NoProxy(Proxy):
    should_start = False
    async def add_route(self, *_): ...
    async def delete_route(self, *_): ...
    async def get_all_routes(self): return dict()

load_subconfig("{recipe}")
c.JupyterHub.proxy_class = NoProxy
c.JupyterHub.bind_url = "http://127.0.0.1:{port}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{port}"
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{folder}"
c.Spawner.cmd = ["{python}", "{folder}/server.py"]
c.Spawner.env_keep = ["PATH"]
c.Spawner.http_timeout = 120
c.JupyterHub.services = [dict(name="test", api_token="{secret}")]
c.JupyterHub.load_roles = [dict(name="test", scopes=["servers"], services=["test"])]
"""
SERVER = """
import http.server, os, subprocess, sys, urllib.parse
sys.stdout = open("printed.txt", "w", buffering=1)
{python}
subprocess.run({shell!r}, shell=True, check=True)
open("done", "w").close()
port = urllib.parse.urlsplit(os.environ["JUPYTERHUB_SERVICE_URL"]).port
http.server.HTTPServer(("127.0.0.1", port), http.server.SimpleHTTPRequestHandler).serve_forever()
"""


@pytest.fixture
def jupyter(front, tmp_path):
    program, port, secret = tool("jupyterhub", folder="jupyterhub"), free_port(), secrets.token_hex()
    tool("rclone")
    examples = (ROOT / "docs" / "integrations.md").read_text().partition("## In a notebook")[2]
    python, shell = ("\n".join(re.findall(f"```{kind}\n(.*?)```", examples, re.S)) for kind in ("python", "sh"))
    (tmp_path / "server.py").write_text(SERVER.format(python=python, shell=shell))
    recipe, interpreter = ROOT / "deploy/jupyterhub/jupyterhub_config.py", tool("python", folder="jupyterhub")
    settings = SITE.format(recipe=recipe, port=port, folder=tmp_path, python=interpreter, secret=secret)
    (tmp_path / "jupyterhub_config.py").write_text(settings)
    environment = os.environ | {"FAIRHAVEN_URL": front.url, "JUPYTERHUB_CRYPT_KEY": secrets.token_hex(32)}
    client = httpx.Client(base_url=f"http://127.0.0.1:{port}/hub", timeout=90, verify=False)

    def answers():
        assert process.poll() is None
        with suppress(httpx.TransportError):
            return client.get("/login").is_success

    with client, subprocess.Popen([program], cwd=tmp_path, env=environment) as process:
        try:
            wait_for(answers, "JupyterHub to start")
            client.as_service = {"Authorization": f"token {secret}"}
            yield client
        finally:
            process.terminate()


def test_a_notebook_works_as_its_user_until_its_server_stops(front, local, jupyter, tmp_path):
    survey = new_collection(local, front.new_workspace(local), {"raw/counts.csv": b"site\nA\n"}, name="Survey")
    put(local, "/api/extra-storage/analysis-export/export.csv", b"exported rows")
    login = {"username": local.username, "_xsrf": jupyter.cookies["_xsrf"]}
    server = f"/api/users/{local.username}/server"

    ok(jupyter.post("/login", data=login | {"password": "wrong"}), 403)
    ok(jupyter.post("/login", data=login | {"password": local.password, "_xsrf": jupyter.cookies["_xsrf"]}), 302)
    jupyter.cookies.clear()
    ok(jupyter.post(server, headers=jupyter.as_service))
    wait_for((tmp_path / "done").exists, "the examples to run")

    assert (tmp_path / "printed.txt").read_text() == "['Survey/raw']\nexported rows\n"
    assert (tmp_path / "raw" / "counts.csv").read_bytes() == b"site\nA\n"
    assert ok(local.get(f"{survey}/summary.txt")).text == "2 rows\n"
    assert [each["name"] for each in ok(local.get("/api/tokens/")).json()] == ["JupyterHub"]
    wait_for(lambda: jupyter.delete(server, headers=jupyter.as_service).is_success, "the server to stop")
    wait_for(lambda: ok(local.get("/api/tokens/")).json() == [], "the token to be revoked")
