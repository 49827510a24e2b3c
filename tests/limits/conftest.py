import resource
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import psutil
import pytest

from tests.limits.edges import FILE_BYTES, VAULT_BYTES, VAULT_FILES
from tests.support.files import new_collection
from tests.support.hubs import HubProcess, ok

MEMORY_BYTES = 1024**3


@pytest.fixture(scope="session")
def capped_hub(tmp_path_factory):
    """`with capped_hub(**settings)`: a hub that can call no other host, and whose allocations fail past the cap."""

    @contextmanager
    def running(**settings):
        hub = HubProcess(tmp_path_factory.mktemp("hub"), offline=True, outbound_allow=None, **settings)
        try:
            processes = psutil.Process(hub.start().process.pid).children()
            for each in processes if sys.platform == "linux" else ():
                each.rlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
            yield hub
            assert all(each.is_running() for each in processes), "a server process died"
            assert "Traceback" not in hub.log.read_text(), hub.log.read_text().partition("Traceback")[2][:4000]
        finally:
            hub.stop()

    return running


@pytest.fixture(scope="session")
def at(capped_hub):
    """A hub with lowered limits, its administrator as `me`, and things to send requests to."""
    with capped_hub(max_file_size=FILE_BYTES, vault_max_bytes=VAULT_BYTES, vault_max_files=VAULT_FILES) as hub:
        workspace = hub.new_workspace()
        folder = new_collection(hub.admin, workspace, name="limits")
        view = ok(hub.admin.get("/api/views")).json()["views"][0]
        yield SimpleNamespace(hub=hub, me=hub.admin, workspace=workspace, folder=folder, view=view)
