"""Who is told of which event."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from app.store.events import Event
from app.store.transaction import Transaction

E = TypeVar("E", bound=Event)


class Subscribers:
    def __init__(self) -> None:
        self._by_type: dict[type[Event], list[Callable[[Transaction, Any], None]]] = defaultdict(list)

    def subscribe(self, kind: type[E], subscriber: Callable[[Transaction, E], None]) -> None:
        """Call `subscriber` for each event of that class or a subclass. If it raises, nothing is committed."""
        self._by_type[kind].append(subscriber)

    def notify(self, tx: Transaction, event: Event) -> None:
        for kind in type(event).__mro__:
            for subscriber in self._by_type.get(kind, ()):
                subscriber(tx, event)
