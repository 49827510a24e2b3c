from tests.support.hubs import ok, unique


def listed(person, iri):
    return next((each for each in ok(person.get("/api/workspaces/")).json() if each["iri"] == iri), None)


def members(person, iri):
    return person.get("/api/workspaces/users/", params={"workspace": iri})


def test_admin_creates_a_workspace_and_manages_it(hub):
    code = unique("Lab ")

    created = ok(
        hub.admin.put("/api/workspaces/", json={"name": code, "title": "T", "description": "*Hi*"}), 200
    ).json()

    assert (created["code"], created["name"], created["title"], created["comment"]) == (code, code, "T", "*Hi*")
    assert [manager["username"] for manager in created["managers"]] == ["admin"]
    assert created["summary"] == {"totalCollectionCount": 0, "nonDeletedCollectionCount": 0, "memberCount": 1}
    assert (created["createdBy"], created["dateDeleted"]) == (hub.admin.iri, None)
    for refused in ({"code": code}, {"code": " "}, {}, {"code": unique("x"), "iri": created["iri"]}):
        ok(hub.admin.put("/api/workspaces/", json=refused), 400)


def test_member_cannot_manage_but_a_manager_can(hub, user, workspace):
    role = {"workspace": workspace, "user": user.iri, "role": "Manager"}
    ok(user.put("/api/workspaces/", json={"code": unique("x")}), 403)
    ok(user.patch("/api/workspaces/users/", json=role), 403)
    ok(user.patch("/api/workspaces/", json={"iri": workspace, "title": "Mine"}), 403)

    assert ok(hub.admin.patch("/api/workspaces/users/", json=role), 200).content == b""

    assert ok(user.patch("/api/workspaces/", json={"iri": workspace, "title": "Mine"})).json()["title"] == "Mine"
    assert members(user, workspace).json() == {hub.admin.iri: "Manager", user.iri: "Manager"}
    ok(user.patch("/api/workspaces/users/", json=role | {"user": f"{hub.url}/iri/unknown"}), 400)
    ok(user.delete("/api/workspaces/", params={"workspace": workspace}), 403)


def test_outsiders_see_by_their_role(hub, workspace):
    ok(hub.admin.patch("/api/workspaces/", json={"iri": workspace, "comment": "for members"}))
    viewer, blind = hub.new_user(), hub.new_user(canViewPublicMetadata=False)

    assert (listed(viewer, workspace)["canCollaborate"], listed(viewer, workspace)["comment"]) == (False, None)
    assert listed(blind, workspace) is None
    ok(members(blind, workspace), 403)
    ok(members(viewer, f"{hub.url}/iri/unknown"), 400)


def test_leaving_lowers_grants_to_read_and_a_workspace_with_collections_stays(hub, user, workspace):
    collection = f"/api/webdav/{unique('c')}"
    ok(user.request("MKCOL", collection, headers={"Owner": workspace}))
    ok(user.put(f"{collection}/a.txt", content=b"a"))

    ok(hub.admin.patch("/api/workspaces/users/", json={"workspace": workspace, "user": user.iri, "role": "None"}))

    ok(user.put(f"{collection}/b.txt", content=b"b"), 403)
    assert user.get(f"{collection}/a.txt").content == b"a"
    ok(hub.admin.delete("/api/workspaces/", params={"workspace": workspace}), 400)


def test_empty_workspace_is_deleted_by_query_or_form(hub, workspace):
    other = hub.new_workspace()

    ok(hub.admin.delete("/api/workspaces/", params={"workspace": workspace}), 204)
    ok(hub.admin.request("DELETE", "/api/workspaces", data={"workspace": other}), 204)

    assert listed(hub.admin, workspace) is listed(hub.admin, other) is None
    ok(hub.admin.delete("/api/workspaces/", params={"workspace": workspace}), 400)
