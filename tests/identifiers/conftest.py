import pytest

from tests.support import loopback, registries
from tests.support.staged import StagedHub


@pytest.fixture(scope="module")
def datacite():
    return registries.DataCite()


@pytest.fixture(scope="module")
def handles():
    return registries.HandleServer()


@pytest.fixture(scope="module")
def registrar_settings(datacite, handles):
    with loopback.serve(datacite) as one, loopback.serve(handles) as other:
        yield datacite.settings(one.url) | handles.settings(other.url)


@pytest.fixture(scope="module")
def stage(tmp_path_factory, registrar_settings):
    staged = StagedHub(tmp_path_factory.mktemp("stage"), **registrar_settings)
    with staged.hub:
        yield staged


@pytest.fixture(scope="module")
def steward(stage):
    return stage.new_user()


@pytest.fixture(scope="module")
def team(stage, steward):
    return stage.new_workspace(steward)
