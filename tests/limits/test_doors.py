"""Each door's limits, from just below and just above, on a hub whose memory is capped."""

import http.client
import io
import zipfile
from urllib.parse import urlencode

import httpx
import pytest

from tests.limits.edges import KIB, MIB, VAULT_BYTES, VAULT_FILES, Edges, check, named, padded
from tests.support import fdp, metadata
from tests.support.hubs import unique
from tests.support.publishing import REQUIRED, publish

JSON, FORM = {"Content-Type": "application/json"}, {"Content-Type": "application/x-www-form-urlencoded"}
edges = Edges()


def plain_get(at, target, headers):
    """Without httpx, which has limits and headers of its own."""
    connection = http.client.HTTPConnection("127.0.0.1", at.hub.port, timeout=90)
    try:
        connection.putrequest("GET", target, skip_accept_encoding=True)
        for header in headers:
            connection.putheader(*header)
        connection.endheaders()
        return httpx.Response(connection.getresponse().status)
    finally:
        connection.close()


# Every door


@edges.at(65_534, 414)
def url(at, size):
    return plain_get(at, "/api/health?".ljust(size, "x"), [])


@edges.at(100, 431)
def headers(at, count):
    return plain_get(at, "/api/health", [(f"X-{each}", "x") for each in range(count - 1)])


@edges.at(10 * MIB, 413)
def body(at, size):
    return at.me.post("/api/search/files", content=padded('{"query": "x"}', size), headers=JSON)


@edges.at(10 * MIB, 413)
def body_of_unstated_length(at, size):
    return at.me.post("/api/search/files", content=iter([padded('{"query": "x"}', size)]), headers=JSON)


@edges.at(1000, passes=400)
def parts_of_a_pages_form(at, count):
    answer = at.hub.anonymous.post("/login", files=[(f"f{each}", (None, "x")) for each in range(count)])
    assert ("password" in answer.text.lower()) == (count == 1000)
    return answer


# Accounts and workspaces


@edges.at(1024)
def password(at, size):
    return at.me.post("/api/users", json={"username": unique("u"), "password": "x" * size})


@edges.at(255)
def name_of_a_user(at, size):
    return at.me.post("/api/users", json={"username": unique("u"), "password": "x" * 20, "name": "x" * size})


@edges.at(200)
def name_of_a_token(at, size):
    return at.me.post("/api/tokens", json={"name": named(size)})


@edges.at(127)
def code_of_a_workspace(at, size):
    return at.me.put("/api/workspaces", json={"code": named(size)})


@edges.at(1000)
def title_of_a_workspace(at, size):
    return at.me.put("/api/workspaces", json={"code": unique("w"), "title": "x" * size})


@edges.at(50_000)
def description_of_a_workspace(at, size):
    return at.me.patch("/api/workspaces", json={"iri": at.workspace, "description": "x" * size})


def test_tokens_of_one_user(at):
    user = at.hub.new_user()
    assert [user.post("/api/tokens", json={"name": f"t{n}"}).status_code for n in range(201)] == [201] * 200 + [400]


# Metadata, views and SPARQL


@edges.at(2500)
def iri(at, size):
    return metadata.send(at.me, "PUT", f'<{metadata.new_iri().ljust(size, "x")}> a ex:Site ; rdfs:label "{named(9)}" .')


def rows(at, **request):
    return at.me.post("/api/views", json={"view": at.view["name"], **request})


@edges.at(10_000)
def page_of_a_view(at, size):
    return rows(at, size=size)


@edges.at(5)
def fields_to_sort_by(at, count):
    return rows(at, sort=[{"field": at.view["name"]}] * count)


@edges.at(50)
def filters_of_a_view(at, count):
    return rows(at, filters=[{"field": at.view["name"], "values": [at.folder]}] * count)


@edges.at(2000)
def values_in_filters(at, count):
    return rows(at, filters=[{"field": at.view["name"], "values": [f"urn:x:{each}" for each in range(count)]}])


@edges.at(1000)
def text_of_a_file_search(at, size):
    return at.me.post("/api/search/files", json={"query": "x" * size})


@edges.at(1_000_000)
def sparql_query(at, size):
    return at.hub.anonymous.post("/fdp/sparql", content=urlencode({"query": "ASK {}".ljust(size)}), headers=FORM)


# Publishing and the FAIR Data Point


def check_publication(at, **fields):
    return at.me.post("/api/publications/check", json={"collection": at.folder, **REQUIRED, **fields})


@edges.at(1000)
def line_of_a_publication(at, size):
    return check_publication(at, title="x" * size)


@edges.at(50_000)
def description_of_a_publication(at, size):
    return check_publication(at, description="x" * size)


@edges.at(1000)
def reason_for_a_withdrawal(at, size):
    return at.me.delete(publish(at.me, at.workspace, {"a": b"a"}).api, params={"reason": "x" * size})


@edges.at(2000)
def text_of_a_dataset_search(at, size):
    return at.me.get("/api/datasets", params={"q": "x" * size})


@edges.at(40)
def words_of_a_dataset_search(at, count):
    return at.me.get("/api/datasets", params={"q": " ".join(f"w{each}" for each in range(count))})


@edges.at(50)
def filters_of_a_dataset_search(at, count):
    return at.me.get("/api/datasets", params={"keyword": [f"k{each}" for each in range(count)]})


@edges.at(100)
def page_of_a_dataset_search(at, size):
    return at.me.get("/api/datasets", params={"size": size})


for route, parameter in [
    ("/fdp/page/catalog", "size"),
    ("/api/publications", "size"),
    ("/api/preservation/requests", "limit"),
    ("/api/vault/objects", "limit"),
]:
    edges.at(1000)(lambda at, size, route=route, parameter=parameter: at.me.get(route, params={parameter: size}))


@edges.at(20_000, 413)
def statements_of_a_record(at, count):
    more = f"ex:n {', '.join(map(str, range(count - 2)))}"
    return at.me.post(
        "/fdp/catalog", content=fdp.document("catalog", f"{at.hub.url}/fdp", more=more), headers=fdp.TURTLE
    )


# Harvesting and preservation


@edges.at(2000)
def field_of_a_source(at, size):
    source = {"name": unique("s"), "protocol": "oai-pmh", "url": f"{at.hub.url}/".ljust(size, "x"), "schedule": None}
    return at.me.post("/api/harvest/sources", json=source)


@edges.at(1000)
def sets_of_a_source(at, count):
    source = {"name": unique("s"), "protocol": "oai-pmh", "url": f"{at.hub.url}/oai", "schedule": None}
    return at.me.post("/api/harvest/sources", json={**source, "sets": [f"s{each}" for each in range(count)]})


@edges.at(MIB, 413)
def metadata_of_a_deposit(at, size):
    entry = padded('<entry xmlns="http://www.w3.org/2005/Atom"><title>A</title></entry>', size)
    headers = {"Content-Type": "application/atom+xml;type=entry", "In-Progress": "true"}
    return at.me.post("/sword2/collection/vault", content=entry, headers=headers)


@edges.at(256 * KIB, 413, passes=401)
def notification(at, size):
    headers = {"Content-Type": "application/ld+json"}
    return at.hub.anonymous.post("/inbox/", content=padded("{}", size), headers=headers)


def deposit(at, content, packaging):
    headers = {
        "Content-Disposition": "attachment; filename=a",
        "Packaging": f"http://purl.org/net/sword/package/{packaging}",
    }
    return at.me.post("/sword2/collection/vault", content=content, headers=headers)


def zipped(sizes):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number, size in enumerate(sizes):
            archive.writestr(f"{number}.dat", bytes(size))
    return content.getvalue()


@edges.at(VAULT_BYTES, 413, documented=False)
def deposited_bytes(at, size):
    return deposit(at, bytes(size), "Binary")


@edges.at(VAULT_BYTES, 413, documented=False)
def unpacked_bytes(at, size):
    return deposit(at, zipped([size]), "SimpleZip")


@edges.at(VAULT_FILES, documented=False)
def deposited_files(at, count):
    return deposit(at, zipped([1] * count), "SimpleZip")


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
