import resource
import sys

import psutil
import pytest

MEMORY_BYTES = 1024**3


@pytest.fixture(scope="module")
def capped_hub(start_hub):
    """`capped_hub(**settings)`: a hub that can reach no other host, and whose allocations fail past the cap."""

    def start(**settings):
        hub = start_hub(offline=True, outbound_allow=None, **settings)
        if sys.platform == "linux":
            for process in psutil.Process(hub.process.pid).children():
                process.rlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
        hub.server_processes = {each.pid for each in psutil.Process(hub.process.pid).children()}
        started.append(hub)
        return hub

    started = []
    yield start
    for hub in started:
        assert all(map(psutil.pid_exists, hub.server_processes)), "a server process died"
        assert "Traceback" not in hub.log.read_text(), hub.log.read_text()[-6000:]
