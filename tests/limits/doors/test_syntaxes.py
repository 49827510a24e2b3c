"""Limits of XML, JSON and RDF as such, each through one of the doors that read it."""

import json

import pytest

from connectors import rdf
from tests.limits.edges import Edges, check, named, padded
from tests.limits.lowered import FREE_GROWTH
from tests.support import fdp, metadata
from tests.support.hubs import ok

FLAT = {"Depth": "0"}
DCT = "http://purl.org/dc/terms/"
edges = Edges()


@edges.at("Any XML", "Nesting", 256)
def xml_nesting(at, depth):
    inner = "<a>" * (depth - 1) + "</a>" * (depth - 1)
    return at.me.request("PROPFIND", at.folder, content=f"<propfind><allprop/>{inner}</propfind>", headers=FLAT)


def test_xml_with_a_doctype(at):
    ok(at.me.request("PROPFIND", at.folder, content="<!DOCTYPE a><propfind><allprop/></propfind>", headers=FLAT), 400)


def nested(depth):
    return '{"a:p":' * depth + "1" + "}" * depth


@edges.tries("Any JSON", "Nesting", 500, 1000)
def test_json_nesting(at):
    def search(depth):
        content = f'{{"query": "x", "other": {nested(depth - 1)}}}'
        return at.me.post("/api/search/files", content=content, headers={"Content-Type": "application/json"})

    ok(search(500))
    ok(search(1000), 400)


def catalog(at, more):
    document = {
        "@id": "",
        "@type": fdp.DCAT.Catalog,
        f"{DCT}title": "A record",
        f"{DCT}isPartOf": {"@id": f"{at.hub.url}/fdp"},
    }
    return at.me.post("/fdp/catalog", content=json.dumps(document | more), headers={"Content-Type": rdf.JSON_LD})


@edges.at("Any RDF", "JSON-LD nesting", 64, saying="nested more than")
def json_ld_nesting(at, depth):
    return catalog(at, json.loads(nested(depth)))


@edges.at("Any RDF", "Terms of a JSON-LD context that define", 100, saying="to define others")
def defining_terms(at, count):
    context = {f"t{n}": f"t{n + 1}:x/" for n in range(count)} | {f"t{count}": "urn:a/"}
    return catalog(at, {"@context": context, "a:p": 1})


@edges.at("Any RDF", "An IRI in a JSON-LD context", 2500, saying="An IRI in")
def iri_in_a_context(at, size):
    return catalog(at, {"@context": {"a": "urn:a/", "b": "a:" + "x" * (size - len("urn:a/a:"))}})


@edges.at("Any RDF", "JSON-LD terms read", 2_000_000, saying="too often")
def terms_read(at, count):
    """A context of 1,000 terms, read again for each of the contexts below it, and a small one for the rest."""
    large = {"@context": {f"t{n}": "urn:t" for n in range(1000)}, "a:p": [{"@context": {}}] * 1998}
    small = {"@context": {f"t{n}": "urn:t" for n in range(count - 1999 * 1000)}}
    return catalog(at, {"a:p": [large, small]})


@edges.tries("Any RDF", "The triples, written out", 30)
@edges.at("Any RDF", "The triples, written out", FREE_GROWTH, saying="times its size")
def triples_written_out(at, beyond):
    """One triple is said again and again, until the triples are 30 times the document and `beyond` more."""
    size, subject = 10_000, metadata.new_iri().ljust(2000, "x")

    def document(times, label):
        return f'{metadata.PREFIXES} <{subject}> rdfs:label "{label}" ; a {",".join(["ex:Site"] * times)} .'

    label, kind = (len(str(each)) for each in rdf.stream(document(1, "").encode(), rdf.TURTLE))
    times, rest = divmod(30 * size + beyond - label - 11, kind)
    return at.me.put("/api/metadata", content=padded(document(times, named(11 + rest)), size), headers=fdp.TURTLE)


@edges.at("Any RDF", "Triple terms", 500, saying="more than 500 triple terms", passes=400)
def triple_terms(at, count):
    """At the limit the document is parsed, and then refused for having any."""
    content = b"<a:s> <a:p> " + b"<<( <a:s> <a:p> " * count + b"<a:o>" + b" )>>" * count + b" ."
    return at.me.put("/api/metadata", content=content, headers=fdp.TURTLE)


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
