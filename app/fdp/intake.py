"""From a document that was sent in to the statements that a record keeps."""

import re
from collections.abc import Iterable

from app.catalog import records, urls
from app.catalog.record import Layer
from app.errors import DomainError, TooLarge
from app.fdp import layers, normalize, rights, services
from app.fdp.graph import Graph, Node, renamed
from app.fdp.model.current import RecordType
from app.fdp.vocabulary import ACL, short_name
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.fdp.vocabulary import FDP, R3D
from connectors.rdf import DCAT, DCT, FOAF, LDP, RDF, Literal, NamedNode, Term, Triple

MAX_STATEMENTS = 20_000

_CHILD_LINKS = (FDP.metadataCatalog, R3D.dataCatalog, DCAT.dataset, DCAT.service, DCAT.distribution, LDP.contains)
# These lead to the thing itself, even when the sender also used that address as the subject.
_LOCATORS = frozenset((DCAT.accessURL, DCAT.downloadURL, DCAT.endpointURL, DCAT.landingPage, FOAF.homepage))
_OUR_FRAGMENTS = ("identifier", *rights.FRAGMENTS)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ENDS_IN_XML_NAME = re.compile(r"[^\W\d][\w.-]*$")


def adopt(hub: Hub, triples: list[Triple], kind: RecordType, subject: NamedNode, *, is_new: bool) -> Graph:
    """Return the document, with the node that stands for the record renamed to `subject` wherever it occurs."""
    graph = Graph(map(checked, triples))
    sent = _subject_in(graph, kind, subject, is_new=is_new)
    if sent == subject:
        return graph
    if not is_new and _is_other_record(hub, sent, subject):
        raise DomainError(f"The document describes {sent}. Send it there, or give it the subject {subject}.")

    def rename(node: Node) -> Node:
        if isinstance(node, NamedNode) and node.value.startswith(f"{sent.value}#"):
            return NamedNode(subject.value + node.value.removeprefix(sent.value))
        return subject if node == sent else node

    def kept(before: Triple, after: Triple) -> Triple:
        locates = before.predicate in _LOCATORS and not _is_other_record(hub, before.object, subject)
        return Triple(after.subject, after.predicate, before.object) if locates else after

    return Graph(map(kept, graph, renamed(graph, rename)))


def take_parent_id(hub: Hub, graph: Graph, subject: NamedNode) -> str | None:
    """Remove the `dct:isPartOf` that names one of our records, and return that record's id."""
    ours = {each: found for each in graph.nodes(subject, DCT.isPartOf) if (found := urls.id_in(hub, each.value))}
    if len(set(ours.values())) > 1:
        raise DomainError("dct:isPartOf names several records of this FAIR Data Point. A record has one parent.")
    for each in ours:
        graph.remove(subject, DCT.isPartOf, each)
    return next(iter(ours.values()), None)


def drop_echoes(graph: Graph, subject: NamedNode, added: Iterable[Triple]) -> None:
    """Remove what the hub itself `added` to the record, so that a default sent back stays a default."""
    if graph.values(subject, DCT.modified) == graph.values(subject, FDP.metadataModified):
        graph.take(subject, DCT.modified)
    echoes = [each for each in added if each in graph]
    for each in echoes:
        graph.discard(each)
    # A link stays if the sender has something of their own to say about its target.
    graph.update(each for each in echoes if each.object != subject and graph.predicates(each.object))


def drop_managed(db: Reader, graph: Graph, kind: RecordType, subject: NamedNode) -> None:
    """Remove what only the hub may state: record keeping, access control, children and other records."""
    hub = db.hub
    fixed = services.FIXED_ON_ROOT if kind.layer == Layer.REPOSITORY else ()
    for predicate in (*layers.RECORD_KEEPING, *fixed):
        graph.take(subject, predicate)
    links = _CHILD_LINKS if kind.is_built_in else ()
    children = {each for link in links for each in graph.take(subject, link)} - {subject}
    _drop_links_to_members(db, graph, kind, subject)
    managed: set[Term] = {NamedNode(f"{subject.value}#{name}") for name in _OUR_FRAGMENTS}
    managed.update(graph.subjects(LDP.membershipResource, subject), graph.subjects(ACL.accessTo, subject))
    managed.discard(subject)
    for each in list(graph):
        is_child = each.predicate == DCT.hasPart and _is_below(hub, each.object, f"{Layer.DATA_RECORD}/")
        is_profile = each.predicate == DCT.conformsTo and _is_below(hub, each.object, "profile/")
        if is_child or is_profile or each.object in managed or each.predicate == LDP.contains:
            graph.discard(each)
    foreign = [each for each in graph.described() if _is_other_record(hub, each, subject)]
    graph.forget([*children, *managed, *foreign])
    if sum(1 for _ in graph) > MAX_STATEMENTS:
        raise TooLarge(f"A record has at most {MAX_STATEMENTS} statements, not counting the links to its children.")


def is_managed(hub: Hub, node: Term, subject: NamedNode) -> bool:
    """Say whether only the hub may describe this node in the subject's document."""
    return _is_other_record(hub, node, subject) or node.value in (f"{subject.value}#{name}" for name in _OUR_FRAGMENTS)


def _drop_links_to_members(db: Reader, graph: Graph, kind: RecordType, subject: NamedNode) -> None:
    """A relation that a site chose for children may also lead elsewhere, and then it is the writer's own."""
    own_id, relations = (
        urls.id_in(db.hub, subject.value),
        {each for place in kind.children.values() for each in place.relations},
    )
    for relation in (*relations, DCAT.seriesMember):
        named = {key: each for each in graph.nodes(subject, relation) if (key := urls.id_in(db.hub, each.value))}
        for key, record in records.get_many(db, named).items() if named else ():
            if record.parent_id == own_id or relation == DCAT.seriesMember:
                graph.remove(subject, relation, named[key])


def _subject_in(graph: Graph, kind: RecordType, subject: NamedNode, *, is_new: bool) -> Node:
    marks = kind.classes[: 3 if kind.layer == Layer.REPOSITORY else 1]
    typed = list(dict.fromkeys(each for mark in marks for each in graph.subjects(RDF.type, mark)))
    if not typed and not kind.is_built_in:
        typed = list(dict.fromkeys(each for mark in kind.classes for each in graph.subjects(RDF.type, mark)))
    if subject in typed or (not is_new and not typed and graph.predicates(subject)):
        return subject
    placed = [each for each in typed if graph.values(each, DCT.isPartOf)] or typed
    if len(placed) == 1:
        return placed[0]
    name = short_name(marks[0].value)
    if placed:
        raise DomainError(
            f"{len(placed)} nodes have the rdf:type {name}. Send one record at a time, or call the one you mean <>."
        )
    raise DomainError(f"No node has the rdf:type {name}, so the document describes no {kind.name.lower()}.")


def _is_below(hub: Hub, term: object, path: str) -> bool:
    return isinstance(term, NamedNode) and term.value.startswith(hub.url(f"/fdp/{path}"))


def _is_other_record(hub: Hub, term: object, subject: NamedNode) -> bool:
    """Whether the term is in the document of another of our records, or of a profile."""
    if not isinstance(term, NamedNode):
        return False
    document = term.value.partition("#")[0].rstrip("/")
    return document != subject.value and f"{document}/".startswith(hub.url("/fdp/"))


def checked(triple: Triple) -> Triple:
    """Refuse what one of the syntaxes on offer could not give back."""
    predicate, value = normalize.real_foaf(triple.predicate), triple.object
    if isinstance(value, Triple) or isinstance(triple.subject, Triple):
        fault = "has a triple term (RDF 1.2) as its value, which is not supported"
    elif isinstance(value, Literal) and value.direction:
        fault = "has a text direction (RDF 1.2), which is not supported"
    elif isinstance(value, Literal) and _NOT_IN_XML.search(value.value):
        fault = "has a control character in its value. Remove it"
    elif not fits_xml(predicate):
        fault = "cannot be written as RDF/XML. Use a property whose IRI ends in a name"
    else:
        return Triple(triple.subject, predicate, normalize.real_foaf(value) if isinstance(value, NamedNode) else value)
    raise DomainError(f"The property {short_name(predicate.value)} {fault}.")


def fits_xml(predicate: NamedNode) -> bool:
    """Tell whether RDF/XML can write a property."""
    return bool(_ENDS_IN_XML_NAME.search(predicate.value[-200:])) and not _is_xml_syntax(predicate)


def _is_xml_syntax(term: NamedNode) -> bool:
    reserved = "RDF Description ID about aboutEach aboutEachPrefix bagID datatype li nodeID parseType resource"
    return term.value.startswith(RDF.iri) and term.value.removeprefix(RDF.iri) in reserved.split()
