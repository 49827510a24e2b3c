from collections.abc import Callable
from typing import TYPE_CHECKING

from app.store.hub import Hub, per_hub

if TYPE_CHECKING:
    from app.metadata.sparql.index import Index


@per_hub
def indexes(_: Hub) -> list[Callable[[Hub], "Index"]]:
    """Every endpoint's index, for maintenance to rebuild and compact. A feature's wiring adds its own."""
    return []
