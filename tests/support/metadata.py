"""Reading and writing metadata over HTTP, in the terms of the example model."""

import pyoxigraph

from tests.support.hubs import ok, unique
from tests.support.outside import ROOT

EX, FS, TERM = "https://example.org/model#", "https://fairspace.nl/ontology#", "https://example.org/terms/"
PREFIXES = f"""
@prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix ex: <{EX}> . @prefix fs: <{FS}> . @prefix term: <{TERM}> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


def send(person, method, turtle, **params):
    """The response to a write. The usual prefixes are declared."""
    headers = {"Content-Type": "text/turtle"}
    return person.request(method, "/api/metadata/", content=PREFIXES + turtle, headers=headers, params=params)


def write(person, turtle, method="PUT"):
    ok(send(person, method, turtle), 204)


def triples(person, subject, **params):
    response = ok(person.get("/api/metadata/", params={"subject": subject, **params}))
    return [quad.triple for quad in pyoxigraph.parse(response.content, pyoxigraph.RdfFormat.TURTLE)]


def said(person, subject, **params):
    """The subject's values as texts, by the last part of each predicate."""
    found = {}
    for triple in triples(person, subject, **params):
        if triple.subject.value == subject:
            name = triple.predicate.value.replace("#", "/").rpartition("/")[2]
            found.setdefault(name, []).append(triple.object.value)
    return found


def new_iri():
    return f"https://example.org/things/{unique('thing')}"


def new_site(person, label=None, more=""):
    iri = new_iri()
    write(person, f'<{iri}> a ex:Site ; rdfs:label "{label or unique("Site ")}" ; {more} .')
    return iri


def load_taxonomy(person):
    write(person, (ROOT / "vocabulary" / "taxonomy.ttl").read_text())


def violations(response):
    body = ok(response, 400).json()
    assert body["message"] == "Validation Error"
    return body["details"]


def upload(person, url, content):
    content = content.encode() if isinstance(content, str) else content
    return person.post(url, data={"action": "upload_metadata"}, files={"file": ("metadata.csv", content)})
