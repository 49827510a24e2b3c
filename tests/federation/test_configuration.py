import pytest

from app.errors import ConfigurationError
from app.settings import load_settings
from tests.support.hubs import ok

ROUTES = ["features", "config", "services", "storages", "metadata-sources", "status", "icons/dot", "iconsvg/dot"]


@pytest.mark.parametrize("route", [*ROUTES, "storages/shelf/webdav", "metadata-sources/spy/views", "extra-storage"])
def test_every_route_needs_a_user(front, route):
    ok(front.anonymous.get(f"/api/{route}/"), 401)


def test_a_hub_without_settings_offers_nothing(user):
    for route in ("features", "services", "storages", "metadata-sources"):
        assert ok(user.get(f"/api/{route}/")).json() == []
    assert ok(user.get("/api/status")).content == b""
    ok(user.get("/api/icons/dot"), 404)
    ok(user.request("PROPFIND", "/api/storages/shelf/webdav"), 404)
    assert "FEATURES" in ok(user.request("PROPFIND", "/api/extra-storage/"), 503).text


def test_the_settings_are_told_without_their_secrets(front, partner):
    told = {route: ok(front.admin.get(f"/api/{route}/")) for route in ROUTES}

    assert told["features"].json() == ["ExtraStorage"]
    assert told["config"].json() == {"maxFileSize": "1GB", "maxFileSizeBytes": 1073741824}
    assert told["services"].json() == [
        {"name": "Notebooks", "url": "https://lab.example.org/user/${username}", "iconPath": "/api/icons/dot"}
    ]
    assert told["storages"].json()[0]["searchPath"] is None
    assert told["storages"].json()[2] == {
        "name": "partner",
        "label": "Partner",
        "path": "/api/storages/partner/webdav",
        "searchPath": "/api/storages/partner/search",
        "rootDirectoryIri": f"{partner.url}/api/webdav/",
    }
    assert told["metadata-sources"].json()[:2] == [
        {"name": "own", "label": "Our metadata", "path": None, "iconPath": None},
        {
            "name": "partner",
            "label": "Partner metadata",
            "path": "/api/metadata-sources/partner",
            "iconPath": "/api/icons/dot",
        },
    ]
    assert not any("shelf password" in each.text or "for the spy" in each.text for each in told.values())


@pytest.mark.parametrize("route", ["icons", "iconsvg"])
def test_an_icon_cannot_run_a_script(front, route):
    icon = ok(front.admin.get(f"/api/{route}/dot"))

    assert icon.text.startswith("<svg") and icon.headers["Content-Type"].startswith("image/svg+xml")
    assert icon.headers["Content-Security-Policy"].startswith("sandbox;")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("features: [Extra]", "features may hold"),
        ("storages: [{name: a, url: 'ftp://example.org'}]", "not an http"),
        ("storages: [{name: a, url: 'https://me:secret@example.org'}]", "no query, fragment or login"),
        ("storages: [{name: a/b, url: 'https://example.org'}]", "storages: 0: name"),
        ("storages: [{name: a, url: 'https://example.org', serch-url: x}]", "serch_url"),
        ("storages: [{name: a, url: 'https://example.org', token: t, credentials: hub}]", "either"),
        ("metadata-sources: [{name: a}, {name: a}]", "same name"),
        ("services: [{name: a, url: 'javascript:alert(1)'}]", "not an http"),
        ("services: [{name: a, url: 'https://example.org', icon-name: b}]", "icons has no entry b"),
    ],
)
def test_a_mistake_in_the_settings_is_named(tmp_path, text, cause):
    (tmp_path / "site.yaml").write_text(text)

    with pytest.raises(ConfigurationError, match=cause):
        load_settings(tmp_path / "site.yaml")
