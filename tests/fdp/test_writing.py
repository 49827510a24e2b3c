import httpx
import pytest
from rdflib import DCTERMS, FOAF, RDFS, SH, Graph, Literal, URIRef
from rdflib.compare import isomorphic

from tests.support.fdp import (
    DCAT,
    FDP,
    PREFIXES,
    TURTLE,
    XSD,
    children,
    document,
    parsed,
    read,
    set_state,
    values,
    write,
)
from tests.support.hubs import ok


def post(person, layer, body, **headers):
    return person.post(f"/fdp/{layer}", content=body, headers=TURTLE | headers)


def test_a_draft_is_for_its_members_until_it_is_published(hub, steward, stranger, catalog):
    made = ok(post(steward, "dataset", document("dataset", catalog, "River levels")), 201)
    iri = made.headers["location"]

    assert values(parsed(made), iri, DCTERMS.title) == ["River levels"]
    assert [client.get(iri).status_code for client in (hub.anonymous, stranger, steward)] == [403, 403, 200]
    assert [children(client, catalog) for client in (hub.anonymous, stranger, steward)] == [[], [], [iri]]

    for _ in range(2):
        assert ok(set_state(steward, iri, "PUBLISHED")).json() == {"current": "PUBLISHED"}
    assert values(read(hub.anonymous, catalog), catalog, DCAT.dataset) == [iri]


def test_unpublishing_hides_a_record_that_was_just_served(hub, steward, catalog):
    dataset = write(steward, "dataset", catalog, "Second thoughts")
    distribution = write(steward, "distribution", dataset)
    for iri in (dataset, distribution, catalog) * 2:
        ok(hub.anonymous.get(iri))

    ok(set_state(steward, dataset, "DRAFT"))

    assert [hub.anonymous.get(iri).status_code for iri in (dataset, distribution)] == [410, 410]
    assert children(hub.anonymous, catalog) == []
    ok(set_state(steward, dataset, "PUBLISHED"))
    assert children(hub.anonymous, dataset) == [distribution]


def test_an_owner_deletes_a_record_with_its_children(hub, steward, stranger, catalog):
    dataset = write(steward, "dataset", catalog)
    draft = write(steward, "distribution", dataset, publish=False)

    assert [client.delete(dataset).status_code for client in (hub.anonymous, stranger, steward)] == [403, 403, 204]
    assert [steward.get(iri).status_code for iri in (dataset, draft)] == [410, 404]
    assert hub.admin.delete("/fdp").status_code == 405


def test_only_members_write(hub, stranger, catalog):
    body = document("dataset", catalog)
    refusal = post(hub.anonymous, "dataset", body)

    assert refusal.status_code == 403
    assert refusal.json().keys() == {"timestamp", "status", "error", "message"}
    assert post(stranger, "dataset", body).status_code == 403
    assert stranger.put(catalog, content=document("catalog", f"{hub.url}/fdp")).status_code == 403
    assert set_state(stranger, catalog, "DRAFT").status_code == 403
    assert stranger.put("/fdp", content=f'{PREFIXES} <> dct:title "Mine" .').status_code == 403


@pytest.mark.parametrize("syntax", ["text/turtle", "application/ld+json", "application/rdf+xml", "text/n3"])
def test_statements_that_we_do_not_model_come_back_unchanged(steward, catalog, syntax):
    extra = """ex:rows "01"^^xsd:integer ; ex:note "two\\nlines \\"<&>\\" ü"@de ; ex:steps (ex:a [ ex:by "x" ]) .
        ex:elsewhere ex:cites <>"""
    iri = write(steward, "dataset", catalog, more=extra, publish=False)
    sent = Graph().parse(data=f"{PREFIXES} <> {extra} .", publicID=iri)

    shown = ok(steward.get(iri, headers={"Accept": syntax}))
    again = ok(steward.put(iri, content=shown.content, headers={"Content-Type": f"{syntax}; charset=utf-8"}))

    for answer in (shown, again):
        kept = Graph()
        kept += (each for each in parsed(answer) if each[1] in set(sent.predicates()))
        assert isomorphic(kept, sent)
    assert "01" in again.text.partition("rows")[2][:40]


def test_a_foreign_subject_is_renamed_wherever_it_stands(steward, catalog):
    body = f"""{PREFIXES} ex:old a dcat:Dataset ; dct:title "Moved" ; dct:isPartOf <{catalog}> ;
        dcat:landingPage ex:old ; dct:creator <http://example.org/old#me> ; dcat:distribution ex:file .
        <http://example.org/old#me> <http://xmlns.com/foaf/name> "Example Researcher" ; foaf:made ex:old ."""
    made = ok(post(steward, "dataset", body))
    iri, graph = made.headers["location"], parsed(made)

    assert values(graph, f"{iri}#me", FOAF.made) == [iri]
    assert values(graph, f"{iri}#me", FOAF.name) == ["Example Researcher"]
    assert values(graph, iri, DCAT.landingPage) == ["http://example.org/old"]
    assert values(graph, iri, DCAT.distribution) == []


def test_a_record_cannot_speak_for_others_or_for_the_hub(hub, steward, catalog):
    more = f"""<{FDP.metadataIssued}> "1999-01-01T00:00:00Z"^^xsd:dateTime . <{catalog}> dct:title "Forged" .
        <#authorization> <http://www.w3.org/ns/auth/acl#agent> ex:Forged"""
    shown = ok(hub.anonymous.get(write(steward, "dataset", catalog, more=more))).text

    assert "Forged" not in shown
    assert "1999-01-01" not in shown


def test_what_was_read_can_be_put_back_and_defaults_keep_following(hub, steward, catalog):
    dataset = write(steward, "dataset", catalog, "First title")
    child = write(steward, "distribution", dataset)
    graph = read(steward, dataset)
    graph.set((URIRef(dataset), DCTERMS.title, Literal("Second title")))

    stored = parsed(ok(steward.put(dataset, content=graph.serialize())))

    for predicate in (DCTERMS.title, DCTERMS.description, RDFS.label):
        assert values(stored, dataset, predicate) == ["Second title"]
    assert len(stored) == len(graph)
    assert children(hub.anonymous, dataset) == [child]


def test_a_put_replaces_and_can_move(hub, steward, catalog):
    dataset = write(steward, "dataset", catalog, more='dcat:keyword "old"')
    other = write(steward, "catalog", f"{hub.url}/fdp")

    ok(steward.put(dataset, content=document("dataset", other, more='dcat:keyword "new"')))

    assert values(read(hub.anonymous, dataset), dataset, DCAT.keyword) == ["new"]
    assert (children(hub.anonymous, catalog), children(hub.anonymous, other)) == ([], [dataset])


def test_if_match_stops_a_lost_update_but_not_for_a_new_child(hub, steward, catalog):
    seen = {"If-Match": hub.anonymous.get(catalog, params={"format": "jsonld"}).headers["etag"]}
    write(steward, "dataset", catalog)
    first, second = (document("catalog", f"{hub.url}/fdp", title) for title in ("First", "Second"))

    assert steward.put(catalog, content=first, headers=seen).status_code == 200
    assert steward.put(catalog, content=second, headers=seen).status_code == 412
    assert steward.delete(catalog, headers=seen).status_code == 412
    assert values(read(steward, catalog), catalog, DCTERMS.title) == ["First"]


def test_publishing_moves_the_dates_of_all_ancestors(hub, steward, catalog):
    dataset = write(steward, "dataset", catalog)
    above = (dataset, catalog, f"{hub.url}/fdp")
    before = [values(read(hub.anonymous, iri), iri, FDP.metadataModified) for iri in above]

    write(steward, "distribution", dataset)

    after = [values(read(hub.anonymous, iri), iri, FDP.metadataModified) for iri in above]
    assert all(new > old for old, new in zip(before, after, strict=True))


def test_either_spelling_is_accepted(hub, steward):
    more = 'dct:hasVersion "2" ; dct:issued "2024-03-01"^^xsd:date'
    catalog = write(steward, "catalog", f"{hub.url}/fdp/", more=more)
    dataset = write(steward, "dataset", catalog, more=f"{more} ; dct:publisher ex:first, ex:second")
    file = write(steward, "distribution", dataset, more='dcat:mediaType "text/CSV" ; dcat:byteSize 12.0')
    graph = sum((read(steward, iri) for iri in (catalog, dataset, file)), Graph())

    assert graph.value(URIRef(catalog), DCTERMS.issued).datatype == XSD.dateTime
    assert values(graph, catalog, DCTERMS.hasVersion) == values(graph, dataset, DCAT.version) == ["2"]
    assert values(graph, dataset, DCTERMS.hasVersion) == [dataset]
    assert values(graph, dataset, DCTERMS.creator) == ["http://example.org/second"]
    assert values(graph, file, DCTERMS.publisher) == ["http://example.org/first"]
    assert values(graph, file, DCAT.mediaType) == ["https://www.iana.org/assignments/media-types/text/csv"]
    assert graph.value(URIRef(file), DCAT.byteSize) == Literal(12, datatype=XSD.nonNegativeInteger)


def test_data_is_never_given_an_open_licence_by_default(steward, catalog):
    dataset = write(steward, "dataset", catalog)
    file = write(steward, "distribution", dataset)
    assert values(read(steward, file), file, DCTERMS.license) == ["http://rightsstatements.org/vocab/InC/1.0/"]

    ok(steward.put(dataset, content=document("dataset", catalog, more="dct:license ex:terms")))

    assert values(read(steward, file), file, DCTERMS.license) == ["http://example.org/terms"]


def test_a_violation_is_answered_with_the_validation_report(steward, catalog):
    body = document("dataset", catalog, more='dcat:theme "water" ; dct:license ex:one, ex:two')

    report = parsed(ok(post(steward, "dataset", body), 400))
    message = ok(post(steward, "dataset", body, Accept="application/json"), 400).json()["message"]

    assert set(report.objects(None, SH.resultPath)) == {DCAT.theme, DCTERMS.license}
    assert "dcat:theme" in message
    assert children(steward, catalog) == []


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("", "rdf:type"),
        ('<> a dcat:Dataset ; dct:title "x" .', "dct:isPartOf"),
        ('<> a dcat:Dataset ; dct:title "x" ; dct:isPartOf <ROOT> .', "dct:isPartOf"),
        ('<> a dcat:Dataset ; dct:title "x" ; dct:isPartOf <CATALOG>, <ROOT> .', "dct:isPartOf"),
        ("<> a dcat:Dataset ; dct:isPartOf <CATALOG> .", "title"),
        ("ex:a a dcat:Dataset . ex:b a dcat:Dataset .", "rdf:type"),
        ("<> a dcat:Dataset ;\n dct:title oops .", "line 6"),
        ('<> a dcat:Dataset ; dct:title "\\u0000" .', "dct:title"),
        ('<> a dcat:Dataset ; <http://example.org/1> "x" .', "example.org/1"),
        ("<> a dcat:Dataset ; ex:says <<( ex:a ex:b ex:c )>> .", "says"),
        ('<> a dcat:Dataset ; dct:title "x" ; dct:isPartOf <CATALOG> ; dct:publisher "Us" .', "publisher"),
        ('<> a dcat:Dataset ; dct:title "x" ; dct:isPartOf <CATALOG> ; dct:issued "soon" .', "issued"),
    ],
)
def test_a_refusal_names_the_cause(hub, steward, catalog, body, named):
    sent = PREFIXES + body.replace("CATALOG", catalog).replace("ROOT", f"{hub.url}/fdp")
    assert named in ok(post(steward, "dataset", sent), 400).text


def test_a_remote_context_is_not_fetched(steward):
    body = '{"@context": "http://127.0.0.1:9/context", "@id": ""}'
    assert "never downloaded" in ok(post(steward, "dataset", body, **{"Content-Type": "application/ld+json"}), 400).text


def test_tokens_and_api_keys_open_the_write_api(hub, steward, catalog):
    def bearer(token):
        return httpx.Client(base_url=hub.url, headers={"Authorization": f"Bearer {token}"}, verify=False)

    login = {"email": f"{steward.username}@example.org", "password": steward.password}
    assert hub.anonymous.post("/fdp/tokens", json=login | {"password": "wrong"}).status_code == 401
    assert hub.anonymous.post("/fdp/tokens", json={"email": 1}).status_code == 400
    with bearer(ok(hub.anonymous.post("/fdp/tokens", json=login), 200).json()["token"]) as session:
        key = ok(session.post("/fdp/api-keys")).json()
        with bearer(key["token"]) as script:
            write(script, "dataset", catalog)
            assert [each["uuid"] for each in script.get("/fdp/api-keys").json()] == [key["uuid"]]
            ok(session.delete(f"/fdp/api-keys/{key['uuid']}"), 204)
            assert script.get("/fdp/api-keys").status_code == 401
