"""What a site can set: its own record, its shapes, its address and the indexes that it tells."""

import json
import re
from contextlib import closing
from urllib.parse import urldefrag, urljoin

import httpx
import lxml.html
import pytest
from rdflib import DCTERMS, FOAF, SH, Graph, URIRef

from app.accounts import users
from app.catalog.record import Layer
from app.errors import ConfigurationError
from app.fdp import ping, writing
from app.fdp.validation import Invalid
from tests.support import loopback
from tests.support.fdp import DCAT, FDP, PREFIXES, children, document, parsed, read, values, write
from tests.support.hubs import Person, ok, wait_for
from tests.support.outside import sample
from tests.support.publishing import publish

SITE_SHAPES = f"""{PREFIXES} @prefix sh: <{SH}> .
ex:Shape sh:targetClass dcat:Dataset ; sh:property
    [ sh:path dcat:keyword ; sh:minCount 1 ], [ sh:path ex:ethics ; sh:minCount 1 ; sh:severity sh:Warning ] ."""
KEYWORD = 'dcat:keyword "water"'


@pytest.fixture(scope="module")
def index():
    with loopback.serve(lambda _: loopback.Reply(status=204)) as server:
        yield server


@pytest.fixture(scope="module")
def moved(start_hub, index, tmp_path_factory):
    """A hub that got its records under one address, and now stands behind a proxy that takes a prefix off."""
    shapes = tmp_path_factory.mktemp("shapes") / "site.ttl"
    shapes.write_text(SITE_SHAPES)
    hub = start_hub(fdp_shapes=shapes, fdp_index_urls=index.url, fdp_fragment_size=200)
    catalog = write(hub.admin, "catalog", f"{hub.url}/fdp")
    dataset = write(hub.admin, "dataset", catalog, more=f'{KEYWORD} ; dct:creator <#me> . <#me> foaf:name "Me"')
    write(hub.admin, "distribution", dataset)
    write(hub.admin, "datarecord", dataset)
    write(hub.admin, "dataservice", catalog, more=f"dcat:servesDataset <{dataset}>")
    files = {"a b/é#?.txt": b"text", "graph.ttl": b"<urn:a:a> <urn:a:b> [] ."}
    publish(hub.admin, hub.new_workspace(), files, keywords=["water"])
    ok(hub.anonymous.get("/fdp/fragments"))
    wait_for(lambda: index.requests, "the first ping")

    def forward(request):
        path = request.path.removeprefix("/research")
        if path == request.path:
            return loopback.Reply(status=404)
        headers = {name: value for name, value in request.headers.items() if name.lower() != "host"}
        answer = hub.anonymous.request(
            request.method, path, params=request.query, headers=headers, content=request.body
        )
        kept = [(name, value) for name, value in answer.headers.items() if name not in _PER_CONNECTION]
        return loopback.Reply(answer.content, answer.status_code, kept)

    with loopback.serve(forward) as proxy:
        hub.stop()
        hub.settings["public_url"] = hub.public_url = f"{proxy.url}/research"
        yield hub.start()


_PER_CONNECTION = ("content-length", "content-encoding", "transfer-encoding", "connection", "date", "server")


def links_in(response):
    found = re.findall("<([^>]*)>", response.headers.get("link", ""))
    media_type = response.headers["content-type"].partition(";")[0]
    if "/files" in response.url.path or "/export/" in response.url.path:
        return found
    if media_type == "text/turtle":
        found += (str(term) for each in parsed(response) for term in each if isinstance(term, URIRef))
    elif media_type == "application/linkset":
        found += re.findall("<([^>]*)>", response.text)
    elif media_type == "text/html":
        page = lxml.html.fromstring(response.content)
        found += (urljoin(str(response.url), each) for each in page.xpath("//@href | //@src"))
    return found


def test_every_link_that_we_emit_resolves_behind_a_proxy_after_a_move(moved):
    root = f"{moved.public_url}/fdp"
    queue, failures = [root], []
    with httpx.Client(verify=False, timeout=90, follow_redirects=False) as client:
        for url in queue:
            is_record = re.fullmatch(rf"{root}(/(?!profile|page)\w+/(?!spec)[^/?]+)?", url)
            for accept in ("text/turtle", "text/html") if is_record else ("text/turtle, */*;q=0.1",):
                response = client.get(url, headers={"Accept": accept})
                if response.status_code >= 400 or moved.url in response.text + str(response.headers.values()):
                    failures.append((url, accept, response.status_code))
                elif response.is_success and url.startswith((root, f"{moved.public_url}/datasets/")):
                    ours = (urldefrag(each).url for each in links_in(response) if each.startswith("http://127.0.0.1"))
                    queue += [each for each in dict.fromkeys(ours) if each not in queue]

    assert failures == []
    for part in ("/datarecord/", "/dataservice/", "/profile/", "/spec", "/files/", "/linkset", "/fragments?page=2"):
        assert any(part in url for url in queue), part


def test_a_prefix_that_no_proxy_takes_off_works_too(moved):
    root = f"{moved.public_url}/fdp"
    assert values(read(moved.anonymous, "/research/fdp"), root, DCAT.endpointURL) == [root]


def test_the_root_is_described_by_its_administrator_and_hands_down_its_publisher(moved):
    root = f"{moved.public_url}/fdp"
    with closing(Person(moved.public_url, "admin", moved.settings["admin_password"])) as admin:
        catalog = write(admin, "catalog", root)
        assert "Fairhaven" in ok(moved.anonymous.get(catalog)).text
        body = f"""{PREFIXES} <> a <{FDP.FAIRDataPoint}> ; dct:title "Water data" ; dcat:endpointURL ex:wrong ;
            dct:publisher [ foaf:name "Example Institute" ; foaf:homepage ex:home ] ."""

        ok(admin.put(root, content=body))

    graph = read(moved.anonymous, root)
    assert values(graph, root, DCTERMS.title) == ["Water data"]
    assert values(graph, root, DCAT.endpointURL) == [root]
    assert catalog in children(moved.anonymous, root)
    assert values(read(moved.anonymous, catalog), catalog, DCTERMS.publisher / FOAF.name) == ["Example Institute"]
    assert "Example Institute" in ok(moved.anonymous.get(f"{root}/fragments?subject={root}%23publisher")).text


def test_a_site_adds_shapes_of_its_own(moved):
    catalog = children(moved.anonymous, "/fdp")[0]
    refusal = ok(moved.admin.post("/fdp/dataset", content=document("dataset", catalog)), 400)

    assert DCAT.keyword in parsed(refusal).objects(None, SH.resultPath)
    assert (None, SH.path, URIRef("http://example.org/ethics")) in read(moved.anonymous, "/fdp/dataset/spec")


def test_a_sites_shapes_hold_for_publications_too(moved):
    [publication] = ok(moved.admin.get("/api/publications/")).json()
    address = f"/api/publications/{publication['id']}"

    refusal = ok(moved.admin.patch(address, json={"keywords": []}), 400).json()

    assert "dcat:keyword" in refusal["message"]
    assert ok(moved.admin.get(address)).json() == publication


def test_the_index_is_told_at_each_start(moved, index):
    wait_for(lambda: len(index.requests) > 1, "the second ping")

    told = [(each.method, each.path, json.loads(each.body)) for each in (index.requests[0], index.requests[-1])]
    assert told == [("POST", "/", {"clientUrl": f"{base}/fdp"}) for base in (moved.url, moved.public_url)]


def test_an_index_that_refuses_is_logged_and_the_next_is_still_told(open_site, caplog):
    with loopback.serve(lambda request: loopback.Reply(status=429 if request.path == "/busy/" else 204)) as server:
        ping.ping(open_site(fdp_index_urls=f"{server.url}/busy,{server.url}/calm/"), ping.PingIndexes())

    assert [each.path for each in server.requests] == ["/busy/", "/calm/"]
    assert "429" in caplog.text


@pytest.mark.parametrize("content", ["not turtle", f"{PREFIXES} ex:S <{SH.targetClass}> ex:C ; <{SH.property}> [] ."])
def test_unusable_shapes_stop_the_start(open_site, tmp_path, content):
    (tmp_path / "shapes.ttl").write_text(content)
    with pytest.raises(ConfigurationError, match=r"shapes\.ttl|FDP_SHAPES"):
        open_site(fdp_shapes=str(tmp_path / "shapes.ttl"))


def test_the_health_ri_profile_as_a_sites_shapes(open_site):
    site = open_site(fdp_shapes=str(sample("fdp/health-ri/HRI-Datamodel-shapes.ttl")))
    with site.read() as db:
        admin = users.by_username(db, "admin")

    def create(layer, body):
        record = writing.create(site, admin, layer, writing.Sent(body.encode(), "text/turtle"))
        return site.url(f"/fdp/{layer}/{record.id}")

    def example(layer, parent):
        graph = Graph().parse(sample(f"fdp/health-ri/example-{layer}.ttl")).cbd(URIRef(f"http://example.com/{layer}"))
        return graph.add((URIRef(f"http://example.com/{layer}"), DCTERMS.isPartOf, URIRef(parent))).serialize()

    catalog = create(Layer.CATALOG, example("catalog", site.url("/fdp")))
    dataset = create(Layer.DATASET, example("dataset", catalog))
    create(Layer.DISTRIBUTION, example("distribution", dataset))
    with pytest.raises(Invalid, match=r"applicableLegislation.*dcat:contactPoint"):
        create(Layer.DATASET, document("dataset", catalog))
