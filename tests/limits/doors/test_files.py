"""The limits of WebDAV and share links."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from app.repository.tables import WriteLock
from tests.limits.edges import MIB, Edges, check, named, padded
from tests.limits.lowered import FILE_BYTES, QUOTA, default
from tests.support.files import new_collection, put
from tests.support.hubs import ok, unique

FLAT = {"Depth": "0"}
edges = Edges()


@edges.at("Files", "A file", FILE_BYTES, 413)
def file(at, size):
    return at.me.put(f"{at.folder}/{unique('f')}", content=bytes(size))


@edges.at("Files", "A file", FILE_BYTES, 413)
def file_of_unstated_length(at, size):
    return at.me.put(f"{at.folder}/{unique('f')}", content=iter([bytes(size)]))


@edges.at("Files", "A file", FILE_BYTES, 413)
def file_in_a_form(at, size):
    return at.me.post(at.folder, data={"action": "upload_files"}, files={unique("f"): bytes(size)})


@edges.at("Files", "A workspace's content", QUOTA, 507)
def content_of_a_workspace(at, size):
    whole, rest = divmod(size - 1, FILE_BYTES.tried)
    folder = new_collection(at.me, at.hub.new_workspace(), {f"{n}": bytes(FILE_BYTES.tried) for n in range(whole)})
    return at.me.put(f"{folder}/last", content=bytes(rest + 1))


@edges.at("Files", "A name", 255)
def name_of_a_file(at, size):
    return at.me.put(f"{at.folder}/{named(size)}")


@edges.at("Files", "A name", 127)
def name_of_a_collection(at, size):
    return at.me.request("MKCOL", f"/api/webdav/{named(size)}", headers={"Owner": at.workspace})


@edges.at("Files", "A path", 2048)
def path(at, size):
    return at.me.put("/api/webdav/" + ("limits/" + "directory/" * 200).ljust(size, "x"))


@edges.at("Files", "An XML body", MIB, 413)
def xml_body(at, size):
    return at.me.request("PROPFIND", at.folder, content=padded("<propfind><allprop/></propfind>", size), headers=FLAT)


@edges.at("Files", "Properties named", 8000)
def names_in_a_propfind(at, size):
    wanted = f"<d:propfind xmlns:d='DAV:'><d:prop><{'x' * size}/></d:prop></d:propfind>"
    return at.me.request("PROPFIND", at.folder, content=wanted, headers=FLAT)


def set_properties(at, properties):
    put(at.me, target := f"{at.folder}/{unique('f')}")
    update = f"<d:propertyupdate xmlns:d='DAV:'><d:set><d:prop>{properties}</d:prop></d:set></d:propertyupdate>"
    return at.me.request("PROPPATCH", target, content=update)


@edges.at("Files", "Client properties", 200, 507)
def client_properties(at, count):
    return set_properties(at, "".join(f"<p{each}/>" for each in range(count)))


@edges.at("Files", "Client properties", 65_536, 507)
def size_of_client_properties(at, size):
    """As they are stored, with the namespace that is in force."""
    return set_properties(at, f"<p>{'x' * (size - len('<p xmlns:d=.DAV:.></p>'))}</p>")


@edges.at("Files", "The name of a client", 1000, 413)
def name_of_a_client_property(at, size):
    return set_properties(at, f"<{'p' * size}/>")


@edges.at("Files", "Lists in", 100)
def lists_in_an_if_header(at, count):
    return at.me.put(f"{at.folder}/{unique('f')}", headers={"If": " ".join(["(Not <urn:x>)"] * count)})


@edges.at("Files", "Shared locks", 25, 423)
def shared_locks(at, count):
    target, shared = f"{at.folder}/{unique('f')}", "<lockinfo><lockscope><shared/></lockscope></lockinfo>"
    return [at.me.request("LOCK", target, content=shared) for _ in range(count)][-1]


@edges.at("Files", "A lock's owner", 2048)
def owner_of_a_lock(at, size):
    owner = "<owner>".ljust(size - len("</owner>"), "x") + "</owner>"
    content = f"<lockinfo><lockscope><shared/></lockscope>{owner}</lockinfo>"
    return at.me.request("LOCK", f"{at.folder}/{unique('f')}", content=content)


@edges.tries("Files", "A lock's life", 86_400)
@pytest.mark.parametrize(("asked", "given"), [(86_399, 86_399), (86_400, 86_400), (86_401, 86_400)])
def test_the_life_of_a_lock(at, asked, given):
    content, target = "<lockinfo><lockscope><shared/></lockscope></lockinfo>", f"{at.folder}/{unique('f')}"
    before = datetime.now(UTC)
    ok(at.me.request("LOCK", target, content=content, headers={"Timeout": f"Second-{asked}"}))
    with at.database.reading() as connection:
        locked = WriteLock.path == target.partition("/api/webdav/")[2]
        until = connection.execute(select(WriteLock.expires_at).where(locked)).scalar_one()
    assert before <= until - timedelta(seconds=given) <= datetime.now(UTC)


@edges.at("Files", "A form", 10_000, 413)
def parts_of_a_form(at, count):
    fields = [("action", "set_status"), ("status", "Active"), *[("x", "x")] * (count - 2)]
    return at.me.post(at.folder, files=[(name, (None, value)) for name, value in fields])


@edges.at("Files", "A form", 10 * MIB, 413)
def fields_of_a_form(at, size):
    fields = {"action": "set_status", "status": "Active", "x": "x" * (size - len("set_statusActive"))}
    return at.me.post(at.folder, files={name: (None, value) for name, value in fields.items()})


@edges.at("Files", "A share link", default("share_link_max_days"))
def days_of_a_share_link(at, days):
    until = datetime.now(UTC) + timedelta(days=days)
    return at.me.post("/api/shares", json={"path": "limits", "expiresAt": until.isoformat()})


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
