"""The limits of resumable uploads. What would take thousands of requests is put into the tables."""

import base64

import pytest
from sqlalchemy import insert, select, update

from app.repository.tables import Upload
from tests.limits.edges import Edges, check
from tests.limits.lowered import FILE_BYTES
from tests.support.files import new_collection
from tests.support.hubs import ok, unique
from tests.webdav import tus

edges = Edges()


@edges.at("Files", "A file", FILE_BYTES, 413)
def new_upload(at, size, metadata_size=0):
    described = f"path {base64.b64encode(unique('limits/f').encode()).decode()},x ".ljust(metadata_size, "A")
    tus = {"Tus-Resumable": "1.0.0", "Upload-Length": str(size), "Upload-Metadata": described.strip()}
    return at.me.post("/api/uploads", headers=tus)


@edges.at("Files", "`Upload-Metadata`", 8192)
def upload_metadata(at, size):
    return new_upload(at, 1, size)


def row_of(upload):
    return Upload.id == upload.rstrip("/").rpartition("/")[2]


@edges.tries("Files", "Unfinished resumable", 1000)
def test_unfinished_uploads_of_one_user(at):
    user, name = at.hub.new_user(), unique("data")
    new_collection(user, at.hub.new_workspace(user), name=name)
    first = tus.create(user, 1, path=f"{name}/first")
    with at.database.writing() as connection:
        row = connection.execute(select(Upload).where(row_of(first))).mappings().one()
        connection.execute(insert(Upload), [{**row, "id": unique("upload")} for _ in range(998)])

    tus.create(user, 1, 201, path=f"{name}/last")
    tus.create(user, 1, 409, path=f"{name}/more")
    tus.send(user, first, 0, b"x")
    tus.create(user, 1, 201, path=f"{name}/more")


@edges.tries("Files", "Parts of a resumable", 100_000)
def test_parts_of_an_upload(at):
    upload = tus.create(at.me, 3, path=f"limits/{(name := unique('f'))}")
    with at.database.writing() as connection:
        connection.execute(update(Upload).where(row_of(upload)).values(parts=99_999))

    tus.send(at.me, upload, 0, b"a", 204)
    tus.send(at.me, upload, 1, b"b", 413)
    tus.send(at.me, upload, 1, b"bc", 204)
    assert ok(at.me.get(f"{at.folder}/{name}")).content == b"abc"


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
