import pytest

from tests.support import smtp
from tests.support.hubs import ok, unique
from tests.support.staged import StagedHub


@pytest.fixture(scope="session")
def mail():
    with smtp.serve() as server:
        yield server


@pytest.fixture(scope="session")
def stage(tmp_path_factory, mail):
    staged = StagedHub(tmp_path_factory.mktemp("stage"), **mail.settings)
    with staged.hub:
        yield staged


@pytest.fixture
def steward(stage):
    return stage.new_user()


@pytest.fixture
def reader(stage):
    return stage.new_user()


@pytest.fixture
def reviewer(stage):
    return stage.new_user()


@pytest.fixture
def team(stage, steward):
    return stage.new_workspace(steward)


@pytest.fixture
def curator(stage):
    return stage.new_user()


@pytest.fixture
def catalog(curator, steward):
    """Owned by `curator`, with `steward` as a contributor."""
    made = ok(curator.post("/api/catalogs/", json={"title": unique("Catalog ")})).json()
    ok(curator.put(f"/api/catalogs/{made['id']}/members/{steward.id}", json={"role": "contributor"}))
    return made


@pytest.fixture
def reviewed(curator, catalog, reviewer):
    policy = {"required": True, "reviewers": [reviewer.username]}
    assert ok(curator.patch(f"/api/catalogs/{catalog['id']}/review-policy", json=policy)).json() == policy
    return catalog
