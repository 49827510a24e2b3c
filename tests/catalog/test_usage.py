import threading

from app.catalog import records
from app.catalog.usage.counter import Kind, Use, counter, counts
from tests.support.hubs import ok
from tests.support.publishing import publish

ROBOT = {"User-Agent": "Mozilla/5.0 (compatible; Examplebot/2.1)"}


def figures(entry):
    return entry["views"], entry["downloads"], entry["robotViews"], entry["robotDownloads"]


def test_owners_see_days_files_readers_and_sites_with_robots_apart(anyone, steward, stranger, team):
    dataset = publish(steward, team)
    file = dataset.url("files/counts.csv")
    anyone.get(dataset.iri, headers={"Referer": "https://www.journal.example/article?reader=7"})
    anyone.get(dataset.iri, headers={"Referer": "http://192.0.2.7/"})
    anyone.get(dataset.iri, headers=ROBOT)
    anyone.get(file, headers=ROBOT)
    anyone.get(file, headers={"Range": "bytes=0-4"})
    stranger.get(dataset.url("files.zip"))
    for uncounted in ({"Range": "bytes=5-"}, {"If-None-Match": anyone.head(file).headers["etag"]}):
        anyone.get(file, headers=uncounted)

    usage = ok(steward.get(f"/api/datasets/{dataset.id}/usage")).json()

    assert figures(usage) == tuple(map(sum, zip(*map(figures, usage["days"]), strict=True))) == (2, 2, 1, 1)
    assert {each["name"]: figures(each) for each in usage["files"]} == {"counts.csv": (0, 1, 0, 1), "": (0, 1, 0, 0)}
    assert [each["name"] for each in usage["readers"]] == [stranger.username]
    assert [each["name"] for each in usage["sites"]] == ["journal.example"]
    assert steward.get(f"/api/datasets/{dataset.id}/usage?until=2001-01-01").json()["days"] == []


def test_usage_is_private_until_an_owner_shows_the_totals(anyone, steward, stranger, team):
    dataset = publish(steward, team)
    api = f"/api/datasets/{dataset.id}/usage"
    stranger.get(dataset.url("files/counts.csv"))
    ok(anyone.get(api), 403)
    ok(stranger.put(api, json={"public": True}), 403)

    ok(steward.put(api, json={"public": True}))

    assert stranger.username in steward.get(api).text
    shown = ok(anyone.get(api)).json()
    assert (shown["downloads"], shown["files"], shown["readers"], shown["sites"]) == (1, None, None, None)


def test_counting_does_not_wait_for_the_database_and_survives_a_stop(open_site, tmp_path):
    site = open_site(data=tmp_path)
    with site.write(None) as tx:
        reader = threading.Thread(target=counter(site).add, args=[Use(records.root(tx).id, Kind.VIEW)])
        reader.start()
        reader.join(60)
        assert not reader.is_alive()

    site.close()

    with open_site(data=tmp_path).read() as db:
        assert db.execute(counts.select().with_only_columns(counts.c.count)).scalars().all() == [1]
