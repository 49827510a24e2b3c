"""The event by which other features learn that statements have changed."""

from app.metadata import terms
from app.store.events import Event


class MetadataChanged(Event, frozen=True):
    """Statements of these subjects (terms) changed, or the blank nodes below them, or their mark of deletion.

    What is projected from other tables changes with the repository's and the accounts' own events.
    """

    subjects: list[str]

    @property
    def node_ids(self) -> list[int]:
        return [node_id for subject in self.subjects if (node_id := terms.node_id(subject))]
