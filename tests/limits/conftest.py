import json
import resource
import sys
from contextlib import closing, contextmanager
from types import SimpleNamespace
from unittest.mock import patch

import psutil
import pytest

from app.settings import Settings
from app.store.database import Database
from tests.limits import lowered
from tests.support import hubs
from tests.support.files import new_collection
from tests.support.hubs import HubProcess, ok
from tests.support.repositories import repository

MEMORY_BYTES = 1024**3


@pytest.fixture(scope="session")
def capped_hub(tmp_path_factory):
    """`with capped_hub(constants, **settings)`: a hub whose allocations fail past the cap. By default it is offline."""

    @contextmanager
    def running(constants=(), **settings):
        hub = HubProcess(tmp_path_factory.mktemp("hub"), **{"offline": True, "outbound_allow": None} | settings)
        try:
            with patch.object(
                hubs, "COMMAND", [sys.executable, "-m", "tests.limits.launcher", json.dumps(dict(constants))]
            ):
                hub.start()
            processes = psutil.Process(hub.process.pid).children()
            for each in processes if sys.platform == "linux" else ():
                each.rlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
            yield hub
            assert all(each.is_running() for each in processes), "a server process died"
            assert "Traceback" not in hub.log.read_text(), hub.log.read_text().partition("Traceback")[2][:4000]
        finally:
            hub.stop()

    return running


@pytest.fixture(scope="session")
def stranger():
    """Every other server that `at` and `hasty` are told of."""
    with repository() as running:
        yield running


def _scene(capped_hub, stranger, limits, **settings):
    """A hub, its administrator as `me`, its database, and things to send requests to."""
    storages = json.dumps([{"name": "far", "url": f"{stranger.url}/far"}])
    calls_out = {"offline": False, "outbound_allow": "127.0.0.1", "storages": storages}
    with capped_hub(limits.constants, **calls_out, **limits.settings, **settings) as hub:
        workspace = hub.new_workspace()
        folder = new_collection(hub.admin, workspace, name="limits")
        with closing(Database(Settings(data=hub.data, database_url=hub.settings.get("database_url")))) as database:
            yield SimpleNamespace(
                hub=hub,
                me=hub.admin,
                database=database,
                stranger=stranger,
                workspace=workspace,
                folder=folder,
                view=ok(hub.admin.get("/api/views")).json()["views"][0],
            )


@pytest.fixture(scope="session")
def at(capped_hub, stranger):
    yield from _scene(capped_hub, stranger, lowered.small, features="ExtraStorage", trusted_proxies="127.0.0.1")


@pytest.fixture(scope="session")
def hasty(capped_hub, stranger):
    yield from _scene(capped_hub, stranger, lowered.short, oidc_issuer=stranger.url, oidc_client_id="hub")


@pytest.fixture
def many_open_files():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < 2048:
        pytest.skip("this system allows a process too few open files")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
