import io
import subprocess
import zipfile

import pytest

from tests.support.files import action, below, grant, move, put
from tests.support.hubs import ok, wait_for
from tests.support.outside import tool
from tests.webdav.support import audit_records, path_of


def share(person, url, *statuses, **fields):
    return ok(person.post("/api/shares/", json={"path": url, **fields}), *statuses).json()


def test_wget_fetches_a_link_until_it_is_revoked(hub, user, collection, tmp_path):
    url = below(collection, "counts #1.csv")
    put(user, url, b"site,count")
    link = share(user, url, 201)

    subprocess.run([tool("wget"), "--quiet", "--no-config", "--no-proxy", link["url"]], cwd=tmp_path, check=True)

    assert (tmp_path / "counts #1.csv").read_bytes() == b"site,count"
    assert hub.anonymous.get(link["url"], headers={"Range": "bytes=5-"}).content == b"count"
    assert hub.anonymous.head(link["url"]).headers["Content-Length"] == "10"
    assert audit_records(hub, path_of(collection))[-1]["share"] == link["id"]
    [listed] = user.get("/api/shares/", params={"path": collection}).json()
    assert listed == {key: value for key, value in link.items() if key != "url"}
    ok(user.delete(f"/api/shares/{link['id']}"), 204)
    ok(hub.anonymous.get(link["url"]), 404)


def test_link_follows_the_file_or_keeps_to_a_version(hub, user, collection):
    put(user, f"{collection}/a/file", b"one")
    following, pinned = share(user, f"{collection}/a/file"), share(user, f"{collection}/a/file", version=1)
    directory = share(user, f"{collection}/a")

    put(user, f"{collection}/a/file", b"two")
    move(user, f"{collection}/a", f"{collection}/b")

    assert [hub.anonymous.get(link["url"]).content for link in (following, pinned)] == [b"two", b"one"]
    assert zipfile.ZipFile(io.BytesIO(hub.anonymous.get(directory["url"]).content)).read("b/file") == b"two"


def test_link_expires(hub, user, collection):
    link = share(user, collection, expiresIn=1)

    wait_for(lambda: hub.anonymous.get(link["url"]).status_code == 410, "the link to expire")


def test_link_ends_for_good_with_its_file(hub, user, collection):
    put(user, f"{collection}/a/file")
    link = share(user, f"{collection}/a/file")

    user.delete(f"{collection}/a")
    put(user, f"{collection}/a/file", b"something else")

    ok(hub.anonymous.get(link["url"]), 404)


def test_link_gives_no_more_than_its_maker_may_share(hub, user, colleague, outsider, collection):
    grant(user, collection, colleague.iri, "Write")
    share(colleague, collection, 403)
    own = share(user, collection)
    assert colleague.get("/api/shares/", params={"path": collection}).json() == []
    ok(outsider.delete(f"/api/shares/{own['id']}"), 403)
    grant(user, collection, colleague.iri, "Manage")
    theirs = share(colleague, collection)

    grant(user, collection, colleague.iri, "Read")
    ok(hub.anonymous.get(theirs["url"]), 403)
    action(user, collection, "set_status", status="Archived")
    ok(hub.anonymous.get(own["url"]), 403)


@pytest.mark.parametrize(
    "fields",
    [{"expiresAt": "2001-01-01T00:00:00Z"}, {"expiresAt": "9999-12-31T23:59:59"}, {"expiresIn": 0}, {"version": 1}],
)
def test_unfit_link_is_refused(user, collection, fields):
    share(user, collection, 400, **fields)
