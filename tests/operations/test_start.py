"""What keeps the start short, checked without a clock."""

import asyncio
import socket
from collections import Counter

import httpx
import psutil
import pytest
from filelock import FileLock
from litestar import Litestar, Router, get

from app.web import lazy_routes
from tests.support import postgres
from tests.support.hubs import HubProcess, fairhaven, wait_for

# Each costs the start some hundredths of a second or more, and memory. Import it in the function that needs it.
HEAVY = {
    *("alembic", "bagit", "bibtexparser", "cryptography", "iso639", "jinja2", "joserfc", "markdown_it", "obstore"),
    *("prometheus_client", "psycopg", "pylatexenc", "pyshacl", "python_calamine", "rdflib", "requests", "rich"),
    *("sickle", "stream_zip"),
}
on_sqlite = pytest.mark.skipif(postgres.FOR_EVERY_HUB, reason="is about the start on SQLite")


def imported(log):
    return Counter(line.rpartition("|")[2].strip() for line in log.splitlines() if line.startswith("import time:"))


def libraries(modules):
    return {name.partition(".")[0] for name in modules}


@on_sqlite
def test_start_imports_no_heavy_library_and_the_features_once(open_site, tmp_path, monkeypatch):
    hub = HubProcess(tmp_path, job_threads=0)
    open_site(data=hub.data).close()
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    try:
        modules = imported(hub.start().log.read_text())
    finally:
        hub.stop()

    assert not libraries(modules) & HEAVY
    assert {count for name, count in modules.items() if name.startswith("app.") and name.endswith(".tables")} == {1}


def test_help_imports_no_framework(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")

    found = libraries(imported(fairhaven("--help").stderr))

    assert "click" in found
    assert not found & {*HEAVY, "httpx", "litestar", "pydantic", "sqlalchemy"}


@on_sqlite
def test_serve_that_is_stopped_while_it_prepares_leaves_no_process(tmp_path):
    hub = HubProcess(tmp_path)
    hub.data.mkdir()
    with FileLock(hub.data / "fairhaven.start-lock"):
        try:
            [preparing] = wait_for(psutil.Process(hub.launch().process.pid).children, "the preparing process")
            assert not hub.is_listening()
        finally:
            hub.stop()

        wait_for(lambda: _has_ended(preparing), "the preparing process to end")


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_taken_port_is_reported_before_the_data_folder_is_made(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = fairhaven("serve", "--port", taken.getsockname()[1], "--data", tmp_path / "data")

    assert refused.returncode == 1
    assert "Try --port" in refused.stderr
    assert not (tmp_path / "data").exists()


def router(*paths):
    async def answer() -> str:
        return paths[0]

    return Router("/", route_handlers=[get(list(paths))(answer)])


def test_request_prepares_the_routers_that_could_answer_it_and_no_other():
    litestar = Litestar(openapi_config=None, logging_config=None)
    routers = router("/api/a/{any:str}", "/"), router("/api/a/named"), router("/api/b"), router("/c")
    transport = httpx.ASGITransport(lazy_routes.on_demand(litestar, routers))

    def ask(path):
        answer = asyncio.run(httpx.AsyncClient(transport=transport).get(f"http://hub{path}"))
        return answer.text if answer.is_success else answer.status_code

    assert (ask("/nothing"), ask("/api"), litestar.routes) == (404, 404, [])
    assert ask("/") == "/api/a/{any:str}"
    assert ask("//api//a/named/") == "/api/a/named"
    assert len(litestar.routes) == 3
    ask("/api/schema/openapi.json")
    assert len(litestar.routes) == 5


def test_route_that_starts_with_a_parameter_is_refused():
    with pytest.raises(AssertionError, match="parameter"):
        lazy_routes.on_demand(Litestar(logging_config=None), [router("/{any:str}")])
