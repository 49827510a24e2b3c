"""The hub as an index. All that it is pinged about is on loopback."""

from datetime import timedelta

import pytest

from app.errors import TooManyRequests
from app.fdp.index import checks, entries
from tests.support import loopback
from tests.support.fdp import FDP, PREFIXES
from tests.support.hubs import ok, wait_for

ENTRIES = "/fdp/index/entries"
DOCUMENTS = {
    "/point": f"""{PREFIXES} <> a <{FDP.MetadataService}> ; dct:title "Harbour point" ;
        <{FDP.metadataCatalog}> </catalog> ; dct:publisher [ foaf:name "Harbour office" ] .""",
    "/catalog": f'{PREFIXES} <> a dcat:Catalog ; dct:title "Tides" ; dcat:dataset </tides> .',
    "/tides": f'{PREFIXES} <> a dcat:Dataset ; dct:title "Harbour tide tables" ; dct:description "Hourly." .',
    "/other": f'{PREFIXES} <> dct:title "Not a FAIR Data Point" .',
}


@pytest.fixture(scope="module")
def point():
    def answer(request):
        text = DOCUMENTS.get(request.path)
        return (
            loopback.Reply(text.encode(), 200, [("Content-Type", "text/turtle")])
            if text
            else loopback.Reply(status=404)
        )

    with loopback.serve(answer) as server:
        yield server


@pytest.fixture(scope="module")
def index(start_hub):
    return start_hub(fdp_index=True)


def pinged(index, url):
    ok(index.anonymous.post("/fdp/", json={"clientUrl": url}), 204)

    def checked():
        listed = index.anonymous.get(ENTRIES).json()["content"]
        return next(
            (each for each in listed if each["clientUrl"] == url.rstrip("/") and each["state"] != "UNKNOWN"), None
        )

    return wait_for(checked, "the check")


def test_a_ping_is_checked_and_listed_with_its_state(index, point):
    found = {path: pinged(index, point.url + path) for path in ("/point/", "/other", "/gone")}

    assert [each["state"] for each in found.values()] == ["ACTIVE", "INVALID", "UNREACHABLE"]
    assert found["/point/"]["currentMetadata"]["metadata"]["publisherName"] == "Harbour office"
    assert found["/gone"]["problem"] is None
    assert "404" in index.admin.get(f"{ENTRIES}/{found['/gone']['uuid']}").json()["problem"]
    assert index.anonymous.get(f"{ENTRIES}?state=invalid").json()["page"]["totalElements"] == 1
    assert index.anonymous.get(f"{ENTRIES}/info").json()["entriesCount"]["ALL"] == 3


def test_an_accepted_entry_is_harvested_until_it_is_rejected(index, point):
    address = f"{ENTRIES}/{pinged(index, f'{point.url}/point')['uuid']}"

    def found():
        return index.anonymous.get("/api/datasets", params={"q": "harbour tide"}).json()["total"]

    for _ in range(2):
        ok(index.admin.put(address, json={"permit": "ACCEPTED"}))
    assert [each["name"] for each in index.admin.get("/api/harvest/sources").json()] == ["Harbour point"]
    wait_for(found, "the harvest")

    ok(index.admin.put(address, json={"permit": "REJECTED"}))
    ok(index.anonymous.post("/fdp/", json={"clientUrl": f"{point.url}/point"}), 204)
    assert (found(), index.admin.get("/api/harvest/sources").json()) == (0, [])
    assert [each.get(address).status_code for each in (index.anonymous, index.admin)] == [404, 200]
    assert "Harbour" not in index.anonymous.get(f"{ENTRIES}/all?permit=all").text


@pytest.mark.parametrize(
    "body", [{}, {"clientUrl": "nowhere"}, {"clientUrl": "ftp://127.0.0.1/"}, {"clientUrl": "http://a:b@127.0.0.1/"}]
)
def test_a_ping_without_an_address_is_refused(index, body):
    assert "clientUrl" in ok(index.anonymous.post("/fdp/", json=body), 400).text


def test_a_hub_is_no_index_unless_it_is_told_to_be(hub):
    assert "FDP_INDEX" in ok(hub.anonymous.post("/fdp/", json={"clientUrl": f"{hub.url}/fdp"}), 404).text


def test_pings_are_limited_by_sender_and_checked_through_the_guard(open_site, point):
    site, asked = open_site(fdp_index=True, fdp_index_pings=2, outbound_allow=""), len(point.requests)
    for sender in ("192.0.2.1", "192.0.2.1", "192.0.2.2"):
        entries.take_ping(site, f"{point.url}/point", sender)
    with pytest.raises(TooManyRequests):
        entries.take_ping(site, f"{point.url}/other", "::ffff:192.0.2.1")
    with site.read() as db:
        _, [entry] = entries.listed(db, None)

    checks.check(site, entries.CheckEntry(entry.id))

    with site.read() as db:
        entry = entries.find(db, None, entry.id)
        assert (entry.state, len(point.requests)) == ("UNREACHABLE", asked)
        entry.state, db.now = "ACTIVE", db.now + timedelta(days=8)
        assert entries.state_of(db, entry) == "INACTIVE"
