"""The hub below a path that begins like its own routes, behind a real nginx with the manual's settings."""

import os
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest

from app.web.application import create_app
from app.web.in_process import InProcessTransport
from tests.operations.damage import blob_file, flip_a_bit
from tests.support.files import below, move, names, new_collection
from tests.support.hubs import ADMIN_PASSWORD, Person, ok
from tests.support.loopback import free_port
from tests.support.nginx import from_the_manual, running_nginx
from tests.support.outside import tool
from tests.support.publishing import publish

LONG_NAME = "🧬" * 251 + ".csv"
TURTLE, HTML = {"Accept": "text/turtle"}, {"Accept": "text/html"}


@pytest.fixture(scope="module")
def hub(start_hub):
    tool("nginx")
    port = free_port()
    started = start_hub(public_url=f"http://127.0.0.1:{port}/fdp", job_threads=0)
    started.proxy_port = port
    return started


@pytest.fixture(scope="module", params=["takes the path off", "leaves the path on"])
def site(hub, request, tmp_path_factory):
    block = from_the_manual(hub.port, "/fdp/", strips=request.param == "takes the path off")
    url = hub.settings["public_url"]
    with (
        running_nginx(tmp_path_factory.mktemp("nginx"), hub.proxy_port, block),
        closing(Person(f"{url}/", "admin", ADMIN_PASSWORD)) as admin,
    ):
        yield SimpleNamespace(url=url, admin=admin, get=hub.anonymous.get, workspace=hub.new_workspace())


def test_the_record_the_fdp_and_the_pages_are_at_their_addresses(hub, site):
    dataset = publish(site.admin, site.workspace)

    assert dataset.iri.startswith(f"{site.url}/fdp/dataset/")
    assert dataset.title in ok(site.get(dataset.iri, headers=TURTLE)).text
    assert "FAIRDataPoint" in ok(site.get(f"{site.url}/fdp", headers=TURTLE)).text
    assert ok(site.get(f"{site.url}/", headers=HTML)).headers["Content-Type"].startswith("text/html")
    assert "Identify" in ok(site.get(f"{site.url}/oai?verb=Identify")).text
    assert "PROXY_STRIPS_PATH" in hub.log.read_text()


def test_large_bodies_and_awkward_names_pass(site):
    content, name = os.urandom(3_000_000), "50% a+b #1?.bin"
    collection = new_collection(site.admin, site.workspace, {name: content})

    move(site.admin, below(collection, name), below(collection, f"é {name}"), 201)

    assert names(site.admin, collection) == [f"é {name}"]
    assert ok(site.admin.get(below(collection, f"é {name}"))).content == content


def test_a_file_with_the_longest_name_is_downloaded(site):
    dataset = publish(site.admin, site.workspace, {LONG_NAME: b"a,b\n"})

    assert ok(site.get(f"{site.url}/datasets/{dataset.id}/files/{LONG_NAME}")).content == b"a,b\n"


@pytest.mark.parametrize(("filters", "comes_back"), [(60, True), (800, True), (1100, False)])
def test_a_long_address_leads_to_the_sign_in_page(site, filters, comes_back):
    address = "/metadata-views?" + "&".join(f"site=https%3A%2F%2Fexample.org%2Fsites%2F{n}" for n in range(filters))

    sign_in = ok(site.get(site.url + address, headers=HTML), 302).headers["Location"]

    assert "password" in ok(site.get(sign_in, headers=HTML)).text
    assert parse_qs(urlsplit(sign_in).query) == ({"next": [address]} if comes_back else {})


def test_a_damaged_download_breaks_off_behind_it_too(hub, site):
    collection = new_collection(site.admin, site.workspace, {"a": (content := os.urandom(1_000_000))})
    flip_a_bit(blob_file(hub.data, content))

    with pytest.raises(httpx.TransportError):
        site.admin.get(f"{collection}?format=zip")


@pytest.mark.parametrize(
    ("strips", "page", "json"), [(True, "/datasets", "/api/datasets"), (False, "/api/datasets", "/api/api/datasets")]
)
def test_the_setting_decides_what_can_be_read_in_two_ways(open_site, strips, page, json):
    site = open_site(public_url="https://example.org/api", proxy_strips_path=strips)

    with httpx.Client(transport=InProcessTransport(create_app(site)), base_url="http://behind") as proxy:
        assert ok(proxy.get(page)).headers["Content-Type"].startswith("text/html")
        assert ok(proxy.get(json)).json()["total"] == 0
    assert site.outbound.request("GET", site.url("/api/datasets")).json()["total"] == 0
