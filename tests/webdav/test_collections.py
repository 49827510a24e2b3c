from contextlib import closing

import pytest

from tests.support.files import (
    SHOW_DELETED,
    action,
    copy,
    grant,
    history,
    move,
    names,
    new_collection,
    properties,
    publish_data,
    put,
)
from tests.support.hubs import ok, unique
from tests.webdav.support import LOCK_INFO, path_of

ROOT = "/api/webdav/"


def test_new_collection(user, colleague, workspace, collection):
    assert properties(user, collection).items() >= {
        "status": "Active",
        "accessMode": "Restricted",
        "access": "Manage",
        "canManage": "TRUE",
        "canUndelete": "FALSE",
        "ownedBy": workspace,
        "createdBy": user.iri,
        "userPermissions": f"{user.iri} Manage",
        "workspacePermissions": "",
        "availableStatuses": "Active,ReadOnly,Archived",
        "availableAccessModes": "Restricted,MetadataPublished",
    }.items()  # fmt: skip
    assert path_of(collection)[1:] in names(user, ROOT)
    assert path_of(collection)[1:] not in names(colleague, ROOT)


def test_refusals_to_create_one(user, outsider, workspace, collection):
    def create(person, url, status, owner=workspace):
        ok(person.request("MKCOL", url, headers={"Owner": owner} if owner else {}), status)

    create(user, ROOT + unique("c"), 400, owner=None)
    create(user, ROOT + unique("c"), 400, owner="http://example.org/unknown")
    create(user, ROOT + "x" * 128, 400)
    create(outsider, ROOT + unique("c"), 403)
    create(user, collection, 405)
    create(user, collection, 405, owner=None)
    user.delete(collection)
    create(user, collection, 409)


@pytest.mark.parametrize(
    ("level", "statuses"),
    [
        ("None", [403, 403, 403, 403, 403, 403]),
        ("List", [207, 404, 403, 403, 403, 403]),
        ("Read", [207, 404, 200, 200, 403, 403]),
        ("Write", [207, 404, 200, 200, 204, 403]),
        ("Manage", [207, 404, 200, 200, 204, 200]),
    ],
)
@pytest.mark.parametrize("through_workspace", [False, True])
def test_each_level(user, colleague, workspace, collection, level, statuses, through_workspace):
    put(user, f"{collection}/a")
    grant(user, collection, workspace if through_workspace else colleague.iri, level)

    answers = [
        colleague.request("PROPFIND", collection),
        colleague.get(f"{collection}/missing"),
        colleague.get(f"{collection}/a"),
        colleague.get(f"{collection}?format=zip"),
        colleague.put(f"{collection}/a", content=b"x"),
        colleague.post(collection, data={"action": "set_access_mode", "mode": "Restricted"}),
    ]

    assert [answer.status_code for answer in answers] == statuses


def test_list_shows_no_checksums(user, colleague, collection):
    put(user, f"{collection}/a")
    grant(user, collection, colleague.iri, "List")

    assert "sha256" not in colleague.request("PROPFIND", collection).text
    assert colleague.get("/api/versions/", params={"path": f"{collection}/a"}).json()[0]["sha256"] is None


def test_admin_lists_but_neither_reads_nor_manages(hub, user, workspace, collection):
    put(user, f"{collection}/a")
    ok(hub.admin.patch("/api/workspaces/users/", json={"workspace": workspace, "user": hub.admin.iri, "role": "None"}))

    assert names(hub.admin, collection) == ["a"]
    ok(hub.admin.get(f"{collection}/a"), 403)
    ok(hub.admin.delete(collection), 403)
    action(hub.admin, collection, "set_status", 403, status="ReadOnly")


def test_only_the_owners_people_get_write(hub, user, outsider, collection):
    for principal in (outsider.iri, hub.new_workspace()):
        action(user, collection, "set_permission", 400, principal=principal, access="Write")
        grant(user, collection, principal, "Read")
    action(user, collection, "set_permission", 400, principal="http://example.org/nobody", access="Read")
    action(user, collection, "set_permission", 400, principal=outsider.iri, access="Edit")

    assert properties(user, collection)["userPermissions"] == f"{user.iri} Manage,{outsider.iri} Read"


def test_new_owner(hub, user, colleague, workspace, collection):
    new_owner = hub.new_workspace(user)
    grant(user, collection, colleague.iri, "Write")
    grant(user, collection, workspace, "Write")

    action(user, collection, "set_owned_by", owner=new_owner)

    found = properties(user, collection)
    assert (found["ownedBy"], found["workspacePermissions"]) == (new_owner, "")
    assert found["userPermissions"] == f"{user.iri} Manage,{colleague.iri} Read"


def test_status_and_mode_transitions(hub, user, outsider, collection):
    put(user, f"{collection}/a")
    action(user, collection, "set_status", 409, status="Deleted")
    action(user, collection, "set_access_mode", 409, mode="DataPublished")
    action(hub.admin, collection, "unpublish", 409)
    action(user, collection, "set_status", status="Closed")
    assert properties(user, collection)["status"] == "Archived"
    ok(user.get(f"{collection}/a"), 403)

    publish_data(user, collection)
    publish_data(user, collection)

    found = properties(user, collection)
    assert (found["availableStatuses"], found["availableAccessModes"]) == ("ReadOnly", "DataPublished")
    assert properties(outsider, collection)["access"] == "List"
    action(user, collection, "set_status", 409, status="Active")
    action(user, collection, "set_access_mode", 409, mode="Restricted")
    action(user, collection, "unpublish", 403)
    move(user, collection, ROOT + unique("c"), 400)
    ok(user.delete(collection), 403)

    action(hub.admin, collection, "unpublish")
    assert properties(user, collection)["accessMode"] == "MetadataPublished"


@pytest.mark.parametrize("state", ["ReadOnly", "Archived", "published"])
def test_frozen_collection_cannot_be_changed_by_any_route(hub, user, workspace, collection, state):
    file, other = f"{collection}/a", new_collection(user, workspace, {"b": b"b"})
    put(user, file, b"one")
    put(user, f"{collection}/deleted")
    user.delete(f"{collection}/deleted")
    publish_data(user, collection) if state == "published" else action(user, collection, "set_status", status=state)
    before = user.request("PROPFIND", collection, headers=SHOW_DELETED).text
    patch = '<propertyupdate xmlns="DAV:"><set><prop><a xmlns="urn:x"/></prop></set></propertyupdate>'

    for person in (user, hub.admin):
        ok(person.put(file, content=b"two"), 403)
        ok(person.request("MKCOL", f"{collection}/new"), 403)
        ok(person.delete(file), 403)
        ok(person.delete(f"{collection}/deleted", headers=SHOW_DELETED), 403)
        ok(person.request("PROPPATCH", file, content=patch), 403)
        ok(person.request("LOCK", file, content=LOCK_INFO), 403)
        ok(person.request("LOCK", f"{collection}/new", content=LOCK_INFO), 403)
        ok(person.post(collection, data={"action": "upload_files"}, files={"new": b"x"}), 403)
        move(person, file, f"{other}/out", 403)
        move(person, f"{other}/b", file, 403, overwrite=True)
        copy(person, f"{other}/b", f"{collection}/new", 403)
        action(person, collection, "delete_all_in_directory", 403)
        action(person, file, "revert", 403, version=1)
        action(person, f"{collection}/deleted", "undelete", 403)

    assert user.request("PROPFIND", collection, headers=SHOW_DELETED).text == before


def test_collection_is_deleted_undeleted_and_purged(hub, user, workspace, collection):
    put(user, f"{collection}/a", b"one")

    ok(user.delete(collection), 204)

    ok(user.request("PROPFIND", collection), 404)
    ok(user.get(f"{collection}/a", headers=SHOW_DELETED), 403)
    assert properties(user, collection, headers=SHOW_DELETED)["status"] == "Deleted"
    action(user, collection, "undelete", 403)
    ok(user.delete(collection, headers=SHOW_DELETED), 403)

    action(hub.admin, collection, "undelete")
    assert properties(user, collection)["status"] == "Archived"
    action(user, collection, "set_status", status="Active")
    assert history(user, f"{collection}/a") == [b"one"]

    ok(user.delete(collection), 204)
    ok(hub.admin.delete(collection, headers=SHOW_DELETED), 204)
    assert names(user, new_collection(user, workspace, name=path_of(collection)[1:]), headers=SHOW_DELETED) == []


def test_rename(user, colleague, workspace, collection):
    put(user, f"{collection}/a/b", b"one")
    grant(user, collection, colleague.iri, "Write")
    other, renamed = new_collection(user, workspace), f"{collection}-renamed"

    move(colleague, collection, renamed, 403)
    move(user, collection, other, 409, overwrite=True)
    move(user, collection, f"{other}/inside", 400)
    copy(user, collection, renamed, 403)
    move(user, collection, renamed, 201)

    assert colleague.get(f"{renamed}/a/b").content == b"one"
    ok(user.get(collection), 404)


def test_malformed_actions(user, collection):
    put(user, f"{collection}/a")

    ok(user.post(collection), 400)
    action(user, collection, "dance", 400)
    action(user, collection, "set_status", 400)
    action(user, collection, "set_status", 400, status="Open")
    action(user, f"{collection}/a", "set_status", 400, status="Active")
    action(user, ROOT, "set_status", 400, status="Active")
    ok(user.delete(ROOT), 403)


def test_anonymous_caller_is_challenged_and_never_redirected(hub, collection):
    for method in ("GET", "PROPFIND", "PUT", "POST", "DELETE", "LOCK"):
        refusal = ok(hub.anonymous.request(method, f"{collection}/a", headers={"Accept": "text/html"}), 401)
        assert "Basic" in refusal.headers["WWW-Authenticate"]


def test_revoked_token_stops_reading_at_once(hub, user, collection):
    token = ok(user.post("/api/tokens/", json={"name": unique("sync"), "readOnly": True})).json()
    bearer = {"Authorization": f"Bearer {token['token']}"}
    ok(hub.anonymous.put(f"{collection}/a", content=b"x", headers=bearer), 403)
    ok(hub.anonymous.get(collection, headers=bearer), 200)

    ok(user.delete(f"/api/tokens/{token['id']}"))

    ok(hub.anonymous.get(collection, headers=bearer), 401)


def test_the_roots_dates_and_etag_follow_only_what_the_caller_may_list(hub, user, workspace):
    with closing(hub.new_user(canViewPublicMetadata=False, canViewPublicData=False)) as person:
        empty = properties(person, ROOT)
        collection = new_collection(user, workspace)
        assert properties(person, ROOT) == empty

        grant(user, collection, person.iri, "List")
        shown, inner = properties(person, ROOT), properties(person, collection)
        put(user, f"{collection}/a")

        assert [shown[name] for name in ("creationdate", "getlastmodified")] == [
            inner[name] for name in ("creationdate", "getlastmodified")
        ]
        assert len({empty["getetag"], shown["getetag"], properties(person, ROOT)["getetag"]}) == 3
