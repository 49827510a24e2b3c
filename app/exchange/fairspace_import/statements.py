"""Writing the gathered metadata. It passes this site's model like any other, so what it points at goes first."""

from collections.abc import Iterator, Sequence

from app.errors import DomainError, NotFound, StorageFull
from app.exchange.fairspace_import.context import Move, reason_of
from app.exchange.fairspace_import.source_metadata import Described
from app.metadata import changes, deletion, documents
from app.metadata.changes import Method
from app.store.transaction import Transaction

_SUBJECTS_AT_ONCE = 1000

Group = list[Described]


def write(move: Move, found: dict[str, Described]) -> None:
    groups = list(_targets_first(found))
    for start in range(0, len(groups), _SUBJECTS_AT_ONCE):
        _write(move, groups[start : start + _SUBJECTS_AT_ONCE])


def _write(move: Move, groups: Sequence[Group]) -> None:
    """A refused batch is halved until the subjects at fault stand alone."""
    subjects = [each for group in groups for each in group]
    document = documents.from_triples(triple for each in subjects for triple in each.triples)
    try:
        with move.hub.write(move.operator) as tx:
            changes.apply(tx, move.operator, Method.PUT, document)
            for each in subjects:
                if each.deleted_entity:
                    _mark_deleted(move, tx, each)
    except StorageFull:
        raise
    except DomainError as error:
        if len(groups) > 1:
            _write(move, groups[: len(groups) // 2])
            _write(move, groups[len(groups) // 2 :])
        else:
            for each in subjects:
                move.miss(each.source_iri, f"Its metadata is refused here. {reason_of(error)}")
    else:
        move.count("subjects described", len(subjects))


def _mark_deleted(move: Move, tx: Transaction, entity: Described) -> None:
    try:
        deletion.check_deletable(tx, move.operator, entity.iri)
    except NotFound:
        return  # by an earlier run
    deletion.mark_deleted(tx, move.operator, entity.iri)


def _targets_first(found: dict[str, Described]) -> Iterator[Group]:
    """Subjects that point at one another form a group, and a group follows all that it points at (Tarjan's algorithm).

    Deleted entities come as early as they can, since a live one may have taken over their label.
    """
    order: dict[str, int] = {}
    lowest: dict[str, int] = {}
    pending: list[str] = []
    for root in sorted(found, key=lambda iri: (not found[iri].deleted_entity, iri)):
        trail = [] if root in order else [(root, iter(found[root].links), len(pending))]
        while trail:
            iri, links, position = trail[-1]
            if iri not in order:
                order[iri] = lowest[iri] = len(order)
                pending.append(iri)
            if (target := next((x for x in links if x in found and x not in order), None)) is not None:
                trail.append((target, iter(found[target].links), len(pending)))
                continue
            trail.pop()
            lowest[iri] = min(lowest[each] for each in [iri, *found[iri].links] if each in lowest)
            if lowest[iri] == order[iri]:
                group, pending[position:] = pending[position:], []
                for each in group:
                    del lowest[each]
                yield [found[each] for each in group]
