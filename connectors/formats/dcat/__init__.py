"""DCAT-AP 3 as statements, and as documents in three RDF syntaxes.

The RDF machinery is slow to import, so it is loaded on first use.
"""

import re
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from pyoxigraph import BlankNode, NamedNode, Triple

from connectors.dataset import Dataset, Distribution
from connectors.formats.documents import parse
from connectors.formats.elements import name_of
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.source_values import Value
from connectors.formats.tidy import tidy
from connectors.xml import Element

if TYPE_CHECKING:
    from connectors.formats.dcat.graph import Resource

_TURTLE, _JSON_LD, _RDF_XML = "text/turtle", "application/ld+json", "application/rdf+xml"
NAMESPACE = "www.w3.org/ns/dcat#"
_JSON_LD_TYPE = re.compile(r"dcat[:#]Dataset|'@vocab': 'http://www\.w3\.org/ns/dcat#'")


def to_triples(dataset: Dataset, subject: NamedNode) -> list[Triple]:
    """The dataset's own statements. Nodes that have no IRI of their own get a fragment of `subject`."""
    from connectors.formats.dcat import writer

    return writer.dataset_triples(tidy(dataset), subject)


def distribution_triples(distribution: Distribution, subject: NamedNode) -> list[Triple]:
    """The statements about one distribution, for those who give it an IRI and a document of its own."""
    from connectors.formats.dcat import writer

    return writer.distribution_triples(distribution, subject)


def from_triples(triples: Iterable[Triple], subject: NamedNode | BlankNode) -> Dataset:
    """Read what the statements say of `subject`. To read many subjects, index them once as a `graph.Graph`."""
    from connectors.formats.dcat import graph

    indexed = triples if isinstance(triples, graph.Graph) else graph.Graph(triples)
    return tidy(_read(graph.Resource(indexed, subject)))


def dataset_in(document: bytes) -> "Resource | None":
    """Find the one dataset of a document in any RDF syntax. None if the document is in another format."""
    syntax, parsed = parse(document)
    media_type = {Syntax.XML: _RDF_XML, Syntax.JSON: _JSON_LD, Syntax.TEXT: _TURTLE}[syntax]
    found = _records(media_type, parsed)
    return found[0] if len(found) == 1 else None


def _read(resource: "Resource") -> Dataset:
    from connectors.formats.dcat import reader

    return reader.read(resource)


def _values(resource: "Resource") -> Iterable[Value]:
    from connectors.formats.dcat import values

    return values.of(resource)


def _write(media_type: str, dataset: Dataset) -> str:
    from connectors.formats.dcat import documents

    return documents.write(dataset, media_type)


def _records(media_type: str, parsed: Any) -> list["Resource"]:
    if not _mentions_dcat(parsed):
        return []
    from connectors.formats.dcat import documents

    return documents.datasets(parsed, media_type)


def _mentions_dcat(parsed: Any) -> bool:
    if isinstance(parsed, Element):
        return name_of(parsed) == "RDF" or NAMESPACE in parsed.tag
    text = str(parsed)
    # schema.org markup may define a DCAT prefix too, beside a remote context that is never fetched.
    return NAMESPACE in text and (isinstance(parsed, str) or _JSON_LD_TYPE.search(text) is not None)


def _format(name: str, label: str, media_type: str, extension: str, syntax: Syntax) -> Format:
    reader = Reader(syntax, partial(_records, media_type), _read, _values)
    return Format(
        name,
        f"DCAT ({label})",
        media_type,
        extension,
        reader,
        partial(_write, media_type),
        concatenates=media_type == _TURTLE,
        exported=False,  # the FAIR Data Point serves its own DCAT
    )


TURTLE = _format("dcat", "Turtle", _TURTLE, "ttl", Syntax.TEXT)
JSON_LD = _format("dcat-jsonld", "JSON-LD", _JSON_LD, "jsonld", Syntax.JSON)
RDF_XML = _format("dcat-rdfxml", "RDF/XML", _RDF_XML, "rdf", Syntax.XML)
