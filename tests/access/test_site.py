import pytest

from tests.access import collection_routes, rows, scene
from tests.access.attempts import faults_of
from tests.access.shelves import CONTENT, NOTE
from tests.access.site_routes import ROWS
from tests.support.loopback import Reply, serve
from tests.support.staged import StagedHub


@pytest.fixture(scope="module")
def things(tmp_path_factory):
    with serve(lambda _: Reply("{}")) as remote:
        stage = StagedHub(tmp_path_factory.mktemp("scene"), **scene.settings(remote))
        with stage.hub:
            yield scene.Scene(stage, remote)


def test_every_route_is_in_a_row(things):
    of_collections = [*collection_routes.READING, *collection_routes.FINDING, *collection_routes.CHANGING]
    covered, served = {each.route for each in (*ROWS, *of_collections)}, rows.routes_of(things.stage.hub)

    assert not sorted(served - covered), f"Give these a row in site_routes.py: {sorted(served - covered)}"
    assert not sorted(each.route for each in ROWS if each.route not in served), "These routes are gone."
    assert rows.intercepts() <= rows.KNOWN_INTERCEPTS


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_only_those_who_may(things, row):
    faults = []
    for caller in filter(None, (*row.who.may_not, row.who.may)):
        may = caller == row.who.may
        hidden = () if may and (caller in ("owner", "admin") or "/share/" in row.address) else (CONTENT, NOTE)
        found = faults_of(things.stage, row, things.callers[caller], things, may=may, hidden=hidden)
        faults += [f"{caller} {each}" for each in found]
    if row.method not in ("GET", "HEAD", "PROPFIND"):
        things.renew()

    assert not faults, faults
