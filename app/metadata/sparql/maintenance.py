"""Entering a SPARQL index in the registry of derived data."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from app.store import derived
from app.store.hub import Hub

if TYPE_CHECKING:
    from app.metadata.sparql.index import Index


def register(hub: Hub, name: str, version: int, index: Callable[[Hub], "Index"]) -> None:
    """Have the index rebuilt and compacted with the others. Its feed must start over when its stamp changes."""

    def rebuild(hub: Hub) -> None:
        # One that nobody has queried is built when somebody does.
        if index(hub).in_use:
            index(hub).catch_up()

    def compact(hub: Hub) -> None:
        if index(hub).in_use:
            index(hub).catch_up()
            index(hub).compact()

    derived.register(hub, derived.Derived(name, version, rebuild, compact))
