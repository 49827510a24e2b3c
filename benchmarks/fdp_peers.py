"""What the FAIR Data Point is compared with: `fdpneo`, and handlers that do one thing for each request."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import pyshacl
import pytest
import rdflib
from litestar import Litestar, Response, get, post
from litestar.params import RawBody

from app.shipped import PROFILES
from benchmarks.fdp_client import Publisher
from tests.support import postgres
from tests.support.hubs import wait_for
from tests.support.loopback import free_port
from tests.support.outside import tool
from tests.support.provider import identity_provider
from tests.support.sparql import oxigraph_server

# Its rate limit would refuse the benchmark. Its usage counts are off too, though ours stay on. The rest would call out.
_FDPNEO_OFF = (
    "FDP_RATELIMIT_ENABLED",
    "FDP_METRICS_ENABLED",
    "FDP_INDEX_PING_IN_PROCESS",
    "FDP_INDEX_PING_ON_PUBLISH",
    "FDP_SCHEMA_SYNC_ENABLED",
    "FDP_REMOTE_LABELS_ENABLED",
)


class Neo(Publisher):
    def publish(self, iri: str) -> None:
        state = f"{self.root}/fdp-api{iri.removeprefix(self.root)}/state"
        self.call("POST", state, b'{"to": "PUBLISHED"}', "application/json")


def missing_for_fdpneo() -> str | None:
    try:
        tool("fdp", folder="fdpneo")
        tool("oxigraph", folder="oxigraph")
        postgres.program("initdb")
    except (pytest.skip.Exception, pytest.fail.Exception) as missing:
        return str(missing)
    return None


@contextmanager
def fdpneo(folder: Path) -> Iterator[Callable[[], Neo]]:
    """One process in production mode, whose stores never wait for the disk. Yields a way to sign in."""
    port, programs = free_port(), Path(tool("fdp", folder="fdpneo")).parent
    root = f"http://127.0.0.1:{port}"
    with identity_provider() as issuer, oxigraph_server() as query_url:
        # Nothing is inherited, so no variable or .env file of the caller's can point it at another machine.
        settings = dict.fromkeys(_FDPNEO_OFF, "false") | {
            "OTEL_SDK_DISABLED": "true",
            "ENVIRONMENT": "production",
            "BASE_URL": root,
            "POSTGRES_DSN": postgres.new_database().replace("postgresql:", "postgresql+asyncpg:"),
            "FDP_TRIPLESTORE_QUERY_ENDPOINT": query_url,
            "FDP_TRIPLESTORE_UPDATE_ENDPOINT": query_url.replace("/query", "/update"),
            "FDP_TRIPLESTORE_GRAPH_STORE_ENDPOINT": query_url.replace("/query", "/store"),
            "FDP_OIDC_ISSUER": issuer.url,
            "FDP_OIDC_AUDIENCE": issuer.settings["oidc_client_id"],
            "FDP_PROFILE_AUTO_APPLY": "true",
        }
        options: dict[str, Any] = {"env": settings, "cwd": folder, "stdout": subprocess.DEVNULL}
        migration = subprocess.run([programs / "fdp", "db", "migrate"], stderr=subprocess.PIPE, text=True, **options)
        assert not migration.returncode, migration.stderr
        address = ["--host", "127.0.0.1", "--port", str(port)]
        with _serving([programs / "uvicorn", *address, "--no-access-log", "fdpneo_server.main:app"], root, **options):
            yield lambda: Neo(root, issuer.token("steward", iat=int(time.time()), realm_access={"roles": ["steward"]}))


def handlers_app() -> Litestar:
    body = Path(os.environ["BODY_FILE"]).read_bytes()
    graph, shapes = rdflib.Graph().parse(data=body), rdflib.Graph()
    for file in sorted((PROFILES / "fdp").glob("*.ttl")):
        shapes.parse(file)

    @get("/")
    async def same_bytes() -> Response[bytes]:
        return Response(body, media_type="text/turtle")

    @get("/rdflib")
    async def serialised() -> Response[str]:
        return Response(graph.serialize(), media_type="text/turtle")

    @post("/pyshacl", status_code=204)
    async def validated(body: RawBody) -> None:
        assert pyshacl.validate(rdflib.Graph().parse(data=body), shacl_graph=shapes)[0]

    return Litestar([same_bytes, serialised, validated], logging_config=None)


@contextmanager
def handlers(folder: Path, body: bytes) -> Iterator[str]:
    """`handlers_app` for one document, on the HTTP server that the hub uses."""
    port, body_file = free_port(), folder / "body.ttl"
    body_file.write_bytes(body)
    options = ["--interface", "asgi", "--factory", "--host", "127.0.0.1", "--port", str(port), "--no-log", "--no-ws"]
    command = [sys.executable, "-m", "granian", *options, f"{__name__}:handlers_app"]
    with _serving(command, url := f"http://127.0.0.1:{port}", env=os.environ | {"BODY_FILE": str(body_file)}):
        yield url


@contextmanager
def _serving(command: list[Any], url: str, **options: Any) -> Iterator[None]:
    with subprocess.Popen(command, **options) as server:
        try:
            wait_for(partial(_answers, server, url), url)
            yield
        finally:
            server.terminate()


def _answers(server: subprocess.Popen[bytes], url: str) -> bool:
    assert server.poll() is None, f"{server.args!r} has ended"
    try:
        return httpx.get(url).is_success
    except httpx.TransportError:
        return False
