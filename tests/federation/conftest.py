"""`front` is the hub under test. Its remotes are WsgiDAV, a second hub on the same provider, and a spy."""

import json
import threading
from contextlib import closing

import httpx
import pytest

from tests.support.hubs import HubProcess
from tests.support.loopback import Reply, serve
from tests.support.provider import identity_provider

ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="3"/></svg>'


@pytest.fixture(scope="session")
def provider():
    with identity_provider() as running:
        yield running


@pytest.fixture(scope="session")
def shelf(tmp_path_factory):
    """WsgiDAV, which wants a password. `.folder` is what it serves at `.url`; `/secret` is not for the hub."""
    from cheroot.wsgi import Server
    from wsgidav.wsgidav_app import WsgiDAVApp

    folder, secret = tmp_path_factory.mktemp("shelf"), tmp_path_factory.mktemp("secret")
    (secret / "keys.txt").write_text("not for the hub")
    config = {
        "provider_mapping": {"/shelf": str(folder), "/secret": str(secret)},
        "simple_dc": {"user_mapping": {"*": {"hub": {"password": "shelf password"}}}},
        "http_authenticator": {"accept_digest": False, "default_to_digest": False},
        "logging": {"enable": False},
    }
    server = Server(("127.0.0.1", 0), WsgiDAVApp(config), numthreads=4)
    server.prepare()
    threading.Thread(target=server.serve, daemon=True).start()
    server.folder, server.url = folder, f"http://127.0.0.1:{server.bind_addr[1]}/shelf"
    yield server
    server.stop()


@pytest.fixture(scope="session")
def spy():
    """Answers `.replies[path]`, or else an empty JSON object."""
    replies = {}
    with serve(lambda request: replies.get(request.path, Reply("{}"))) as server:
        server.replies = replies
        yield server


def _running(process):
    try:
        yield process.start()
    finally:
        process.stop()


@pytest.fixture(scope="session")
def partner(tmp_path_factory, provider):
    yield from _running(HubProcess(tmp_path_factory.mktemp("partner"), **provider.settings))


@pytest.fixture(scope="session")
def front(tmp_path_factory, provider, shelf, spy, partner):
    folder = tmp_path_factory.mktemp("front")
    (folder / "dot.svg").write_text(ICON)
    at_partner = {"url": f"{partner.url}/api/webdav/", "search-url": f"{partner.url}/api/search/files"}
    lists = {
        "icons": {"dot": str(folder / "dot.svg")},
        "services": {
            "one": {"name": "Notebooks", "url": "https://lab.example.org/user/${username}", "icon-name": "dot"}
        },
        "storages": [
            {"name": "shelf", "label": "The shelf", "url": shelf.url, "username": "hub", "password": "shelf password"},
            {"name": "locked", "url": shelf.url},
            {"name": "partner", "label": "Partner", "credentials": "provider", **at_partner},
            {"name": "open", "url": f"{spy.url}/open", "rootDirectoryIri": "https://example.org/files/"},
            {"name": "provider", "url": f"{spy.url}/provider", "credentials": "provider"},
            {"name": "trusted", "url": f"{spy.url}/trusted", "credentials": "hub", "searchUrl": f"{spy.url}/find"},
        ],
        "metadata_sources": [
            {"name": "own", "label": "Our metadata"},
            {"name": "partner", "label": "Partner metadata", "url": f"{partner.url}/api/", "icon-name": "dot"},
            {"name": "spy", "url": spy.url, "token": "for the spy"},
        ],
    }
    settings = {name: json.dumps(value) for name, value in lists.items()} | provider.settings
    yield from _running(
        HubProcess(folder, features="ExtraStorage", extra_storage_quota="1MB", max_file_size="1GiB", **settings)
    )


@pytest.fixture
def local(front):
    """A user with a built-in account."""
    with closing(front.new_user()) as person:
        yield person


@pytest.fixture
def client():
    """`client(hub, token=None, **options)`"""
    opened = []

    def open_one(hub, token=None, **options):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        opened.append(httpx.Client(base_url=hub.url, headers=headers, timeout=90, verify=False, **options))
        return opened[-1]

    yield open_one
    for each in opened:
        each.close()
