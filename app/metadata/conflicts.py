"""Whether a change that was checked on a snapshot may be stored as it is."""

from collections.abc import Iterable

from app.metadata.names import node_ids
from app.metadata.sparql.changes import KINDS
from app.repository.events import NodeCreated, VersionAdded
from app.store import journal
from app.store.transaction import Reader


def any_since(db: Reader, sequence: int, collection_names: Iterable[str]) -> bool:
    """Whether a commit after `sequence` has changed a triple or a right that the check may have read.

    An upload into a collection that the change does not name is none: it comes out the same before or after.
    """
    named = set(node_ids(db, collection_names).values())
    while commits := journal.since(db, sequence, KINDS):
        events = (event for commit in commits for event in commit.events)
        if any(not isinstance(event, NodeCreated | VersionAdded) or event.collection_id in named for event in events):
            return True
        sequence = commits[-1].sequence
    return False
