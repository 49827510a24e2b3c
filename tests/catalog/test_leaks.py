"""Plants markers in all that must stay hidden, and then reads every answer that an anonymous client can get."""

import html
import io
import re
import zipfile
from types import SimpleNamespace
from urllib.parse import quote, urldefrag, urljoin

import pytest

from tests.support import fdp, metadata
from tests.support.files import action, below, new_collection
from tests.support.hubs import ok
from tests.support.publishing import publish, set_mode

MARKER = "hushword"
CONTROL = "openword"
ACCEPTS = (
    "text/turtle",
    "text/html",
    "application/ld+json",
    "application/rdf+xml",
    "application/vnd.datacite.datacite+json",
)
EVERY_TRIPLE = "{ { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
OAI_FORMATS = ("oai_dc", "datacite", "oai_datacite", "eudatcore", "eudatextended")
ROUTES_OF_A_RECORD = ("", "/meta", "/expanded", "/members", "/fragments", "/page/dataset", "/page/distribution")
ROUTES_OF_A_DATASET = ("files.zip", "files/table.csv", "contents", "linkset", "linkset.json", "export/datacite")


def described(word):
    return {
        "title": f"Title {word}",
        "description": f"About {word}",
        "keywords": [word],
        "creators": [f"Group {word}"],
        "disciplines": [word],
        "instruments": [word],
        "version": word,
    }


def files(word):
    return {"table.csv": word.encode(), f"{word}/{word}.txt": b"text"}


def sparql(hub, query):
    answer = hub.anonymous.get("/fdp/sparql", params={"query": query}, headers={"Accept": "text/csv"})
    return ok(answer).text.splitlines()[1:]


def counts(hub):
    """Every figure that a public door gives."""
    search = ok(hub.anonymous.get("/api/datasets")).json()
    fragment = fdp.read(hub.anonymous, "/fdp/fragments", headers={"Accept": "text/turtle"})
    return {
        "search": (search["total"], search["facets"]),
        "catalogs": ok(hub.anonymous.get("/api/catalogs")).json(),
        "triples": {int(each) for each in fragment.objects(None, fdp.HYDRA.totalItems)},
        "sparql": sparql(hub, f"SELECT (COUNT(*) AS ?n) {EVERY_TRIPLE}"),
        "sitemap": ok(hub.anonymous.get("/sitemap.xml")).text.count("<url>"),
        "oai": ok(hub.anonymous.get("/oai?verb=ListRecords&metadataPrefix=oai_dc")).text.count("<metadata>"),
    }


@pytest.fixture(scope="module")
def planted(start_hub):
    hub = start_hub()
    steward = hub.admin
    team = hub.new_workspace()
    hidden_team = ok(steward.put("/api/workspaces/", json={"code": MARKER, "title": MARKER})).json()["iri"]
    control = publish(steward, team, files(CONTROL), **described(CONTROL))
    # Their descriptions are public. Their collections' names, their files and what they link to are not.
    closed = [
        publish(steward, team, files(MARKER), name=f"{MARKER} 1", mode="MetadataPublished"),
        publish(steward, team, files(MARKER), name=f"{MARKER} 2", embargoUntil="2999-01-01"),
        publish(steward, team, files(MARKER), name=f"{MARKER} 3", restricted=True),
        publish(steward, team, files(MARKER), name=f"{MARKER} 4"),
    ]
    site = metadata.new_site(steward, f"Site {MARKER}")
    for subject in (closed[0].collection, below(closed[0].collection, "table.csv")):
        metadata.write(steward, f"<{subject}> ex:aboutSite <{site}> .")
    metadata.write(steward, f'<{below(closed[0].collection, "table.csv")}> rdfs:comment "{MARKER}" .')
    read_everything(hub, [closed[-1].iri], follow=False)
    action(steward, closed[-1].collection, "unpublish")
    before = counts(hub)

    restricted = new_collection(steward, hidden_team, files(MARKER), name=f"{MARKER} 5")
    metadata.write(steward, f'<{restricted}> rdfs:comment "{MARKER}" ; dcat:keyword "{MARKER}" .')
    drafts = [publish(steward, each, files(MARKER), state="draft", **described(MARKER)) for each in (team, hidden_team)]
    next_version = ok(steward.post(f"{control.api}/versions", json={"version": MARKER})).json()["iri"]
    written = [fdp.write(steward, "dataset", control.catalog, MARKER, publish=False)]
    written.append(fdp.write(steward, "distribution", written[0], MARKER))
    written.append(fdp.write(steward, "distribution", control.iri, MARKER, publish=False))

    withdrawn = publish(steward, team, files(MARKER), **described(MARKER))
    taken_back = publish(steward, team, files(MARKER), mode="MetadataPublished", **described(MARKER))
    # Fills the caches while both are public.
    assert MARKER in str(read_everything(hub, [withdrawn.iri, taken_back.iri], follow=False)) + str(counts(hub))
    ok(steward.delete(withdrawn.api))
    set_mode(steward, taken_back.collection, "Restricted")

    datasets = [*closed, *drafts, withdrawn, taken_back]
    return SimpleNamespace(
        hub=hub,
        linked_subject=site,
        counts_before=before,
        iris=[*(each.iri for each in datasets), drafts[1].catalog, next_version, *written],
        never_public=[*(each.iri for each in drafts), drafts[1].catalog, next_version, *written],
        collections=[restricted, *(each.collection for each in datasets)],
    )


def text_of(answer):
    if answer.headers.get("content-type") == "application/zip":
        archive = zipfile.ZipFile(io.BytesIO(answer.content))
        return str([(name, archive.read(name)) for name in archive.namelist()])
    return f"{answer.headers.multi_items()} {answer.text}"


def around(hub, iri):
    """Every route that someone who knows a record's id could try."""
    record_id = iri.rpartition("/")[2]
    yield from (iri + route for route in ROUTES_OF_A_RECORD)
    yield from (f"{hub.url}/datasets/{record_id}/{route}" for route in ROUTES_OF_A_DATASET)
    yield from (f"{hub.url}/api/{route}" for route in (f"publications/{record_id}", f"datasets/{record_id}/usage"))
    yield from (f"{hub.url}/{door}?source={record_id}" for door in ("datasets", "api/datasets"))
    yield f"{hub.url}/api/catalogs/{record_id}"
    yield f"{hub.url}/fdp/distribution/{record_id}_zip"
    yield f"{hub.url}/fdp/fragments?subject={quote(iri)}"


def read_everything(hub, iris=(), urls=(), *, follow=True):
    """The text of each answer by URL, for those addresses and all of our own that they link to."""
    waiting, answers = {*urls, *(url for iri in iris for url in around(hub, iri))}, {}
    while waiting:
        url = waiting.pop()
        is_record = re.search(r"/fdp(/\w+/[\w-]+)?$", url)
        got = [hub.anonymous.get(url, headers={"Accept": each}) for each in (ACCEPTS if is_record else ["*/*"])]
        assert all(each.status_code < 500 for each in got), url
        text = answers[url] = html.unescape(" ".join(map(text_of, got)))
        found = re.findall(rf"{hub.url}/[^\s<>\"'\\{{]*", text) + re.findall(r'href="(/[^"]*)', text)
        links = {urldefrag(urljoin(url, each)).url for each in found if follow}
        # Filters combine without end, and single ones already show every facet value.
        waiting |= {each for each in links - answers.keys() if not re.search(r"/datasets\?.*&", each)}
    return answers


def listings(hub):
    doors = ("fdp", "fdp/meta", "fdp/page/catalog", "fdp/fragments", "datasets", "api/datasets", "api/catalogs")
    yield from (f"{hub.url}/{door}" for door in (*doors, "robots.txt", "oai?verb=ListSets", "oai?verb=Identify"))
    yield from (f"{hub.url}/oai?verb=ListRecords&metadataPrefix={prefix}" for prefix in OAI_FORMATS)


def test_no_answer_holds_a_marker(planted):
    hub = planted.hub
    node_ids = [f"{hub.url}/fdp/distribution/{iri[-36:]}_{n}" for iri in planted.iris[:2] for n in range(7, 17)]
    webdav = [below(each, "table.csv") for each in planted.collections]

    answers = read_everything(hub, planted.iris, [*listings(hub), *node_ids, *webdav])

    assert [url for url, text in answers.items() if MARKER in text.lower() or planted.linked_subject in text] == []
    reached = " ".join(url for url, text in answers.items() if CONTROL in text)
    for door in ("/fdp/dataset/", "/fdp/distribution/", "/fragments", "/oai", "/api/datasets", "/linkset", ".zip"):
        assert door in reached


def test_no_list_names_what_was_never_public(planted):
    text = " ".join(read_everything(planted.hub, urls=listings(planted.hub)).values())

    assert [iri for iri in planted.never_public if iri[-36:] in text] == []


def test_no_count_or_facet_has_moved(planted):
    assert counts(planted.hub) == planted.counts_before


def test_asking_for_the_marker_finds_nothing(planted):
    anyone = planted.hub.anonymous

    def found(word):
        fragment = fdp.read(anyone, "/fdp/fragments", params={"object": f'"{word}"'}, headers={"Accept": "text/turtle"})
        return [
            *(
                anyone.get("/api/datasets", params={name: word}).json()["total"]
                for name in ("q", "keyword", "instrument")
            ),
            len(ok(anyone.post("/fdp/search", json={"query": word})).json()),
            *{int(each) for each in fragment.objects(None, fdp.HYDRA.totalItems)},
        ]

    assert all(found(CONTROL))
    assert not any(found(MARKER))


def test_sparql_holds_public_records_only(planted):
    everything = " ".join(sparql(planted.hub, f"SELECT * {EVERY_TRIPLE}"))

    assert CONTROL in everything
    assert [each for each in (MARKER, planted.linked_subject, *planted.never_public) if each in everything] == []


def test_oai_gives_no_record_by_its_identifier(planted):
    listed = planted.hub.anonymous.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text
    prefix = re.search("<identifier>(oai:.*?:)", listed)[1]

    for iri in planted.iris:
        asked = {"verb": "GetRecord", "metadataPrefix": "datacite", "identifier": prefix + iri[-36:]}
        answer = ok(planted.hub.anonymous.get("/oai", params=asked)).text
        assert MARKER not in answer
        assert ("idDoesNotExist" in answer) == (iri in planted.never_public)
