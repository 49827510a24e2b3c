from dataclasses import replace

import httpx
import pytest
from sqlalchemy import select

from app.errors import Forbidden
from app.repository import events, files, removal, transfer, tree
from app.store.prepared import Prepared
from app.web.application import create_app
from app.web.in_process import InProcessTransport
from app.web.webdav import propfind
from tests.support.files import names
from tests.support.hubs import ADMIN_PASSWORD


def test_features_above_hear_of_every_change(site, steward):
    heard = []
    site.events.subscribe(events.NodeEvent, lambda _, event: heard.append(type(event).__name__))

    def events_of(change, *arguments):
        heard.clear()
        steward.do(change, *arguments)
        return heard

    blob = site.blobs.put([b"x"])
    assert events_of(files.write, "data/a/file", blob) == ["NodeCreated", "NodeCreated"]
    assert events_of(files.write, "data/a/file", blob) == ["VersionAdded"]
    assert events_of(transfer.copy, "data/a", "data/b") == ["NodeCreated"]
    assert events_of(transfer.move, "data/b", "data/c") == ["NodeMoved"]
    assert events_of(removal.delete, "data/c") == ["NodeDeleted"]
    assert events_of(removal.purge, "data/c") == ["NodePurged"]
    assert events_of(removal.delete, "data/a/file") == ["NodeDeleted"]
    assert events_of(files.write, "data/a/file", blob) == ["NodeRestored", "VersionAdded"]


def test_collection_is_copied_whole(site, steward):
    for path in ("data/top", "data/top", "data/a/below"):
        steward.write(path)

    copy_id = steward.do(transfer.copy_collection, "data", "data 2")

    found = {path: (entry.version, entry.collection_id) for path, entry in tree.walk(site, copy_id)}
    assert found == {"top": (1, copy_id), "a": (0, copy_id), "a/below": (1, copy_id)}


def test_long_directory_is_read_page_by_page(site, steward, monkeypatch):
    monkeypatch.setattr(propfind, "PAGE", 3)
    monkeypatch.setattr(propfind, "_UNUSUAL_PER_PAGE", 1)
    monkeypatch.setattr(tree, "_WALK_PAGE", 3)
    for name in ("a", "b/inside", "c/inside", "d", "e", "f", "g", "h"):
        steward.write(f"data/{name}")

    with httpx.Client(transport=InProcessTransport(create_app(site)), auth=("admin", ADMIN_PASSWORD)) as client:
        assert names(client, site.url("/api/webdav/data")) == list("abcdefgh")
    with site.read() as db:
        top = tree.find(db, "data")
    assert sorted(path for path, _ in tree.walk(site, top.id)) == sorted([*"abcdefgh", "b/inside", "c/inside"])


def test_read_only_credential_is_refused_before_a_byte_is_stored(site, steward):
    with site.read() as db, pytest.raises(Forbidden):
        files.check_write(db, replace(steward.user, read_only=True), "data/a")


def test_prepared_query_gives_what_sqlalchemy_gives(site, steward):
    steward.write("data/a")

    with site.read() as db:
        query = tree.ENTRIES.add_columns(tree.LIVE).where(tree.nodes.c.created_at <= db.now).order_by(tree.nodes.c.id)
        assert Prepared(query).all(db) == list(map(tuple, db.execute(query))) != []
        assert Prepared(select(tree.nodes.c.id).where(tree.nodes.c.name == "none")).first(db) is None
