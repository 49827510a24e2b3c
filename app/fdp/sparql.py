"""SPARQL over the public records. The store is separate from the hub's own, and holds nothing else."""

import json
import re
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from app.fdp import public_graph
from app.fdp.graph import Graph
from app.fdp.vocabulary import SD
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors.rdf import RDF, NamedNode
from connectors.sparql import queries
from connectors.sparql.store import Step, Unit

if TYPE_CHECKING:
    from app.metadata.sparql.index import Index

# The variables are those that the reference implementation's clients use in their patterns.
TEMPLATE = """PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX dct: <http://purl.org/dc/terms/>
PREFIX dcat: <http://www.w3.org/ns/dcat#>
{{prefixes}}
SELECT DISTINCT ?entity ?rdfType ?title ?description ?relationPredicate ?relationObject WHERE {
  ?entity <https://w3id.org/fdp/fdp-o#metadataIdentifier> [] ; a ?rdfType ; dct:title ?title ;
    dct:description ?description .
{{graphPattern}}
}
ORDER BY
{{ordering}}
LIMIT 10000
"""
_GRAPH = "public"


class Found(NamedTuple):
    iri: str
    types: list[str]
    title: str
    description: str
    # Predicate and object.
    relations: list[tuple[str, str]]


@per_hub
def index(hub: Hub) -> "Index":
    """Return the hub's SPARQL index of public records."""
    from app.metadata.sparql.index import Index

    return Index(hub, "fdp", public_graph.is_current, _next_step)


def run(hub: Hub, query: queries.Query, media_type: str) -> bytes:
    """Answer a query over the public records."""
    return index(hub).query(query, media_type, lambda _: [_GRAPH])


def search(hub: Hub, prefixes: str, pattern: str, ordering: str) -> list[Found]:
    """Run the search template with these parts. They need no escaping: anybody may ask any query."""
    parts = {"prefixes": prefixes, "graphPattern": pattern, "ordering": ordering.strip() or "?title"}
    query = queries.checked(re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], TEMPLATE))
    answer = json.loads(run(hub, query, "application/sparql-results+json"))
    by_entity: dict[str, list[dict[str, str]]] = defaultdict(list)
    for solution in answer["results"]["bindings"]:
        row = defaultdict(str, {name: str(term["value"]) for name, term in solution.items()})
        by_entity[row["entity"]].append(row)
    return [_found(iri, rows) for iri, rows in by_entity.items()]


def service_description(hub: Hub) -> Graph:
    """Describe the SPARQL endpoint in RDF."""
    graph, endpoint = Graph(), NamedNode(hub.url("/fdp/sparql"))
    graph.add(endpoint, RDF.type, SD.Service)
    graph.add(endpoint, SD.endpoint, endpoint)
    graph.add(endpoint, SD.supportedLanguage, SD.SPARQL11Query)
    return graph


def _found(iri: str, rows: list[dict[str, str]]) -> Found:
    types = dict.fromkeys(row["rdfType"] for row in rows)
    relations = dict.fromkeys((row["relationPredicate"], row["relationObject"]) for row in rows)
    return Found(iri, list(types), rows[0]["title"], rows[0]["description"], [each for each in relations if any(each)])


def _next_step(db: Reader, position: str | None) -> Step:
    step = public_graph.next_step(db, position)
    units = [Unit(key, _GRAPH, triples) for key, triples in step.units.items()]
    return Step(step.position, step.start_over, units, overlapping=True)
