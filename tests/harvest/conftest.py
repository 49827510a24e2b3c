import pytest

from tests.support.harvesting import Harvester


@pytest.fixture(scope="module")
def harvester(tmp_path_factory):
    """A hub in this process, shared by the module. Each test harvests sources of its own."""
    with Harvester(tmp_path_factory.mktemp("site")) as harvester:
        yield harvester
