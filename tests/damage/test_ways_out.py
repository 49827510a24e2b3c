"""No route passes damaged content on as sound. A new route that reads content needs a row in `WAYS_OUT`."""

import hashlib
import os
import re
import time
from types import SimpleNamespace

import httpx
import pytest

from tests.damage.callers import routes_that_read_content
from tests.operations.damage import blob_file, flip_a_bit
from tests.support.files import properties, put
from tests.support.hubs import ok, unique
from tests.support.outside import ROOT
from tests.support.publishing import publish

# By route, the addresses to try. `{name}` is a field of the scene, whose files all have the same content.
WAYS_OUT = {
    "GET /api/webdav": ["{collection}/a.csv", "{collection}/a.csv?version=1", "{collection}?format=zip"],
    "GET /api/extra-storage/{}": ["/api/extra-storage/analysis-export/{id}.csv"],
    "GET /api/files/{}/{}": ["/api/files/{id}/a.csv"],
    "GET /collections/{}": ["/collections/{name}?part=zip&ids={node}", "/collections/{name}/a.csv?part=preview"],
    "GET /datasets/{}/files.zip": ["/datasets/{id}/files.zip"],
    "GET /datasets/{}/files/{}": ["/datasets/{id}/files/a.csv"],
    "GET /datasets/{}/plain-csv/{}": ["/datasets/{id}/plain-csv/a.csv"],
    "GET /datasets/{}/export/{}": ["/datasets/{id}/export/croissant"],
    # A landing page stands without its README, which its script then asks for as a preview.
    "GET /datasets/{}": [],
    "GET /fdp": [],
    "GET /fdp/{}/{}": [],
    # These look for names, keys and a description in the files, and send no file.
    "GET /publications/new": [],
    "POST /publications/new": [],
    "GET /publications/{}/edit": [],
    "POST /publications/{}/edit": [],
    "POST /publications/{}/links": [],
    "POST /api/publications/{}/preview-links": [],
    "GET /datasets/{}/preview/{}": ["/datasets/{id}/preview/a.csv", "/datasets/{id}/preview/a.png?part=image"],
    "GET /fdp/{}/{}/fragments": ["{graph}/fragments"],
    "GET /share/{}/{}": ["{file_link}", "{folder_link}"],
    "GET /sword2/media/{}": ["/sword2/media/{object}"],
    "GET /sword2/media/{}/files/{}": ["/sword2/media/{object}/files/a.csv"],
    "GET /sword3/objects/{}/files/{}": ["/sword3/objects/{object}/files/a.csv"],
    "GET /sword3/objects/{}/fileset": ["/sword3/objects/{object}/fileset"],
    "GET /vault/{}/bag.zip": ["/vault/{object}/bag.zip"],
    "GET /vault/{}/files/{}": ["/vault/{object}/files/data/a.csv"],
}
# The modules that may read a blob other than through `verified_reads`, since they compare its checksum themselves.
CHECK_BY_THEMSELVES = {
    "repository/verified_reads.py",
    "repository/uploads.py",
    "preservation/vault/replica.py",
    "preservation/vault/checks.py",
}

DAMAGES = {
    "cut short": lambda path: os.truncate(path, path.stat().st_size // 2),
    "one bit changed": flip_a_bit,
    "gone": lambda path: path.unlink(),
}
SIZES = {"small": 1, "large": 700}


@pytest.fixture(scope="module")
def hub(start_hub):
    """Without jobs, so that nothing is repaired."""
    return start_hub(job_threads=0, features="ExtraStorage")


def scene_with(hub, content):
    admin, name = hub.admin, unique("data")
    dataset = publish(admin, hub.new_workspace(), dict.fromkeys(("a.csv", "a.png", "a.nt"), content), name=name)
    put(admin, f"/api/extra-storage/analysis-export/{dataset.id}.csv", content)
    headers = {"Content-Disposition": "attachment; filename=a.csv", "Content-MD5": hashlib.md5(content).hexdigest()}
    receipt = ok(admin.post("/sword2/collection/vault", content=content, headers=headers), 201)
    described = ok(admin.get(dataset.iri, headers={"Accept": "application/n-triples"})).text
    parts = set(re.findall(r"<([^>]*/fdp/distribution/[^>#]*)>", described))
    return SimpleNamespace(
        id=dataset.id,
        name=name,
        collection=dataset.collection,
        node=properties(admin, f"{dataset.collection}/a.csv")["getetag"].strip('"').partition("-")[0],
        graph=next(each for each in parts if "/files/a.nt" in admin.get(each, headers={"Accept": "text/turtle"}).text),
        file_link=ok(admin.post("/api/shares/", json={"path": f"/{name}/a.csv"})).json()["url"],
        folder_link=ok(admin.post("/api/shares/", json={"path": f"/{name}"})).json()["url"],
        object=receipt.headers["Location"].rpartition("/")[2],
    )


def triples(count):
    return b"".join(b'<urn:s> <urn:p> "%s" .\n' % os.urandom(500).hex().encode() for _ in range(count))


def outcomes(hub, scene):
    found = {}
    for address in (each for addresses in WAYS_OUT.values() for each in addresses):
        try:
            found[address] = hub.admin.get(address.format(**vars(scene))).status_code
        except (httpx.RemoteProtocolError, httpx.ReadError):
            found[address] = "broken off"
    return found


def test_every_route_that_reads_content_has_a_row(site):
    assert routes_that_read_content(site) == WAYS_OUT.keys()


def test_nothing_reads_a_blob_unchecked():
    sources = {str(path.relative_to(ROOT / "app")): path.read_text() for path in (ROOT / "app").rglob("*.py")}

    reading = {
        name for name, text in sources.items() if re.search(r"blobs\.(backend\.)?(open|chunks|local_path)", text)
    }

    assert reading <= CHECK_BY_THEMSELVES


def test_each_address_sends_sound_content(hub):
    found = outcomes(hub, scene_with(hub, triples(SIZES["large"])))

    assert found == dict.fromkeys(found, 200)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("damage", DAMAGES)
def test_each_address_fails_visibly_on_damage(hub, damage, size):
    content = triples(SIZES[size])
    scene = scene_with(hub, content)
    archived = next(each for each in (hub.data / "vault").rglob("a.csv") if each.read_bytes() == content)
    for copy in (blob_file(hub.data, content), archived):
        DAMAGES[damage](copy)
        if copy.exists():
            # A blob that is newer than its finding is read again, so each route has to notice by itself.
            os.utime(copy, (time.time() + 3600,) * 2)

    found = outcomes(hub, scene)

    assert {address: got for address, got in found.items() if got not in (409, 503, "broken off")} == {}
    assert size == "large" or "broken off" not in [got for address, got in found.items() if "{object}" not in address]
    subjects = {each["subject"] for each in ok(hub.admin.get("/api/vault/findings")).json()}
    assert subjects >= {hashlib.sha256(content).hexdigest(), scene.object}
