from contextlib import ExitStack

import pytest

from tests.support.harvesting import Harvester
from tests.support.loopback import serve


@pytest.fixture(scope="module")
def harvester(tmp_path_factory):
    """A hub in this process, shared by the module. Each test harvests sources of its own."""
    with Harvester(tmp_path_factory.mktemp("site")) as harvester:
        yield harvester


@pytest.fixture
def served():
    """`served(answer)` runs a loopback server until the test ends."""
    with ExitStack() as servers:
        yield lambda answer: servers.enter_context(serve(answer))
