import pytest

from tests.support.hubs import ok, unique


def status_with(hub, username, password):
    return hub.anonymous.get("/api/users/current", auth=(username, password)).status_code


def test_new_user_has_the_default_roles_and_no_nulls(hub):
    username = unique("new")

    created = ok(hub.admin.post("/api/users/", json={"username": username, "password": "wachtwoord é:1"}), 201).json()

    assert created == {
        "iri": f"{hub.url}/iri/{created['id']}",
        "id": created["id"],
        "name": username,
        "username": username,
        "isSuperadmin": False,
        "isAdmin": False,
        "canViewPublicMetadata": True,
        "canViewPublicData": False,
        "canAddSharedMetadata": False,
        "canQueryMetadata": False,
    }
    assert created in hub.admin.get("/api/users").json()
    assert status_with(hub, username, "wachtwoord é:1") == 200


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({"username": "admin"}, 409),
        ({"username": "a b"}, 400),
        ({"password": "short"}, 400),
        ({"email": "x"}, 400),
        ({"name": "a\0"}, 400),
    ],
)
def test_unfit_account_is_refused(hub, fields, status):
    ok(hub.admin.post("/api/users/", json={"username": unique("u"), "password": "long enough", **fields}), status)


def test_only_an_admin_manages_users(user):
    ok(user.post("/api/users/", json={"username": unique("u"), "password": "long enough"}), 403)
    ok(user.patch("/api/users/", json={"id": user.id, "isAdmin": True}), 403)


def test_roles_imply_each_other_and_stay_consistent(hub, user):
    ok(hub.admin.patch("/api/users/", json={"id": user.id, "isAdmin": True}), 204)
    refusal = ok(hub.admin.patch("/api/users/", json={"id": user.id, "canViewPublicData": False}), 400)

    assert refusal.json()["message"] == "Inconsistent organisation-level roles"
    assert user.get("/api/users/current").json()["canViewPublicData"] is True
    ok(hub.admin.patch("/api/users/", json={"id": "unknown"}), 404)


@pytest.mark.parametrize("change", [{"isAdmin": False}, {"disabled": True}, {"password": "taken over"}])
def test_another_admin_cannot_unseat_the_superadmin(hub, change):
    ok(hub.new_user(isAdmin=True).patch("/api/users/", json={"id": hub.admin.id, **change}), 400, 403)

    assert hub.admin.get("/api/users/current").json()["isAdmin"] is True


def test_disabled_user_is_out_at_once_and_can_come_back(hub, user):
    token = user.post("/api/tokens", json={"name": "script"}).json()["token"]

    ok(hub.admin.patch("/api/users/", json={"id": user.id, "disabled": True}), 204)
    assert (status_with(hub, user.username, user.password), status_with(hub, user.username, token)) == (401, 401)
    ok(hub.admin.patch("/api/users/", json={"id": user.id, "disabled": False}), 204)
    assert (status_with(hub, user.username, user.password), status_with(hub, user.username, token)) == (200, 200)


def test_changing_the_password_needs_the_old_one_and_ends_it(hub, user):
    change = {"currentPassword": "not this one", "newPassword": "a new password"}
    ok(user.put("/api/users/current/password", json=change), 403)

    ok(user.put("/api/users/current/password", json=change | {"currentPassword": user.password}), 204)

    assert status_with(hub, user.username, user.password) == 401
    assert status_with(hub, f"{user.username}@example.org", "a new password") == 200


def test_guessing_is_stopped_until_an_admin_resets_the_password(hub, user):
    assert {status_with(hub, user.username, f"guess {number}") for number in range(10)} == {401}

    blocked = ok(user.get("/api/users/current"), 429)

    assert 0 < int(blocked.headers["Retry-After"]) <= 900
    ok(hub.admin.patch("/api/users/", json={"id": user.id, "password": "reset by admin"}), 204)
    assert status_with(hub, user.username, "reset by admin") == 200


def test_command_line_manages_accounts_beside_the_running_hub(hub):
    username = unique("shell")

    assert hub.run("user", "add", username, "--admin", "--password", "first password").returncode == 0
    assert hub.run("user", "password", username, stdin="second password\n" * 2).returncode == 0
    assert (status_with(hub, username, "first password"), status_with(hub, username, "second password")) == (401, 200)
    assert hub.run("user", "disable", username).returncode == 0
    assert f"{username}\t{username}\t\tdisabled" in hub.run("user", "list").stdout


@pytest.mark.parametrize(
    ("route", "fields", "field"),
    [
        ("/api/users/", {"username": "admin", "password": "long enough"}, "username"),
        ("/api/users/", {"username": "fielded", "password": "long enough", "email": "x"}, "email"),
        ("/api/catalogs/", {"title": "Soil", "homepage": "no address"}, "homepage"),
        ("/api/archives/", {"name": "far", "protocol": "sword2", "dialect": "generic", "url": "ftp://x"}, "url"),
        (
            "/api/harvest/sources",
            {"name": "far", "protocol": "oai-pmh", "url": "https://example.org/oai", "metadataPrefix": "a b"},
            "metadataPrefix",
        ),
    ],
)
def test_a_refusal_names_its_field(hub, route, fields, field):
    assert hub.admin.post(route, json=fields).json()["field"] == field
