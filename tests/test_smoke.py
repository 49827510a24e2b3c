from tests.support.hubs import fairhaven, ok


def test_health_is_open_and_the_rest_is_not(hub):
    assert ok(hub.anonymous.get("/api/health/")).json() == {"status": "UP", "components": {}}
    refusal = ok(hub.anonymous.get("/api/users/current"), 401)

    assert refusal.json()["status"] == 401
    assert "Basic" in refusal.headers["WWW-Authenticate"]


def test_json_is_read_whatever_the_content_type(hub, user):
    body = f'{{"id": "{user.id}", "canQueryMetadata": "true", "unknown": 1}}'

    ok(hub.admin.patch("/api/users", content=body, headers={"Content-Type": "application/x-www-form-urlencoded"}), 204)

    assert user.get("/api/users/current").json()["canQueryMetadata"] is True


def test_bad_body_is_refused_with_its_cause(hub):
    assert "password" in ok(hub.admin.post("/api/users/", json={"username": "x"}), 400).json()["message"]
    ok(hub.admin.post("/api/users/", content=b"{"), 400)
    ok(hub.admin.post("/api/users/"), 400)
    ok(hub.admin.get("/api/nothing"), 404)


def test_member_sees_the_workspace(user, workspace):
    listed = next(each for each in user.get("/api/workspaces/").json() if each["iri"] == workspace)

    assert (listed["canCollaborate"], listed["canManage"], listed["summary"]["memberCount"]) == (True, False, 2)


def test_openapi_document_lists_the_routes(hub):
    assert "/api/workspaces" in ok(hub.admin.get("/api/schema/openapi.json")).json()["paths"]


def test_help_lists_the_commands():
    assert "serve" in fairhaven("--help").stdout
