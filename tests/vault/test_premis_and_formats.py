import hashlib
import struct
import zlib
from contextlib import closing

import pytest

from app.preservation.vault import formats, history, ingest, objects, versions
from app.preservation.vault.depositors import BOT
from app.preservation.vault.formats import Concern
from app.preservation.vault.records import PREMIS_PATH, Access
from tests.support import premis
from tests.support.browser import Session
from tests.support.hubs import ok, wait_for
from tests.vault.test_fixity import COUNTS, admin_of, archived_counts, audit, upload


def chunk(kind, data):
    return struct.pack(">L", len(data)) + kind + data + struct.pack(">L", zlib.crc32(kind + data))


PNG = b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">2L5B", 1, 1, 8, 0, 0, 0, 0))
PNG += chunk(b"IDAT", zlib.compress(b"\0\0")) + chunk(b"IEND", b"")
MIXED = {"counts.csv": COUNTS, "dot.png": PNG, "dot.jpg": PNG, "blob.qqq": bytes(range(256)), "1% <b>.txt": b"words"}


@pytest.fixture
def site(open_site):
    return open_site(preferred_formats="text/*,x-fmt/18")


def exported(site, object_id, number=None, user=BOT):
    return b"".join(history.premis_chunks(site, objects.find(site, user, object_id, number)))


def test_each_version_and_its_bag_hold_valid_premis(site, archive_in):
    object_id = archive_in(site, MIXED)
    versions.set_access(site, BOT, object_id, Access.RESTRICTED)
    audit(site)

    for number in (1, 2):
        version = objects.find(site, BOT, object_id, number).version
        for path in (PREMIS_PATH, "metadata/premis.xml"):
            premis.require_valid(b"".join(version.chunks(path)))
        premis.require_valid(exported(site, object_id, number))


def test_premis_has_fixity_formats_events_and_rights(site, archive_in):
    document = b"".join(objects.find(site, BOT, archive_in(site, MIXED)).version.chunks(PREMIS_PATH))

    files = premis.files(document)
    picture = files["data/dot.jpg"]
    assert (picture["formatRegistryKey"], picture["messageDigest"]) == ("fmt/11", hashlib.sha512(PNG).hexdigest())
    assert (picture["size"], picture["formatNote"]) == (str(len(PNG)), "The content does not match the extension.")
    assert (files["data/1_ <b>.txt"]["originalName"], files["data/blob.qqq"]["formatName"]) == ("1% <b>.txt", "unknown")
    kinds = ["validation", "format identification", "message digest calculation", "ingestion"]
    assert [kind for kind, _, _ in premis.events(document)] == kinds
    assert b"preservation/eventType/ing" in document and b"creativecommons.org/licenses/by/4.0" in document


def test_checks_and_repairs_reach_the_export_and_make_no_version(site, archive_in):
    upload(site, COUNTS)
    object_id = archive_in(site, {"counts.csv": COUNTS})
    audit(site)
    archived_counts(site.settings.data, object_id).write_bytes(b"rot")
    audit(site)

    later = premis.events(exported(site, object_id))[4:]

    assert [each[:2] for each in later] == [
        ("fixity check", "success"),
        ("fixity check", "warning"),
        ("recovery", "success"),
    ]
    assert later[2][2] == "data/counts.csv was corrupt in the vault, and has been put right."
    assert objects.find(site, BOT, object_id).row.head == 1


def test_a_repair_does_not_name_a_file_of_a_closed_version(site, archive_in):
    upload(site, COUNTS)
    object_id = archive_in(site, {"counts.csv": COUNTS}, restricted=True)
    archive_in(site, {"public.txt": b"open"})
    archived_counts(site.settings.data, object_id).write_bytes(b"rot")
    audit(site)

    document = exported(site, object_id, user=None)

    assert b"recovery" in document and b"counts.csv" not in document


@pytest.mark.parametrize("is_recorded", [True, False], ids=["recorded in the version", "from before they were"])
def test_the_report_counts_the_newest_versions_by_format(is_recorded, site, archive_in, monkeypatch):
    if not is_recorded:
        monkeypatch.setattr(ingest, "inspected", lambda _hub, _user, built, _folder: built)
    archive_in(site, {"old.png": PNG})
    object_id, admin = archive_in(site, MIXED), admin_of(site)
    with site.read() as db:
        assert formats.report(db, admin).objects_waiting == 1

    formats.list_formats(site, formats.ListFormats())

    with site.read() as db:
        report = formats.report(db, admin)
        concerns = {each: sorted(x.path[5:] for x in formats.files_with(db, admin, each)) for each in Concern}
    assert {row.puid: (row.files, row.bytes) for row in report.formats} == {
        "fmt/11": (2, 2 * len(PNG)),
        "x-fmt/18": (1, len(COUNTS)),
        "x-fmt/111": (1, 5),
        "": (1, 256),
    }
    assert (report.unidentified, report.mismatched, report.not_preferred, report.objects_waiting) == (1, 1, 3, 0)
    assert list(concerns.values()) == [["blob.qqq"], ["dot.jpg"], ["blob.qqq", "dot.jpg", "dot.png"]]
    assert premis.files(exported(site, object_id))["data/dot.png"]["formatRegistryKey"] == "fmt/11"


def test_the_page_shows_the_history_and_the_export_is_as_closed_as_the_object(hub, user, deposit, zipped_bag):
    page = deposit(user, zipped_bag(restricted=True))["alternate"]

    answer = ok(user.get(page))

    assert "Format identification" in answer.text
    export = answer.links["describedby"]["url"]
    assert "data/counts.csv" in premis.files(ok(user.get(export)).content)
    assert [each.get(export).status_code for each in (hub.anonymous, hub.new_user())] == [401, 403]


def test_a_steward_gets_no_names_from_a_closed_copy(start_hub, deposit, zipped_bag):
    hub = start_hub()
    user, steward = hub.new_user(), hub.new_user(isSteward=True)
    closed = deposit(user, zipped_bag({"patient-7.jpg": PNG}, restricted=True))["id"]
    opened = deposit(user, zipped_bag({"bird.jpg": PNG}, restricted=False))["id"]
    wait_for(lambda: not steward.get("/api/vault/formats").json()["objectsWaiting"], "the report")

    def paths_for(person):
        found = ok(person.get("/api/vault/formats/files?concern=mismatched")).json()
        return {each["object"]: (each["path"], bool(each["title"])) for each in found}

    assert paths_for(steward) == {closed: (None, False), opened: ("data/bird.jpg", True)}
    assert paths_for(hub.admin)[closed] == ("data/patient-7.jpg", True)
    with closing(Session(hub.url, steward)) as browser:
        page = browser.get("/manage/formats?concern=mismatched").text
    assert ("bird.jpg" in page, "A file of a closed copy" in page, "patient-7" in page) == (True, True, False)
