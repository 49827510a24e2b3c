"""What a write would do: the difference between the stored graph and what a document asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from app.metadata import blank_nodes, system_triples, write_limits
from app.metadata.documents import Document
from app.metadata.graph import NOTHING, Draft, Graph
from app.metadata.system_triples import CREATED, MODIFIED
from app.metadata.terms import BLANK, LITERAL, NO_VALUE, NODE, USER, WORKSPACE, Description, Term
from app.store.transaction import Reader

_STAMPS = {*CREATED, *MODIFIED}


class Method(StrEnum):
    PUT = "PUT"
    PATCH = "PATCH"
    DELETE = "DELETE"


@dataclass
class Change:
    before: Graph
    # The subjects that the document names, whether or not they change.
    named: list[Term]
    added: dict[Term, Description] = field(default_factory=dict)
    removed: dict[Term, Description] = field(default_factory=dict)
    # Each subject that changes, as it would become.
    touched: dict[Term, Description] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.after = Draft(self.before, self.touched)

    def move_to(self, db: Reader) -> None:
        """Go on in a transaction, with all that was read from a snapshot."""
        self.before.db = self.after.db = self.before.register.db = self.before.names.db = db

    @cached_property
    def mentioned(self) -> list[Term]:
        """The predicates and values that it adds, literals aside."""
        found: dict[Term, object] = {}
        for description in self.added.values():
            found.update(description)
            for values in description.values():
                for value in values:
                    if value[0] != LITERAL:
                        found[value] = None
        return list(found)


def plan(graph: Graph, method: Method, document: Document, user_id: str) -> Change:
    asked = _in_our_terms(graph, document)
    write_limits.Room(document.size).load(graph, asked)
    change = Change(graph, [subject for subject in asked if subject[0] != BLANK])
    modified = system_triples.stamp(MODIFIED, graph.db.now, user_id)
    created = system_triples.stamp(CREATED, graph.db.now, user_id) | modified
    for subject, said in asked.items():
        old, is_blank = graph.describe(subject), subject[0] == BLANK
        if is_blank and method is Method.DELETE:
            continue
        added, removed = _difference(Method.PUT if is_blank else method, old, said)
        if added:
            change.added[subject] = added
        if removed:
            change.removed[subject] = removed
        if added or removed:
            new = _applied(old, added, removed) if old else added
            change.touched[subject] = new if is_blank else _stamped(subject, new, modified if old else created)
    for orphan in blank_nodes.orphans(Draft(graph, change.touched), list(change.removed.values())):
        change.removed[orphan], change.touched[orphan] = graph.describe(orphan), NOTHING
    return change


def _in_our_terms(graph: Graph, document: Document) -> Mapping[Term, Description]:
    own = graph.names.own_terms(document.iris)
    write_limits.require_few_files(sum(term[0] == NODE for term in own.values()))
    subjects = _renamed(document.subjects, own)
    return _renamed(subjects, blank_nodes.stable_names(subjects)) if document.has_blank_nodes else subjects


def _renamed(subjects: Mapping[Term, Description], names: Mapping[Term, Term]) -> Mapping[Term, Description]:
    """Two spellings of one path become one subject, or one value."""
    if not names:
        return subjects
    result: dict[Term, dict[str, tuple[Term, ...]]] = {}
    for subject, said in subjects.items():
        description = result.setdefault(names.get(subject, subject), {})
        for predicate, values in said.items():
            if len(values) == 1 and predicate not in description:
                description[predicate] = (names[values[0]],) if values[0] in names else values
            else:
                renamed = (names.get(value, value) for value in values)
                description[predicate] = tuple(dict.fromkeys((*description.get(predicate, ()), *renamed)))
    return result


def _difference(method: Method, old: Description, said: Description) -> tuple[Description, Description]:
    if method is Method.DELETE:
        return NOTHING, _without(said, _without(said, old))
    if any(NO_VALUE in values for values in said.values()):
        said = {predicate: tuple(v for v in values if v != NO_VALUE) for predicate, values in said.items()}
    elif not old:
        return said, NOTHING
    replaced = {predicate: old[predicate] for predicate in said if predicate in old} if method is Method.PATCH else {}
    return _without(said, old), _without(replaced, said)


def _without(description: Description, other: Description) -> dict[str, tuple[Term, ...]]:
    result = {}
    for predicate, values in description.items():
        if unwanted := other.get(predicate):
            excluded = set(unwanted)
            values = tuple(value for value in values if value not in excluded)
        if values:
            result[predicate] = values
    return result


def _applied(old: Description, added: Description, removed: Description) -> Description:
    new = _without(old, removed)
    return new | {predicate: new.get(predicate, ()) + values for predicate, values in added.items()}


def _stamped(subject: Term, description: Description, stamps: Description) -> Description:
    """A shared entity of which nothing is said any more is gone, stamps and all."""
    if subject[0] not in (NODE, USER, WORKSPACE) and description.keys() <= _STAMPS:
        return NOTHING
    return {**description, **stamps}
