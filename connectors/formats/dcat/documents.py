"""Whole DCAT documents."""

import json
import uuid
from typing import Any

from lxml import etree

from connectors import rdf
from connectors.dataset import Dataset
from connectors.formats.dcat import repair, writer
from connectors.formats.dcat.graph import Graph, Resource
from connectors.formats.dcat.vocabulary import PREFIXES, RELATION_TYPES
from connectors.formats.values import identifiers
from connectors.rdf import DCAT, DCT, RDF, NamedNode, Triple

# A file has no address of its own. Relative IRIs resolve against this, and then count as no address at all.
NO_BASE = "file:///"


def write(dataset: Dataset, media_type: str) -> str:
    return serialize(writer.dataset_triples(dataset, _subject(dataset)), media_type)


def serialize(triples: list[Triple], media_type: str) -> str:
    """Write statements for people to read too. XML comes without a declaration."""
    text = rdf.serialize(triples, media_type, _used_prefixes(triples)).decode()
    if media_type == rdf.JSON_LD:
        return json.dumps(json.loads(text), ensure_ascii=False, indent=2) + "\n"
    return text.partition("?>")[2].strip() if text.startswith("<?xml") else text


def datasets(parsed: Any, media_type: str) -> list[Resource]:
    """The datasets that a document is about: those that it describes, unless only as another's relative."""
    if media_type == rdf.RDF_XML:
        document = etree.tostring(parsed, with_tail=False)
    else:
        document = (json.dumps(parsed) if media_type == rdf.JSON_LD else parsed).encode(errors="ignore")
    typed = Graph(repair.parse(document, media_type, NO_BASE, keep_as_text=True).triples).instances(
        DCAT.Dataset, DCAT.DatasetSeries
    )
    described = [each for each in typed if each.properties.keys() - {RDF.type}]
    relatives = {o.term for each in described for o in each.all(DCT.relation, *RELATION_TYPES) if o.term != each.term}
    return [each for each in described if each.term not in relatives] or described


def _subject(dataset: Dataset) -> NamedNode:
    address = dataset.landing_page or identifiers.cite_as(dataset)
    return NamedNode(address or uuid.uuid5(uuid.NAMESPACE_URL, dataset.to_json()).urn)


def _used_prefixes(triples: list[Triple]) -> dict[str, str]:
    terms = {getattr(term, "datatype", term) for each in triples for term in (each.predicate, each.object)}
    iris = [term.value for term in terms if isinstance(term, NamedNode)]
    return {prefix: iri for prefix, iri in PREFIXES.items() if any(each.startswith(iri) for each in iris)}
