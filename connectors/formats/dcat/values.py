"""The single values of a DCAT description, for accounting."""

from collections.abc import Iterator
from functools import partial
from operator import setitem

from connectors.formats.dcat.graph import Resource
from connectors.formats.dcat.vocabulary import PREFIXES
from connectors.formats.source_values import NONSENSE, Value
from connectors.rdf import DCAT, RDF, Literal, NamedNode

# A FAIR Data Point's notes on its own record.
_RECORD_KEEPING = "fdp-o#metadata"
_OTHER_RECORDS = (DCAT.Dataset, DCAT.DatasetSeries, DCAT.Catalog)


def of(dataset: Resource) -> Iterator[Value]:
    """Yield the literals and IRIs that hang from a dataset, by paths such as `dcat:distribution/dct:title`."""
    reached, pending = {dataset.term}, [(dataset, "")]
    for node, path in pending:
        for predicate, terms in node.properties.items():
            if predicate == RDF.type or _RECORD_KEEPING in predicate.value:
                continue
            here = f"{path}/{_short(predicate)}".lstrip("/")
            for at, each in enumerate(node.all(predicate)):
                text = each.literal or (each.own_iri(dataset) if each.properties else each.iri)
                if text and each.term != dataset.term:
                    other = Literal(NONSENSE) if each.literal else NamedNode(f"none:{NONSENSE}")
                    yield Value(here, text, partial(setitem, terms, at), each.term, other)
                if each.properties and each.term not in reached and not each.is_a(*_OTHER_RECORDS):
                    reached.add(each.term)
                    pending.append((each, here))


def _short(term: NamedNode) -> str:
    known = (
        f"{prefix}:{term.value.removeprefix(iri)}" for prefix, iri in PREFIXES.items() if term.value.startswith(iri)
    )
    return next(known, str(term))
