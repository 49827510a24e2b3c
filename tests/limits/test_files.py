"""The limits of WebDAV, resumable uploads and share links, from just below and just above."""

import base64
from datetime import UTC, datetime, timedelta

import pytest

from tests.limits.edges import FILE_BYTES, MIB, Edges, check, named, padded
from tests.support.files import put
from tests.support.hubs import unique

FLAT = {"Depth": "0"}
edges = Edges()


@edges.at(FILE_BYTES, 413, documented=False)
def file(at, size):
    return at.me.put(f"{at.folder}/{unique('f')}", content=bytes(size))


@edges.at(FILE_BYTES, 413, documented=False)
def file_of_unstated_length(at, size):
    return at.me.put(f"{at.folder}/{unique('f')}", content=iter([bytes(size)]))


def new_upload(at, size, metadata_size=0):
    described = f"path {base64.b64encode(unique('limits/f').encode()).decode()},x ".ljust(metadata_size, "A")
    tus = {"Tus-Resumable": "1.0.0", "Upload-Length": str(size), "Upload-Metadata": described.strip()}
    return at.me.post("/api/uploads", headers=tus)


edges.at(FILE_BYTES, 413, documented=False)(new_upload)


@edges.at(8192)
def upload_metadata(at, size):
    return new_upload(at, 1, size)


@edges.at(255)
def name_of_a_file(at, size):
    return at.me.put(f"{at.folder}/{named(size)}")


@edges.at(127)
def name_of_a_collection(at, size):
    return at.me.request("MKCOL", f"/api/webdav/{named(size)}", headers={"Owner": at.workspace})


@edges.at(2048)
def path(at, size):
    return at.me.put("/api/webdav/" + ("limits/" + "directory/" * 200).ljust(size, "x"))


@edges.at(MIB, 413)
def xml_body(at, size):
    return at.me.request("PROPFIND", at.folder, content=padded("<propfind><allprop/></propfind>", size), headers=FLAT)


@edges.at(256)
def xml_nesting(at, depth):
    inner = "<a>" * (depth - 1) + "</a>" * (depth - 1)
    return at.me.request("PROPFIND", at.folder, content=f"<propfind><allprop/>{inner}</propfind>", headers=FLAT)


@edges.at(8000)
def names_in_a_propfind(at, size):
    wanted = f"<d:propfind xmlns:d='DAV:'><d:prop><{'x' * size}/></d:prop></d:propfind>"
    return at.me.request("PROPFIND", at.folder, content=wanted, headers=FLAT)


def set_properties(at, properties):
    put(at.me, target := f"{at.folder}/{unique('f')}")
    update = f"<d:propertyupdate xmlns:d='DAV:'><d:set><d:prop>{properties}</d:prop></d:set></d:propertyupdate>"
    return at.me.request("PROPPATCH", target, content=update)


@edges.at(200, 507)
def client_properties(at, count):
    return set_properties(at, "".join(f"<p{each}/>" for each in range(count)))


@edges.at(1000, 413)
def name_of_a_client_property(at, size):
    return set_properties(at, f"<{'p' * size}/>")


@edges.at(100)
def lists_in_an_if_header(at, count):
    return at.me.put(f"{at.folder}/{unique('f')}", headers={"If": " ".join(["(Not <urn:x>)"] * count)})


@edges.at(25, 423)
def shared_locks(at, count):
    target, shared = f"{at.folder}/{unique('f')}", "<lockinfo><lockscope><shared/></lockscope></lockinfo>"
    return [at.me.request("LOCK", target, content=shared) for _ in range(count)][-1]


@edges.at(10_000, 413)
def parts_of_a_form(at, count):
    fields = [("action", "set_status"), ("status", "Active"), *[("x", "x")] * (count - 2)]
    return at.me.post(at.folder, files=[(name, (None, value)) for name, value in fields])


@edges.at(10 * MIB, 413)
def fields_of_a_form(at, size):
    fields = {"action": "set_status", "status": "Active", "x": "x" * (size - len("set_statusActive"))}
    return at.me.post(at.folder, files={name: (None, value) for name, value in fields.items()})


@edges.at(2048)
def owner_of_a_lock(at, size):
    owner = "<owner>".ljust(size - len("</owner>"), "x") + "</owner>"
    content = f"<lockinfo><lockscope><shared/></lockscope>{owner}</lockinfo>"
    return at.me.request("LOCK", f"{at.folder}/{unique('f')}", content=content)


@edges.at(365)
def days_of_a_share_link(at, days):
    until = datetime.now(UTC) + timedelta(days=days)
    return at.me.post("/api/shares", json={"path": "limits", "expiresAt": until.isoformat()})


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
