"""What is said of a subject, property by property."""

from collections import defaultdict
from dataclasses import dataclass, field

from app.accounts.user import User
from app.errors import Forbidden, NotFound
from app.metadata import model, reading, terms
from app.metadata.graph import Graph
from app.metadata.model import EntityClass, Property
from app.metadata.permissions import Permissions
from app.metadata.search.searches import main_text
from app.metadata.system_triples import DELETED
from app.metadata.terms import BLANK, FS, LABEL, LITERAL, NODE, TYPE, VACANT, WORKSPACE, Term
from app.store.transaction import Reader

_MAX_NESTING = 4


@dataclass(frozen=True)
class Value:
    term: Term
    # A literal's text, or the IRI.
    text: str
    label: str
    # Whether it is something that the hub describes and the user may open.
    described: bool = False
    # What is said of a blank node, by property name.
    parts: list[tuple[str, "Value"]] = field(default_factory=list)

    @property
    def tag(self) -> str | None:
        return terms.split(self.term)[0] if self.term[0] == LITERAL else None


@dataclass(frozen=True)
class Line:
    property: Property
    values: list[Value]


@dataclass(frozen=True)
class Profile:
    term: Term
    iri: str
    label: str
    classes: list[EntityClass]
    lines: list[Line]
    incoming: list[Line]
    deleted: bool
    may_write: bool
    # Where it is a collection, directory or file.
    path: str | None = None

    @property
    def is_shared(self) -> bool:
        return not any(each.machine_only for each in self.classes)

    @property
    def workspace_id(self) -> str | None:
        return self.term[1:] if self.term[0] == WORKSPACE else None


class Labeller:
    def __init__(self, permissions: Permissions) -> None:
        self._permissions, self._graph = permissions, permissions.graph
        classes = model.of(self._graph.db.hub).classes
        self._names = {each.predicate: each.name for c in classes.values() for each in c.properties if not each.inverse}
        self._classes = {iri: each.name for iri, each in classes.items()}

    def value(self, term: Term, depth: int = _MAX_NESTING) -> Value:
        if term[0] == BLANK:
            said = terms.pairs(self._graph.describe(term)) if depth else ()
            return Value(term, "", "…", parts=[(self.name(name), self.value(each, depth - 1)) for name, each in said])
        text = self._graph.names.text(term)
        if term[0] == LITERAL or term in self._classes or not self._permissions.may_read(term):
            return Value(term, text, self._classes.get(term, text))
        described = self._graph.describe(term)
        return Value(term, text, main_text(described, LABEL) or text, described=bool(described))

    def name(self, predicate: str) -> str:
        return self._names.get(predicate) or predicate.replace("#", "/").rstrip("/").rpartition("/")[2]


def of(db: Reader, user: User, iri: str) -> Profile:
    """Return what the user may read of a subject, property by property."""
    graph = Graph(db)
    permissions, subject = Permissions(graph, user), reading.subject_term(graph, iri)
    if not permissions.may_read(subject):
        raise Forbidden("You may not read this metadata. Ask whoever manages it for access.")
    said = graph.describe(subject)
    if subject[0] == VACANT or TYPE not in said:
        raise NotFound(f"Nothing is known of {iri}.")
    site, labeller = model.of(db.hub), Labeller(permissions)
    outgoing, incoming = _links(permissions, subject)
    properties = list({(each.predicate, each.inverse): each for each in site.properties(said[TYPE])}.values())
    unshaped = outgoing.keys() - {each.predicate for each in properties if not each.inverse}
    properties += [_plain(each, labeller.name(each)) for each in sorted(unshaped) if each != TYPE and FS not in each]

    def lines(links: dict[str, list[Term]], *, inverse: bool) -> list[Line]:
        chosen = (each for each in properties if each.inverse == inverse)
        return [Line(each, [*map(labeller.value, links.get(each.predicate, ()))]) for each in chosen]

    return Profile(
        subject,
        graph.names.iri(subject),
        labeller.value(subject).label,
        [site.classes[each] for each in said[TYPE] if each in site.classes],
        lines(outgoing, inverse=False),
        lines(incoming, inverse=True),
        deleted=DELETED[0] in said,
        may_write=permissions.may_write(subject),
        path=graph.entries[subject].path if subject[0] == NODE else None,
    )


def blank(entity_class: EntityClass, iri: str) -> Profile:
    """Return the empty profile of an entity that is yet to be made."""
    lines = [Line(each, []) for each in entity_class.properties if not each.inverse]
    return Profile(iri, iri, entity_class.name, [entity_class], lines, [], deleted=False, may_write=True)


def _links(permissions: Permissions, subject: Term) -> tuple[dict[str, list[Term]], dict[str, list[Term]]]:
    names = permissions.graph.names
    triples = reading.describe(permissions.graph.db, permissions.user, names.iri(subject))
    links = [(terms.from_rdf(each.subject), each.predicate.value, terms.from_rdf(each.object)) for each in triples]
    own = names.own_terms({end for source, _, value in links for end in (source, value)})
    outgoing, incoming = defaultdict(list), defaultdict(list)
    for source, predicate, value in links:
        if own.get(source, source) == subject:
            outgoing[predicate].append(own.get(value, value))
        if own.get(value, value) == subject:
            incoming[predicate].append(own.get(source, source))
    linked = [term for found in (*outgoing.values(), *incoming.values()) for term in found]
    permissions.graph.load(linked)
    permissions.graph.names.load(linked)
    return outgoing, incoming


def _plain(predicate: str, name: str) -> Property:
    """For a statement that no shape mentions. It is shown, and changed only through the API."""
    return Property(predicate, False, name, "", None, None, None, (), 0, None, True, False, False)
