import pytest

from tests.access import shelves as planted
from tests.access.attempts import faults_of
from tests.access.collection_routes import CHANGING, FINDING, ONE_ROW, READING
from tests.access.contract import CASES, LEVELS, LIST, READ
from tests.access.rows import told
from tests.support import audit
from tests.support.files import SHOW_DELETED, propfind
from tests.support.hubs import ok
from tests.support.staged import StagedHub
from tests.webdav import tus


@pytest.fixture(scope="module")
def shelves(tmp_path_factory):
    stage = StagedHub(tmp_path_factory.mktemp("shelves"))
    with stage.hub:
        made = planted.Shelves(stage)
        for case in CASES:
            made.kept(case)
        yield made


def some_cases(rows, row):
    """One case of every outcome. Rows take turns among equal cases, and the first test tries them all."""
    by_outcome = {}
    for case in CASES:
        by_outcome.setdefault(case.outcome, []).append(case)
    return [equal[rows.index(row) % len(equal)] for equal in by_outcome.values()]


def hidden_from(case):
    names = () if case.shown >= LIST else (planted.NAME, planted.NOTE)
    return names if case.level >= READ else (*names, planted.CONTENT)


def test_every_role_grant_status_and_mode_gives_the_rights_of_the_contract(shelves):
    listings = {
        role: {each["displayname"]: each for each in propfind(person, "/api/webdav", headers=SHOW_DELETED)[1:]}
        for role, person in shelves.people.items()
    }
    for case in CASES:
        person, things = shelves.people[case.role], shelves.kept(case)
        listed = listings[case.role].get(things["name"], {"access": "None"})
        flags = [listed.get(each) == "TRUE" for each in ("canManage", "canDelete", "canUndelete", "canUnpublish")]
        expected = [case.manages, case.deletes, case.admin and case.deleted, case.admin and case.published]

        assert (listed["access"], flags) == (LEVELS[case.shown], expected), case
        assert person.get(things["file"]).is_success == (case.level >= READ), case


def test_counts_and_facets_hold_only_what_each_role_may_list(shelves):
    for role, person in shelves.people.items():
        cases = [case for case in CASES if case.role == role]
        kept = [shelves.kept(case)["collection"] for case in cases]
        asked = ONE_ROW | {"filters": [{"field": "Resource_collection", "values": kept}]}
        listable = sum(case.level >= LIST for case in cases)
        facets = person.post("/api/views/facets", json=asked)

        assert ok(person.post("/api/views/count", json=asked)).json()["count"] == 3 * listable
        if role != "no roles":
            kinds = next(each for each in ok(facets).json()["facets"] if each["name"] == "Resource_type")
            assert [each["count"] for each in kinds["values"]] == [listable, 0, 2 * listable]
        pages = told(facets) + person.get("/collections").text + person.get("/metadata-views?view=Resource").text
        assert not [case for case in cases if case.shown < LIST and shelves.kept(case)["name"] in pages]


@pytest.mark.parametrize("row", READING, ids=str)
def test_reading(shelves, row):
    assert not [
        f"{case}: {fault}"
        for case in some_cases(READING, row)
        for fault in attempt(shelves, row, case, shelves.kept(case))
    ]


@pytest.mark.parametrize("row", FINDING, ids=str)
def test_finding(shelves, row):
    for case in some_cases(FINDING, row):
        answer = shelves.people[case.role].request(**row.prepared(shelves.kept(case)))

        assert answer.status_code in (200, 400, 403, 404), (case, answer.text)
        assert (planted.NAME in told(answer)) == row.who(case), case
        assert planted.CONTENT not in told(answer)


@pytest.mark.parametrize("row", CHANGING, ids=str)
def test_changing(shelves, row):
    faults, served = [], set()
    for case in some_cases(CHANGING, row):
        if not row.who(case):
            faults += [f"{case}: {each}" for each in attempt(shelves, row, case, shelves.kept(case))]
        elif (kind := (case.status, case.published, case.level >= READ)) not in served:
            # A change uses up a collection, so those who may are tried less often.
            served.add(kind)
            things = shelves.fresh(case, shelves.people[case.role])
            faults += [f"{case}: {each}" for each in attempt(shelves, row, case, things)]

    assert served
    assert not faults


@pytest.mark.parametrize("row", [*READING, *FINDING, *CHANGING], ids=str)
def test_nothing_of_a_collection_is_open_to_the_world(shelves, row):
    everything = (planted.NAME, planted.NOTE, planted.CONTENT)
    published = shelves.kept(CASES[-1])

    assert not faults_of(shelves.stage, row, shelves.stage.anonymous, published, may=False, hidden=everything)


def attempt(shelves, row, case, things):
    person = shelves.people[case.role]
    return faults_of(shelves.stage, row, person, things, may=row.who(case), hidden=hidden_from(case))


def test_refused_resumable_uploads_are_audited(shelves):
    person, closed = shelves.people["no roles"], shelves.kept(CASES[0])
    tus.create(person, 1, 403, path=f"{closed['collection']}/refused")
    tus.send(person, tus.create(person, 2, path=f"{shelves.own}/misplaced"), 1, b"a", 409)

    records = audit.records_in(shelves.stage.data)
    refused = [
        each.get("path", "") for each in records if (each["event"], each.get("success")) == ("FS_WRITE", "false")
    ]
    assert [each.rpartition("/")[2] for each in refused[-2:]] == ["refused", "misplaced"]
