import pytest

from tests.support.staged import StagedHub


@pytest.fixture(scope="module")
def new_stage(tmp_path_factory):
    """`new_stage(**settings)` is a hub in this process, until the module ends."""
    made = []

    def make(**settings):
        made.append(StagedHub(tmp_path_factory.mktemp("stage"), **settings))
        return made[-1]

    yield make
    for each in made:
        each.hub.close()
