"""After a take-down, no byte under the hub's control holds the marker, and all else is whole."""

import io
import shutil
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from click.testing import CliRunner
from sqlalchemy import select
from sqlmodel import SQLModel

from app.catalog import records
from app.catalog.usage.counter import counter
from app.cli import main
from app.preservation.vault import replica
from app.store.log import snapshots
from connectors.ocfl.local import LocalStorage
from connectors.ocfl.s3 import S3Storage
from connectors.ocfl.storage import chunks_of
from tests.support import harvesting, metadata, postgres, preserving, views
from tests.support.bags import require_valid_ocfl
from tests.support.files import below, move, names, new_collection, publish_data, put
from tests.support.hubs import ok
from tests.support.publishing import REQUIRED, publish

MARKER = "zq7marker4xj"
CONTENT = f"<urn:a> <urn:b> '{MARKER} has a diagnosis' .\n".encode()
ZIP = {"Content-Disposition": "attachment; filename=a.zip", "Packaging": "http://purl.org/net/sword/package/SimpleZip"}
HTML = {"Accept": "text/html", "User-Agent": "Mozilla/5.0 Firefox/140.0"}


def preview(site, target, **more):
    return ok(site.admin.post("/api/takedowns/preview", json={"target": target, **more})).json()


def confirm(site, target, **more):
    given = {"target": target, "confirmation": preview(site, target, **more)["confirmation"], "reason": "Personal data"}
    return ok(site.admin.post("/api/takedowns", json=given | more), 202).json()


def report(site, made):
    site.run_jobs()
    return ok(site.admin.get(f"/api/takedowns/{made['id']}")).json()


def archive(site, person, dataset):
    request = preserving.ask(person, dataset)
    site.run_jobs()
    replica.replicate_blobs(site.hub, replica.ReplicateBlobs())
    return preserving.archived(person, request)["archiveUrl"]


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as package:
        for name, each in files.items():
            package.writestr(name, each)
    return content.getvalue()


def deposit(person, *versions):
    """An object with a version for each set of files."""
    object_id = (
        ok(person.post("/sword2/collection/vault", content=zipped(versions[0]), headers=ZIP))
        .headers["location"]
        .rpartition("/")[2]
    )
    for files in versions[1:]:
        ok(person.put(f"/sword2/media/{object_id}", content=zipped(files), headers=ZIP))
    return object_id


def require_sound(site):
    for root in ("data/vault", "replica/vault"):
        assert require_valid_ocfl(site.folder / root)
    ok(site.admin.post("/api/vault/audits"))
    site.run_jobs()
    assert ok(site.admin.get("/api/vault/findings")).json() == []
    assert ok(site.admin.get("/api/maintenance/attention")).json().keys() <= {"fullDisks"}
    variables = {"FAIRHAVEN_DATABASE_URL": site.hub.database.url.render_as_string(hide_password=False)}
    checked = CliRunner().invoke(main, ["check", "--data", str(site.data)], env=variables)
    assert checked.exit_code == 0, checked.output


def back_up(site):
    ok(site.admin.post("/api/setup/checks/backup"))
    site.run_jobs()


def test_a_dataset_goes_from_every_byte_and_leaves_tombstones(new_site):
    site = new_site()
    owner, reader = site.new_user(can_query_metadata=True), site.new_user()
    team = site.new_workspace(owner)
    other = publish(owner, team, {"kept.txt": b"kept", "empty": b""})
    collection = new_collection(
        owner, team, {f"{MARKER}-old.ttl": b"first " + CONTENT, "empty": b""}, name=f"{MARKER} study"
    )
    move(owner, below(collection, f"{MARKER}-old.ttl"), file := below(collection, f"{MARKER}.ttl"))
    put(owner, file, CONTENT, "text/turtle")
    metadata.write(owner, f'<{file}> rdfs:comment "About {MARKER}" .', "PATCH")
    ok(site.admin.patch(f"/api/catalogs/{other.catalog.rpartition('/')[2]}/review-policy", json={"required": True}))
    described = {"title": f"The case of {MARKER}", "description": MARKER, "keywords": [MARKER], **REQUIRED}
    publish_data(owner, collection)
    made = ok(owner.post("/api/publications/", json={"collection": collection, **described})).json()
    [review] = ok(site.admin.get("/api/reviews")).json()
    ok(site.admin.post(f"/api/reviews/{review['id']}/accept", json={"note": f"Fine, {MARKER}"}))
    dataset = type(other)(made["id"], made["iri"], made["title"], made["catalog"], collection, {})
    archive_url, other_url = archive(site, owner, dataset), archive(site, owner, other)
    put(reader, "/api/extra-storage/analysis-export/copy.ttl", CONTENT)
    for route in (dataset.iri, dataset.url(f"files/{MARKER}.ttl"), dataset.url("files.zip"), f"{archive_url}/bag.zip"):
        ok(reader.get(route, headers=HTML))
    readings = [
        f"/api/datasets?q={MARKER}",
        "/fdp/fragments",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        "/api/holdings",
    ]
    readings.append("/fdp/sparql?query=SELECT * { ?s ?p ?o }")
    assert all(MARKER in ok(owner.get(route)).text or "fragments" in route for route in readings)
    assert f"About {MARKER}" in views.selected(owner, "?s rdfs:comment ?v")
    counter(site.hub).flush()
    back_up(site)
    before = {each.split("/")[1] for each in site.files_with(MARKER)}
    assert before >= {"blobs", "vault", "log", "audit", "sparql", "cache"}

    shown = preview(site, dataset.iri)
    made = confirm(site, dataset.iri, shortenLog=True)

    assert (shown["files"], shown["archivedObjects"], len(shown["copies"])) == (2, [archive_url], 1)
    assert any(str(site.folder / "backup") in each for each in shown["outOfReach"])
    assert "Personal data" in ok(site.anonymous.get(dataset.iri, headers=HTML), 410).text
    ok(site.anonymous.get(archive_url), 401, 410)
    done = report(site, made)
    assert (done["error"], done["logsForgetAt"]) == (None, done["finishedAt"])
    assert site.files_with(MARKER, "data") + site.files_with(MARKER, "replica") == []
    ok(site.anonymous.get(archive_url), 410)
    assert not any(f"of {MARKER}" in ok(owner.get(route)).text for route in readings)
    assert ok(site.anonymous.get(f"{other_url}/files/data/kept.txt")).content == b"kept"
    assert sorted(names(owner, other.collection)) == ["empty", "kept.txt"]
    assert "taken down" in ok(owner.get("/api/notices")).text
    back_up(site)
    assert [each for each in site.files_with(MARKER, "backup") if not each.startswith("backup/log/")] == []
    require_sound(site)


def test_one_file_goes_from_every_version_and_copy_and_the_rest_stays(new_site, tmp_path):
    site = new_site()
    owner, stranger = site.new_user(), site.new_user()
    dataset = publish(owner, site.new_workspace(owner), {f"raw/{MARKER}.txt": CONTENT, "raw/counts.csv": b"1,2"})
    archive_url, copied = (
        archive(site, owner, dataset),
        new_collection(stranger, site.new_workspace(stranger), {"b": CONTENT}),
    )
    object_id = deposit(stranger, {"a": b"one"}, {"a": b"two", "renamed": CONTENT}, {"a": b"three"})
    versions = ok(stranger.get(f"/api/vault/objects/{object_id}")).json()["versions"]
    target = below(dataset.collection, f"raw/{MARKER}.txt")
    assert len(preview(site, target)["copies"]) == 3

    done = report(site, confirm(site, target))

    assert all(each.startswith("data/log/") for each in site.files_with(MARKER))
    forgets_in = datetime.fromisoformat(done["logsForgetAt"]) - datetime.now(UTC)
    assert timedelta(days=30) < forgets_in < timedelta(days=31)
    snapshots.drop_older_than(site.hub.database.log, timedelta())
    assert site.files_with(MARKER) == []
    [tombstone] = set(names(owner, below(dataset.collection, "raw"))) - {"counts.csv"}
    assert "Reason: Personal data" in ok(site.anonymous.get(dataset.url(f"files/raw/{tombstone}"))).text
    assert names(stranger, copied) == [tombstone]
    assert preserving.payload(preserving.stored_files(site.anonymous, archive_url, tmp_path / "bag")) == {
        "raw/counts.csv": b"1,2"
    }
    contents = [
        ok(stranger.get(f"/vault/{object_id}/files/data/a", params={"version": each})).content for each in (1, 2, 3)
    ]
    assert contents == [b"one", b"two", b"three"]
    after = ok(stranger.get(f"/api/vault/objects/{object_id}")).json()["versions"]
    assert [each["createdAt"] for each in after] == [each["createdAt"] for each in versions]
    assert ["taken down" in each["message"] for each in after] == [False, True, False]
    require_sound(site)


def test_only_what_the_preview_showed_can_go_and_a_harmless_copy_can_stay(new_site):
    site = new_site(database_url=postgres.new_database())
    team = site.new_workspace()
    doomed = new_collection(site.admin, team, {"names.csv": CONTENT, "LICENSE": b"Anyone may"})
    other = new_collection(site.admin, team, {"LICENSE": b"Anyone may"}, name="other")
    stale = {"target": doomed, "confirmation": preview(site, doomed)["confirmation"], "reason": "Personal data"}
    put(site.admin, below(other, "new copy"), CONTENT)

    ok(site.admin.post("/api/takedowns", json=stale), 409)
    assert ok(site.admin.post("/api/takedowns", json=stale | {"reason": " "}), 400).json()["field"] == "reason"
    assert ok(site.admin.post("/api/takedowns/preview", json={"target": "/none"}), 404).json()["field"] == "target"
    assert ok(site.admin.get(below(doomed, "names.csv"))).content == CONTENT

    done = report(site, confirm(site, doomed, spare=["/other/LICENSE"]))

    assert done["finishedAt"] and any("PostgreSQL" in each for each in done["outOfReach"])
    assert ok(site.admin.get(below(other, "LICENSE"))).content == b"Anyone may"
    assert site.files_with(MARKER) == []


@pytest.mark.parametrize("failing_write", [1, 4])
def test_it_waits_for_a_replica_and_survives_a_failure_while_replacing(new_site, monkeypatch, failing_write):
    site = new_site()
    object_id = deposit(site.admin, {"a": b"the only copy", "b": CONTENT})
    collection = new_collection(site.admin, site.new_workspace(), {"b": CONTENT})
    site.run_jobs()
    made = confirm(site, collection, shortenLog=True)
    (away := site.folder / "replica").rename(site.folder / "unmounted")
    away.write_text("")
    assert "replica cannot be reached" in report(site, made)["error"]
    away.unlink()
    shutil.move(site.folder / "unmounted", away)
    monkeypatch.setattr("app.preservation.vault.storage._OUTAGE_SECONDS", -1)
    writes, put_file = [], LocalStorage.put

    def failing(self, key, chunks):
        writes.append(key)
        if len(writes) == failing_write:
            raise OSError("The disk is gone")
        put_file(self, key, chunks)

    monkeypatch.setattr(LocalStorage, "put", failing)

    assert report(site, made)["finishedAt"] and len(writes) > failing_write

    assert ok(site.admin.get(f"/vault/{object_id}/files/data/a")).content == b"the only copy"
    assert site.files_with(MARKER) == []
    require_sound(site)


def test_an_archived_object_of_its_own_becomes_a_tombstone(new_site):
    site = new_site()
    object_id = deposit(site.admin, {f"{MARKER}.txt": CONTENT}, {"later.txt": CONTENT + b"more"})

    report(site, confirm(site, f"{site.url}/vault/{object_id}", shortenLog=True))

    assert site.files_with(MARKER) == []
    assert "Personal data" in ok(site.admin.get(f"/vault/{object_id}/files/data/TAKEN-DOWN.txt")).text
    require_sound(site)


def test_it_goes_from_blobs_vault_and_replica_on_s3(new_site, s3):
    site = new_site(blob_url=f"{s3}/blobs", vault_url=f"{s3}/vault", replica_url=f"{s3}/replica")
    owner, bucket = site.new_user(), S3Storage.at(s3)
    dataset = publish(owner, site.new_workspace(owner), {f"{MARKER}.txt": CONTENT, "counts.csv": b"1,2"})
    archive_url = archive(site, owner, dataset)

    def places_with_marker():
        stored = ((key, b"".join(chunks_of(bucket, key))) for key in bucket.files(""))
        return {key.partition("/")[0] for key, content in stored if MARKER.encode() in key.encode() + content}

    assert places_with_marker() == {"blobs", "vault", "replica"}

    done = report(site, confirm(site, below(dataset.collection, f"{MARKER}.txt"), shortenLog=True))

    assert (done["error"], places_with_marker(), site.files_with(MARKER)) == (None, set(), [])
    assert ok(site.anonymous.get(f"{archive_url}/files/data/counts.csv")).content == b"1,2"
    assert ">deletion<" in ok(site.anonymous.get(f"{archive_url}/premis.xml")).text
    ok(site.admin.post("/api/vault/audits"))
    site.run_jobs()
    assert ok(site.admin.get("/api/vault/findings")).json() == []


@pytest.mark.parametrize("on_sqlite", [True, False])
def test_it_goes_from_previews_exports_formats_conversations_and_each_replica(new_site, tmp_path, on_sqlite):
    database = None if on_sqlite else postgres.new_database()
    site = new_site(database_url=database, replica_urls=[str(tmp_path / "site0/second")])
    owner, table = site.new_user(), f"{MARKER}.csv"
    team, files = site.new_workspace(owner), {table: f"site;{MARKER}\nA;7\n".encode(), "kept.txt": b"kept"}
    staying = publish(owner, team, files)
    ok(site.admin.patch(f"/api/catalogs/{staying.catalog.rpartition('/')[2]}/review-policy", json={"required": True}))
    going = publish(owner, team, files | {"README.md": f"# {MARKER}".encode()}, title=f"The case of {MARKER}")
    link = ok(owner.post(f"{going.api}/preview-links")).json()["url"]
    [review] = ok(site.admin.get("/api/reviews")).json()
    ok(owner.post(f"/api/reviews/{review['id']}/messages", json={"text": f"About {MARKER}"}))
    ok(site.admin.post(f"/api/reviews/{review['id']}/accept", json={}))
    copies = [archive(site, owner, each) for each in (staying, going)]
    routes = [link, "/api/holdings?format=csv", "/api/datasets/export.csv", "/api/datasets/feed.atom", "/api/notices"]
    for dataset, copy in zip((staying, going), copies, strict=True):
        routes += [dataset.iri, *map(dataset.url, (f"preview/{table}", "export/croissant", "contents", "linkset.json"))]
        routes += [copy, f"{copy}/premis.xml"]

    def showing():
        answers = ((each, owner.get(each, headers=HTML if "/api/" not in each else None)) for each in routes)
        return {route for route, answer in answers if answer.is_success and MARKER in answer.text}

    assert showing() >= {staying.url(f"preview/{table}"), staying.url("export/croissant"), f"{copies[0]}/premis.xml"}
    assert {each.split("/")[0] for each in site.files_with(MARKER)} == {"data", "replica", "second"}

    done = report(site, confirm(site, going.iri, spare=[kept_copy(site, going)], shortenLog=True))

    assert (done["error"], showing(), site.files_with(MARKER), tables_with_marker(site)) == (None, set(), [], [])
    assert ok(site.anonymous.get(f"{copies[0]}/files/data/kept.txt")).content == b"kept"
    assert require_valid_ocfl(site.folder / "second/vault")
    require_sound(site)


def kept_copy(site, dataset):
    return next(each for each in preview(site, dataset.iri)["copies"] if each.endswith("/kept.txt"))


def tables_with_marker(site):
    with site.hub.read() as db:
        rows = {name: db.execute(select(table)).all() for name, table in SQLModel.metadata.tables.items()}
    return [name for name, found in rows.items() if MARKER in str([tuple(each) for each in found]).lower()]


@pytest.mark.parametrize("private", [False, True])
def test_a_harvested_record_goes_and_no_harvest_brings_it_back(new_site, served, private):
    site = new_site()
    pages = [harvesting.page(harvesting.record("a", MARKER + more), harvesting.record("b")) for more in ("", " anew")]
    fields = {"name": "Far", "protocol": "oai-pmh", "url": served(harvesting.scripted(*pages)).url, "private": private}
    source = ok(site.admin.post("/api/harvest/sources", json=fields)).json()

    def harvest():
        ok(site.admin.post(f"/api/harvest/sources/{source['id']}/runs", json={"mode": "full"}))
        site.run_jobs()
        with site.hub.read() as db:
            held = records.fetch(db, records.RECORDS.where(records.table.c.parent_id == source["id"], records.LIVE))
        return {each.dataset.title: each.id for each in held}

    iri = f"{site.url}/fdp/dataset/{harvest()[MARKER]}"

    done = report(site, confirm(site, iri, shortenLog=True))

    assert site.files_with(MARKER) == [] and any("Its source still has it" in each for each in done["outOfReach"])
    assert list(harvest()) == ["b"]
    assert ("Personal data" in ok(site.admin.get(iri, headers=HTML), 404 if private else 410).text) is not private
    assert tables_with_marker(site) == []
