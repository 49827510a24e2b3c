from tests.support.files import SHOW_DELETED, action, copy, grant, mkcol, move, propfind, put
from tests.webdav.support import audit_records, path_of


def test_every_change_read_and_refusal_is_recorded(hub, user, outsider, collection):
    top = path_of(collection)
    mkcol(user, f"{collection}/a b")
    put(user, f"{collection}/one")
    user.get(f"{collection}/one")
    propfind(user, collection)
    copy(user, f"{collection}/one", f"{collection}/two")
    move(user, f"{collection}/two", f"{collection}/three")
    user.delete(f"{collection}/three")
    hub.admin.delete(f"{collection}/three", headers=SHOW_DELETED)
    outsider.get(f"{collection}/one?version=1")
    grant(user, collection, outsider.iri, "Read")
    outsider.put(f"{collection}/one", content=b"x")
    outsider.delete(f"{collection}/a b")
    move(outsider, f"{collection}/one", f"{collection}/mine", 403)
    action(outsider, collection, "set_status", 403, status="Archived")

    def record(event, person, path, success=True, **fields):
        return {"event": event, "user_id": person.id, "path": top + path, "success": str(success).lower(), **fields}

    expected = [
        record("FS_MKDIR", user, "", user_name=user.username, user_email=f"{user.username}@example.org"),
        record("FS_MKDIR", user, "/a b"),
        record("FS_WRITE", user, "/one"),
        record("FS_READ", user, "/one", version="1"),
        record("FS_COPY", user, "/one", destination=f"{top}/two"),
        record("FS_MOVE", user, "/two", destination=f"{top}/three"),
        record("FS_MARK_AS_DELETED", user, "/three"),
        record("FS_DELETE", hub.admin, "/three"),
        record("FS_READ", outsider, "/one", False, version="1"),
        record("FS_ACTION", user, "", action="set_permission", principal=outsider.iri, access="Read"),
        record("FS_WRITE", outsider, "/one", False),
        record("FS_DELETE", outsider, "/a b", False),
        record("FS_MOVE", outsider, "/one", False, destination=f"{top}/mine"),
        record("FS_ACTION", outsider, "", False, action="set_status", status="Archived"),
    ]
    found = audit_records(hub, top)
    assert [{key: each.get(key) for key in wanted} for each, wanted in zip(found, expected, strict=True)] == expected
