import os

from tests.support.files import action, copy, move, names, new_collection, purge, put
from tests.support.hubs import ok
from tests.webdav.support import is_stored


def set_quota(hub, workspace, size):
    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": size}))


def test_every_way_in_is_held_to_the_quota(hub, user, workspace, collection):
    elsewhere = new_collection(user, hub.new_workspace(user), {"directory/file": b"x" * 60})
    put(user, f"{collection}/directory/file", b"x" * 60)
    set_quota(hub, workspace, 100)
    content = os.urandom(41)

    assert "40 more bytes" in ok(user.put(f"{collection}/a", content=content), 507).text
    ok(user.put(f"{collection}/a", content=iter([content])), 507)
    ok(user.post(collection, data={"action": "upload_files"}, files={"a": content[:30], "b": content[:30]}), 507)
    copy(user, f"{collection}/directory", f"{collection}/a", 507)
    copy(user, f"{collection}/directory/file", f"{collection}/a", 507)
    move(user, f"{elsewhere}/directory", f"{collection}/a", 507)
    action(user, f"{collection}/directory/file", "revert", 507, version=1)
    action(user, elsewhere, "set_owned_by", 507, owner=workspace)

    assert names(user, collection) == ["directory"]
    assert not is_stored(hub, content)
    put(user, f"{collection}/a", content[:40])
    move(user, f"{collection}/a", f"{collection}/directory/file", 507, overwrite=True)
    move(user, f"{collection}/directory", f"{new_collection(user, workspace)}/moved", 201)


def test_purging_makes_room(hub, user, workspace, collection):
    set_quota(hub, workspace, 10)
    put(user, f"{collection}/a", b"x" * 10)

    purge(hub.admin, f"{collection}/a")

    assert user.get("/api/quotas/", params={"workspace": workspace}).json() == [
        {"workspace": workspace, "usedBytes": 0, "maxBytes": 10}
    ]
    ok(hub.admin.delete("/api/quotas/", params={"workspace": workspace}), 204)
    put(user, f"{collection}/a", b"x" * 11)


def test_quotas_are_set_by_admins_and_seen_by_members(hub, user, outsider, workspace):
    ok(user.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 1}), 403)
    ok(outsider.get("/api/quotas/", params={"workspace": workspace}), 403)
    for unfit in (-1, 2**70, "much"):
        ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": unfit}), 400)

    assert workspace in [each["workspace"] for each in user.get("/api/quotas/").json()]
    assert workspace not in [each["workspace"] for each in outsider.get("/api/quotas/").json()]
