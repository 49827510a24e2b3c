"""The list of holdings follows every kind of change, and its stored sums equal those of its rows."""

import csv
import io
from datetime import timedelta

import pytest
from sqlalchemy import select

from app.catalog.tables import UsageCount
from app.catalog.usage.counter import counter
from app.holdings import indexer, queries, tables
from tests.operations.damage import blob_file
from tests.support.files import action, below, grant, put
from tests.support.hubs import ok, unique
from tests.support.publishing import publish
from tests.support.staged import StagedHub

BROWSER = {"User-Agent": "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"}


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    stage = StagedHub(tmp_path_factory.mktemp("holdings"))
    stage.steward, stage.owner = stage.new_user(is_steward=True), stage.new_user()
    with stage.hub:
        yield stage


@pytest.fixture
def team(stage):
    return stage.new_workspace(stage.owner)


def listed(person, **asked):
    answer = ok(person.get("/api/holdings", params=asked)).json()
    assert answer["complete"]
    return answer


def titles(person, **asked):
    return [each["title"] for each in listed(person, **asked)["results"]]


def only(stage, team):
    [holding] = listed(stage.steward, workspace=team)["results"]
    return holding


def test_a_holding_follows_its_dataset_from_draft_to_archive_to_damage(stage, team):
    content = unique("content").encode()
    dataset = publish(stage.owner, team, {"a.txt": content}, mode="Restricted", state="draft")
    assert [only(stage, team)[each] for each in ("state", "files", "size", "archived")] == ["draft", 1, 17, False]

    put(stage.owner, below(dataset.collection, "more/b.txt"), b"123")
    ok(stage.admin.patch("/api/workspaces", json={"iri": team, "code": (code := unique("renamed"))}))
    assert [only(stage, team)[each] for each in ("files", "size", "workspace")] == [2, 20, code]

    ok(stage.admin.patch(f"/api/catalogs/{dataset.catalog.rpartition('/')[2]}/review-policy", json={"required": True}))
    ok(stage.owner.patch(dataset.api, json={"state": "published", "openCollection": True}))
    assert only(stage, team)["review"] == "pending"
    [review] = ok(stage.steward.get("/api/reviews", params={"status": "pending"})).json()
    ok(stage.steward.post(f"/api/reviews/{review['id']}/accept", json={}))
    ok(stage.anonymous.get(dataset.url("files/a.txt"), headers=BROWSER))
    counter(stage.hub).flush()
    ok(stage.steward.post("/api/holdings/archive", json={"datasets": [dataset.iri]}))
    assert only(stage, team)["archive"] == "pending"
    stage.run_jobs()

    now = only(stage, team)
    assert [now[each] for each in ("state", "access", "review", "archived", "downloads", "intact")] == [
        *("published", "open", "accepted", True, 1, None)
    ]
    assert "Attribution 4.0" in now["license"] and "/vault/" in now["archiveUrl"]
    ok(stage.steward.post("/api/vault/audits"))
    stage.run_jobs()
    assert only(stage, team)["intact"] and only(stage, team)["fixityCheckedAt"]


def test_damage_without_a_good_copy_shows(stage, team):
    publish(stage.owner, team, {"a.txt": (content := unique("content").encode())})
    blob_file(stage.data, content).unlink()

    ok(stage.steward.post("/api/vault/audits"))
    stage.run_jobs()

    assert only(stage, team)["intact"] is False


def test_each_sees_what_they_look_after(stage, team):
    reader, manager = stage.new_user(), stage.new_user()
    ok(stage.admin.patch("/api/workspaces/users", json={"workspace": team, "user": manager.iri, "role": "Manager"}))
    dataset = publish(stage.owner, team, mode="Restricted", state="draft")
    grant(stage.owner, dataset.collection, reader.iri, "Read")

    assert [titles(each, workspace=team) for each in (stage.owner, manager, stage.steward)] == [[dataset.title]] * 3
    for asked in ({}, {"workspace": team}, {"q": dataset.title}):
        assert (listed(reader, **asked)["total"], listed(reader, **asked)["facets"]["license"]) == (0, {})
    assert ok(reader.get("/api/holdings/history", params={"workspace": team})).json() == []
    assert dataset.title not in ok(reader.get("/api/holdings?format=csv")).text
    assert dataset.title not in ok(reader.post("/manage/holdings", data={"dataset": dataset.id})).text


@pytest.mark.parametrize("who", ["steward", "owner"])
def test_search_filters_sorting_paging_and_totals(stage, team, who):
    person, word = getattr(stage, who), unique("w")
    small, _, _ = (
        publish(stage.owner, team, {"a": bytes(size)}, title=f"{title} {word}", **more)
        for size, title, more in (
            (1, "Écrevisses", {}),
            (30, "Bees", {"license": "CC0-1.0"}),
            (20, "Crabs", {"mode": "MetadataPublished"}),
        )
    )
    ok(stage.owner.post("/api/holdings/archive", json={"datasets": [small.id]}))
    stage.run_jobs()

    def initials(**asked):
        return "".join(each[0] for each in titles(person, workspace=team, **asked))

    assert [initials(), initials(sort="title"), initials(sort="-size")] == ["CBÉ", "BCÉ", "BCÉ"]
    assert [initials(archived="false"), initials(archived="true"), initials(access="restricted")] == ["CB", "É", "C"]
    assert [initials(q="ECREV"), initials(q="researcher bee"), initials(q="wasps")] == ["É", "B", ""]
    assert initials(sort="size", size=2, page=2) == "B"
    found = listed(person, q=word, archived="false")
    assert found["totals"] == {"datasets": 2, "files": 2, "size": 50, "views": 0, "downloads": 0, "archived": 0}
    assert (found["facets"]["archive"], len(found["facets"]["license"])) == ({"archived": 1, "none": 2}, 2)
    assert listed(person, workspace=team, archived="false")["totals"] == found["totals"]
    for wrong in ({"sort": "colour"}, {"state": "lost"}, {"archived": "perhaps"}, {"format": "xml"}):
        ok(person.get("/api/holdings", params=wrong), 400)


@pytest.mark.parametrize("sort", ["-created", "title", "-state"])
def test_the_csv_has_every_row_once_and_no_formula(stage, team, monkeypatch, sort):
    monkeypatch.setattr(queries, "_EXPORT_BATCH", 2)
    for title in ("=1+1", 'Größe, "quoted"', "Plain"):
        publish(stage.owner, team, {"a": b"a"}, title=title)

    answer = ok(stage.steward.get("/api/holdings", params={"workspace": team, "format": "csv", "sort": sort}))

    rows = list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
    assert [each["title"] for each in rows] == [
        each.replace("=", "'=") for each in titles(stage.steward, workspace=team, sort=sort)
    ]
    assert (len(rows), rows[0]["archived"], rows[0]["size"]) == (3, "false", "1")


def test_a_refused_dataset_does_not_stop_the_selection(stage, team):
    public, draft = publish(stage.owner, team), publish(stage.owner, team, mode="Restricted", state="draft")

    outcomes = ok(stage.owner.post("/api/holdings/archive", json={"datasets": [draft.id, "none", public.id]})).json()

    assert [(bool(each["request"]), bool(each["refusal"])) for each in outcomes] == [(False, True)] * 2 + [
        (True, False)
    ]
    ok(stage.owner.post("/api/holdings/archive", json={"datasets": []}), 400)


def test_history_has_each_month(stage, team):
    dataset = publish(stage.owner, team, {"a": b"12345"})
    with stage.hub.write(None) as tx:
        earlier = (tx.now.replace(day=15) - timedelta(days=61)).date()
        for robot in (False, True):
            tx.add(
                UsageCount(
                    record_id=dataset.id,
                    day=earlier,
                    kind="download",
                    file="",
                    user_id="",
                    site="",
                    robot=robot,
                    count=4,
                )
            )

    for person in (stage.steward, stage.owner):
        months = ok(person.get("/api/holdings/history", params={"workspace": team})).json()
        assert [(each["datasets"], each["size"], each["downloads"]) for each in months] == [
            (0, 0, 4),
            (0, 0, 0),
            (1, 5, 0),
        ]


def test_after_removals_and_transfers_the_tables_equal_rebuilt_ones(stage, team):
    gone, moved, withdrawn = (
        publish(stage.owner, team, mode="MetadataPublished", state=each) for each in ("draft", "published", "published")
    )
    listed(stage.steward)
    ok(stage.owner.delete(gone.api))
    ok(stage.owner.delete(withdrawn.api))
    action(stage.owner, moved.collection, "set_owned_by", owner=stage.new_workspace(stage.owner))
    publish(stage.owner, stage.new_workspace(stage.owner))
    assert only(stage, team)["state"] == "withdrawn"

    def stored():
        with stage.hub.read() as db:
            return [
                set(db.execute(select(each))) for each in (tables.holdings, tables.words, tables.totals, tables.months)
            ]

    followed = stored()
    indexer.rebuild(stage.hub)
    assert stored() == followed
