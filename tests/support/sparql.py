"""An external SPARQL store on loopback, and queries that no limit can satisfy."""

import subprocess
from contextlib import contextmanager

import httpx

from tests.support.hubs import wait_for
from tests.support.loopback import free_port
from tests.support.outside import tool

_HUNDRED = " ".join(map(str, range(100)))
_PRODUCT = " ".join(f"VALUES ?{name} {{ {_HUNDRED} }}" for name in "abcdef")
ENDLESS = f"SELECT (COUNT(*) AS ?n) WHERE {{ {_PRODUCT} }}"
GREEDY = f"SELECT * WHERE {{ {_PRODUCT} BIND (CONCAT(STR(?a), '{'x' * 20_000}') AS ?long) }} ORDER BY ?long"


@contextmanager
def oxigraph_server():
    """Yield the query URL of an empty store."""
    address = f"127.0.0.1:{free_port()}"
    command = [tool("oxigraph", folder="oxigraph"), "serve", "--bind", address, "--timeout-s", "5"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: _answers(f"http://{address}/"), "the SPARQL store")
            yield f"http://{address}/query"
        finally:
            process.kill()


def _answers(url):
    try:
        return httpx.get(url, verify=False).is_success
    except httpx.TransportError:
        return False
