"""Controlled values: the concepts of SKOS files that a site loads, found by their labels."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, delete, func, or_, select

from app.accounts.user import User, require_admin
from app.errors import DomainError, NotFound
from app.fdp.graph import Graph
from app.fdp.model import current, entries
from app.fdp.model.current import Model
from app.fdp.model.entries import Vocabulary
from app.fdp.model.tables import Concept
from app.fdp.shapes.shape import Shape
from app.store.columns import new_id, table_of
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction
from connectors import rdf, xml
from connectors.batching import batches
from connectors.formats.dcat.vocabulary import SKOS
from connectors.formats.values import identifiers
from connectors.rdf import DCT, RDF, RDFS, Literal, NamedNode, Term

_concepts = table_of(Concept)
_COLUMNS = (_concepts.c.iri, _concepts.c.label, _concepts.c.language, _concepts.c.classes, _concepts.c.schemes)
_KNOWN = Prepared(select(*_COLUMNS).where(among(_concepts.c.iri, "iris")).order_by(_concepts.c.vocabulary_id))
_MAX_IRI = 1000


class Known(NamedTuple):
    label: Literal
    classes: list[NamedNode]
    schemes: list[NamedNode]


def load(hub: Hub, user: User, name: str, content: bytes, media_type: str, properties: Sequence[str] = ()) -> str:
    """Store the concepts of a SKOS document and return the vocabulary's id. One of the same name is replaced."""
    require_admin(user)
    graph = Graph(rdf.parse(content, media_type))
    titles = (
        _best(graph, each, DCT.title, SKOS.prefLabel, RDFS.label)
        for each in graph.subjects(RDF.type, SKOS.ConceptScheme)
    )
    name = " ".join(xml.clean(name).split())[:200] or next((each.value[:200] for each in titles if each), "")
    if not name:
        raise DomainError("Give the vocabulary a name.", field="name")
    if odd := [each for each in properties if identifiers.uri(each) != each]:
        raise DomainError(f"{odd[0]!r} is not the IRI of a property.", field="properties")
    rows = _rows(graph)
    with hub.write(user) as tx:
        same = (key for key, each in entries.all_of(tx, Vocabulary).items() if each.name == name)
        vocabulary_id = next(same, None) or new_id()
        tx.execute(delete(_concepts).where(_concepts.c.vocabulary_id == vocabulary_id))
        for batch in batches(rows):
            tx.execute(_concepts.insert(), [each | {"vocabulary_id": vocabulary_id} for each in batch])
        entries.put(tx, vocabulary_id, Vocabulary(name=name, properties=[*properties], size=len(rows)))
        tx.audit("VOCABULARY_LOAD", vocabulary=vocabulary_id, title=name, concepts=len(rows))
    return vocabulary_id


def remove(tx: Transaction, user: User, vocabulary_id: str) -> None:
    """Remove a vocabulary. Records keep the addresses that were picked from it."""
    require_admin(user)
    if not (found := current.of(tx).vocabularies.get(vocabulary_id)):
        raise NotFound("There is no such vocabulary.")
    tx.execute(delete(_concepts).where(_concepts.c.vocabulary_id == vocabulary_id))
    entries.remove(tx, Vocabulary, vocabulary_id)
    tx.audit("VOCABULARY_DELETE", vocabulary=vocabulary_id, title=found.name)


def offered_for(model: Model, shape: Shape) -> list[str]:
    """List the vocabularies that may hold a property's values: those loaded for it, else the general ones."""
    own = [key for key, each in model.vocabularies.items() if shape.predicate.value in each.properties]
    return own or [key for key, each in model.vocabularies.items() if not each.properties]


def search(db: Reader, model: Model, shape: Shape, text: str, limit: int, *, exact: bool = False) -> dict[str, str]:
    """Find concepts that the property may have by part of a label or code, as labels by IRI, the closest first."""
    wanted, words = " ".join(xml.clean(text).casefold().split()), _concepts.c.words
    is_same = words.contains(f"\n{wanted}\n", autoescape=True)
    conditions: list[ColumnElement[bool]] = [_concepts.c.vocabulary_id.in_(offered_for(model, shape))]
    conditions += [is_same] if exact else [words.contains(each, autoescape=True) for each in wanted.split()[:10]]
    conditions += (_concepts.c.classes.contains(f" {each.value} ", autoescape=True) for each in shape.classes)
    inner = (each for node in shape.nodes for each in node.properties if each.path == SKOS.inScheme)
    if schemes := [value for each in inner for value in (*each.has_values, *(each.choices or ()))]:
        conditions.append(or_(*(_concepts.c.schemes.contains(f" {each.value} ", autoescape=True) for each in schemes)))
    closest = is_same.desc(), words.contains(f"\n{wanted}", autoescape=True).desc(), func.lower(_concepts.c.label)
    query = select(_concepts.c.iri, _concepts.c.label).where(*conditions).order_by(*closest).limit(limit)
    return {row.iri: row.label for row in db.execute(query)}


def known(db: Reader, model: Model, values: Iterable[Term]) -> dict[NamedNode, Known]:
    """Look up those of the values that are concepts."""
    iris = [each.value for each in values if isinstance(each, NamedNode)] if model.vocabularies else []
    return {
        NamedNode(iri): Known(
            Literal(label, language=language), [*map(NamedNode, classes.split())], [*map(NamedNode, schemes.split())]
        )
        for iri, label, language, classes, schemes in (_KNOWN.all(db, iris=iris) if iris else ())
    }


def describe_values(db: Reader, model: Model, graph: Graph, subject: NamedNode) -> None:
    """Add the class, label and scheme of each concept that the record names, so that readers need not look them up."""
    if not model.vocabularies:
        return
    values = (
        each
        for predicate in graph.predicates(subject)
        if predicate != RDF.type
        for each in graph.nodes(subject, predicate)
    )
    for node, concept in known(db, model, values).items():
        graph.add(node, RDF.type, *concept.classes)
        graph.default(node, SKOS.prefLabel, concept.label)
        graph.add(node, SKOS.inScheme, *concept.schemes)


def _rows(graph: Graph) -> list[dict[str, str | None]]:
    schemes, rows = set(graph.subjects(RDF.type, SKOS.ConceptScheme)), []
    for node in graph.described():
        classes = graph.values(node, RDF.type)
        is_concept = SKOS.Concept in classes or graph.values(node, SKOS.inScheme) or graph.values(node, SKOS.prefLabel)
        if not isinstance(node, NamedNode) or node in schemes or not is_concept:
            continue
        if len(node.value) > _MAX_IRI:
            raise DomainError(
                f"The IRI of a concept has at most {_MAX_IRI:,} characters: {node.value[:80]}…", field="file"
            )
        label = _best(graph, node, SKOS.prefLabel, RDFS.label, SKOS.notation) or Literal(node.value)
        names = (
            each
            for predicate in (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel, SKOS.notation)
            for each in graph.values(node, predicate)
        )
        words = dict.fromkeys(" ".join(xml.clean(each.value).casefold().split()) for each in (label, *names))
        rows.append(
            {
                "iri": node.value,
                "label": xml.clean(label.value),
                "language": label.language,
                "words": "\n".join(("", *words, "")),
                "classes": _spaced([SKOS.Concept, *classes]),
                "schemes": _spaced([*graph.values(node, SKOS.inScheme), *graph.values(node, SKOS.topConceptOf)]),
            }
        )
    if not rows:
        raise DomainError("The file holds no skos:Concept with an IRI.", field="file")
    return rows


def _spaced(terms: Collection[Term]) -> str:
    return " ".join(("", *dict.fromkeys(each.value for each in terms if isinstance(each, NamedNode)), ""))


def _best(graph: Graph, node: Term, *predicates: NamedNode) -> Literal | None:
    """The first predicate's text in English, else without a language, else in any."""
    for predicate in predicates:
        if texts := [each for each in graph.values(node, predicate) if isinstance(each, Literal)]:
            return min(texts, key=lambda each: (not (each.language or "").startswith("en"), bool(each.language)))
    return None
