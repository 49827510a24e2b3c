"""RDF in and out. pyoxigraph parses and serialises; rdflib graphs are made only for pyshacl and for shapes."""

import io
import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import pyoxigraph
from lxml import etree
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, Triple

from connectors import json_ld_limits, memory_limit, rdf_limits, text, xml
from connectors.errors import FormatError

if TYPE_CHECKING:
    import rdflib

__all__ = ["BlankNode", "Literal", "NamedNode", "Namespace", "Quad", "Term", "Triple", "parse", "serialize", "to_graph"]

Term = NamedNode | BlankNode | Literal

TURTLE = "text/turtle"
JSON_LD = "application/ld+json"
RDF_XML = "application/rdf+xml"
N3 = "text/n3"
N_TRIPLES = "application/n-triples"

# N3 is read and written as its Turtle subset: formulas and rules are not data.
_FORMATS = {
    TURTLE: RdfFormat.TURTLE,
    JSON_LD: RdfFormat.JSON_LD,
    RDF_XML: RdfFormat.RDF_XML,
    N3: RdfFormat.TURTLE,
    N_TRIPLES: RdfFormat.N_TRIPLES,
}
# In the order of preference.
SYNTAXES = tuple(_FORMATS)
HELD_TRIPLES_PER_GIB = 250_000
SMALL_BYTES = 4 * 1024 * 1024
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
# In RDF/XML an empty tag says that there is no language. pyoxigraph refuses it, so this stands in while it parses.
_NO_LANGUAGE = "x-untagged"


class Namespace:
    """`DCT.title` and `DCT["title"]` are the term in that namespace; `DCT.iri` is the namespace itself."""

    def __init__(self, iri: str) -> None:
        self.iri = iri

    def __getitem__(self, name: str) -> NamedNode:
        return NamedNode(self.iri + name)

    def __getattr__(self, name: str) -> NamedNode:
        if name.startswith("__"):
            raise AttributeError(name)
        term = self.__dict__[name] = self[name]
        return term


RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SH = Namespace("http://www.w3.org/ns/shacl#")
DCT = Namespace("http://purl.org/dc/terms/")
DCAT = Namespace("http://www.w3.org/ns/dcat#")
FOAF = Namespace("http://xmlns.com/foaf/0.1/")
LDP = Namespace("http://www.w3.org/ns/ldp#")


def parse(
    document: bytes,
    media_type: str,
    *,
    base: str | None = None,
    contexts: Mapping[str, Any] | None = None,
    own_blank_nodes: bool = False,
    lenient: bool = False,
) -> list[Triple]:
    """Read a document's triples. `contexts` maps JSON-LD context URLs to local definitions; none is ever fetched.

    With `own_blank_nodes`, no other document has their labels. A `lenient` parser leaves IRIs and tags unchecked.
    """
    room = memory_limit.Allowance(HELD_TRIPLES_PER_GIB, "triples")
    quads = stream(document, media_type, base=base, contexts=contexts, own_blank_nodes=own_blank_nodes, lenient=lenient)
    triples = [quad.triple for quad in islice(quads, room.most + 1)]
    room.take(len(triples))
    return triples


def stream(
    document: bytes,
    media_type: str,
    *,
    base: str | None = None,
    contexts: Mapping[str, Any] | None = None,
    own_blank_nodes: bool = False,
    lenient: bool = False,
) -> Iterator[Quad]:
    """Like `parse`, for documents whose triples should not all be in memory at once."""
    if media_type not in _FORMATS:
        raise FormatError(f"{media_type} is not an RDF format that can be read. Use one of {', '.join(_FORMATS)}.")
    if media_type == RDF_XML:
        # This refuses the DOCTYPE whose entities pyoxigraph would expand, and gives it the one encoding that it reads.
        document = etree.tostring(_with_languages_named(xml.parse(document)), encoding="utf-8")
    else:
        document = text.as_utf8(document)
    if media_type == JSON_LD:
        document = _with_local_contexts(document, contexts or {})
    elif media_type != RDF_XML:
        rdf_limits.check_turtle(document)
    quads = _parsed(document, len(document), media_type, base, rename_blank_nodes=own_blank_nodes, lenient=lenient)
    yield from map(_without_language, quads) if media_type == RDF_XML and _NO_LANGUAGE.encode() in document else quads


def stream_file(source: BinaryIO, media_type: str, scratch: Path | None = None) -> Iterator[Quad]:
    """Like `stream`, for a file. Turtle and N-Triples are never in memory whole: a copy is made below `scratch`."""
    size = source.seek(0, io.SEEK_END)
    source.seek(0)
    if media_type == JSON_LD:
        rdf_limits.check_json_ld_size(size)
    if size <= SMALL_BYTES or media_type not in (TURTLE, N3, N_TRIPLES):
        yield from stream(source.read(), media_type)
        return
    with tempfile.TemporaryFile(dir=scratch) as plain:
        text.copy_as_utf8(source, plain)
        plain.seek(0)
        yield from _parsed(plain, rdf_limits.check_turtle_file(plain), media_type)


def _parsed(
    source: bytes | BinaryIO, size: int, media_type: str, base: str | None = None, **options: Any
) -> Iterator[Quad]:
    with _worded_errors(media_type):
        quads = pyoxigraph.parse(source, _FORMATS[media_type], base_iri=base, **options)
        yield from quads if media_type == N_TRIPLES else rdf_limits.within_growth(quads, size)


def stream_turtle(source: Any, prefixes: dict[str, str]) -> Iterator[Triple]:
    """Read from a binary file, with blank nodes that no other file has. `prefixes` gains the ones that it declares."""
    with _worded_errors(TURTLE):
        parser = pyoxigraph.parse(source, RdfFormat.TURTLE, rename_blank_nodes=True)
        yield from (quad.triple for quad in parser)
        prefixes.update(parser.prefixes)


def serialize(
    triples: Iterable[Triple], media_type: str, prefixes: Mapping[str, str] | None = None, *, base: str | None = None
) -> bytes:
    return (
        pyoxigraph.serialize(triples, format=_FORMATS[media_type], prefixes=dict(prefixes or {}), base_iri=base) or b""
    )


def to_graph(triples: Iterable[Triple]) -> "rdflib.Graph":
    import rdflib

    graph = rdflib.Graph()
    graph.addN((to_rdflib(each.subject), to_rdflib(each.predicate), to_rdflib(each.object), graph) for each in triples)
    return graph


def to_rdflib(term: Term | Triple) -> "rdflib.URIRef | rdflib.BNode | rdflib.Literal":
    """Convert one term, keeping a literal's spelling ("01" stays "01")."""
    import rdflib

    if isinstance(term, NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, BlankNode):
        return rdflib.BNode(term.value)
    if isinstance(term, Triple):
        raise FormatError("Triple terms (RDF 1.2) are not supported.")
    plain = term.language or term.datatype == XSD.string
    datatype = None if plain else rdflib.URIRef(term.datatype.value)
    return rdflib.Literal(term.value, lang=term.language, datatype=datatype, normalize=False)


def _with_languages_named(root: xml.Element) -> xml.Element:
    for element in root.iterfind(f".//*[@{_XML_LANG}='']"):
        element.set(_XML_LANG, _NO_LANGUAGE)
    if root.get(_XML_LANG) == "":
        del root.attrib[_XML_LANG]
    return root


def _without_language(quad: Quad) -> Quad:
    if isinstance(value := quad.object, Literal) and value.language == _NO_LANGUAGE:
        return Quad(quad.subject, quad.predicate, Literal(value.value))
    return quad


@contextmanager
def _worded_errors(media_type: str) -> Iterator[None]:
    try:
        yield
    except (SyntaxError, ValueError) as error:
        raise FormatError(f"The document is not valid {media_type}: {error.args[0]}") from error
    except MemoryError as error:
        raise FormatError(f"The document holds a single value that is too long to read: {error}") from error


def _with_local_contexts(document: bytes, contexts: Mapping[str, Any]) -> bytes:
    def resolve(context: Any) -> list[Any]:
        if isinstance(context, list):
            return [part for each in context for part in resolve(each)]
        if isinstance(context, dict):
            rdf_limits.check_context(context)
        if not isinstance(context, str):
            return [context]
        if context not in contexts:
            raise FormatError(f"The remote JSON-LD context {context} is never downloaded. Put the context inline.")
        return [contexts[context]]

    def swap(node: dict[str, Any]) -> dict[str, Any]:
        if "@context" in node:
            node["@context"] = resolve(node["@context"])
        return node

    rdf_limits.check_json_ld_size(len(document))
    memory_limit.check_json(document)
    try:
        value = json.loads(document, object_hook=swap)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"The document is not valid JSON: {error}") from error
    rdf_limits.check_json_ld(value, len(document))
    inline = json.dumps(value).encode()
    json_ld_limits.check(value, inline.count(b'"@context"'))
    return inline
