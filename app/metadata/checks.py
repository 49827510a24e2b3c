"""What a change must pass, in order. The first check that fails reports all its violations."""

from collections import defaultdict
from collections.abc import Iterator

from app.errors import DomainError
from app.metadata import labels, model, validation
from app.metadata.change import Change
from app.metadata.graph import NOTHING, Graph
from app.metadata.names import tree_root
from app.metadata.permissions import Permissions
from app.metadata.system_triples import DELETED, PROTECTED
from app.metadata.terms import BLANK, LABEL, NODE, TYPE, VACANT, Term
from app.metadata.violations import Violation, refuse

# Room for the longest path, and still within what PostgreSQL can index.
MAX_IRI_BYTES = 2500

_CREATES = "Trying to create a machine-only entity"
_RETYPES = "Trying to change type of a machine-only entity"


def run(change: Change, permissions: Permissions) -> None:
    _refuse_long_iris(change)
    for check in (_system_types, _system_predicates, _missing_files, _deleted_subjects, _duplicate_labels):
        refuse(change.before.names, check(change))
    refuse(change.before.names, validation.of_change(change, permissions))


def duplicates(graph: Graph, claims: dict[Term, dict[Term, list[Term]]]) -> Iterator[Violation]:
    """`claims` has, by type and label, the subjects that are about to take that label."""
    for kind, by_label in claims.items():
        held = labels.holders(graph, kind, by_label)
        for label, claimants in by_label.items():
            spellings = labels.spellings(label)
            rivals = {each for text in spellings for taken in (held, by_label) for each in taken.get(text, ())}
            if len(rivals) > 1:
                yield from (Violation("Duplicate label", subject, LABEL) for subject in claimants)


def _refuse_long_iris(change: Change) -> None:
    for term in (*change.touched, *change.mentioned):
        if len(term) > MAX_IRI_BYTES // 4 and len(term.encode()) > MAX_IRI_BYTES:
            raise DomainError(f"An IRI has at most {MAX_IRI_BYTES} bytes, and {term[:100]}... has more.")


def _system_types(change: Change) -> Iterator[Violation]:
    reserved = model.of(change.before.db.hub).machine_only_classes
    for subject, added in change.added.items():
        for kind in added.get(TYPE, ()):
            if kind in reserved:
                yield Violation(_CREATES, subject, TYPE, kind)
            elif not reserved.isdisjoint(change.before.values(subject, TYPE)):
                yield Violation(_RETYPES, subject, TYPE, kind)
    for subject, removed in change.removed.items():
        yield from (Violation(_RETYPES, subject, TYPE, kind) for kind in removed.get(TYPE, ()) if kind in reserved)


def _system_predicates(change: Change) -> Iterator[Violation]:
    site = model.of(change.before.db.hub)
    by_types: dict[tuple[Term, ...], frozenset[str]] = {}
    for part in (change.added, change.removed):
        for subject, said in part.items():
            types = change.before.values(subject, TYPE) + change.added.get(subject, NOTHING).get(TYPE, ())
            if (reserved := by_types.get(types)) is None:
                reserved = by_types[types] = PROTECTED | {
                    each.predicate for each in site.properties(types) if each.machine_only
                }
            if not reserved.isdisjoint(said):
                for predicate in sorted(reserved.intersection(said)):
                    for value in said[predicate]:
                        yield Violation("The given model contains a machine-only predicate", subject, predicate, value)


def _missing_files(change: Change) -> Iterator[Violation]:
    root = tree_root(change.before.db.hub)
    reserved = (VACANT, root + "/")
    for subject in change.touched:
        if subject.startswith(reserved) or subject == root:
            yield Violation(f"Cannot add resource with URI starting with restricted prefix '{root}'.", subject)


def _deleted_subjects(change: Change) -> Iterator[Violation]:
    for subject in change.touched:
        if DELETED[0] in change.before.describe(subject):
            yield Violation("Cannot modify deleted resource", subject)


def _duplicate_labels(change: Change) -> Iterator[Violation]:
    claims: dict[Term, dict[Term, list[Term]]] = defaultdict(dict)
    for subject, added in change.added.items():
        if subject[0] not in (NODE, BLANK) and (LABEL in added or TYPE in added):
            for kind, label in labels.typed_labels(change.touched[subject]):
                if label in added.get(LABEL, ()) or kind in added.get(TYPE, ()):
                    claims[kind].setdefault(label, []).append(subject)
    return duplicates(change.after, claims)
