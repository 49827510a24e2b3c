"""An external SPARQL store on loopback, and queries that no limit can satisfy."""

import subprocess
from contextlib import contextmanager

from tests.support.hubs import wait_for
from tests.support.loopback import answers, free_port
from tests.support.outside import tool

_HUNDRED = " ".join(map(str, range(100)))
_PRODUCT = " ".join(f"VALUES ?{name} {{ {_HUNDRED} }}" for name in "abcdef")
ENDLESS = f"SELECT (COUNT(*) AS ?n) WHERE {{ {_PRODUCT} }}"
_DOUBLINGS = " ".join(f"BIND (CONCAT(?x{each}, ?x{each}) AS ?x{each + 1})" for each in range(40))
GREEDY = f"SELECT (STRLEN(?x40) AS ?n) WHERE {{ BIND (STR(RAND()) AS ?x0) {_DOUBLINGS} }}"


@contextmanager
def oxigraph_server():
    """Yield the query URL of an empty store."""
    address = f"127.0.0.1:{free_port()}"
    command = [tool("oxigraph", folder="oxigraph"), "serve", "--bind", address, "--timeout-s", "5"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: answers(f"http://{address}/"), "the SPARQL store")
            yield f"http://{address}/query"
        finally:
            process.kill()
