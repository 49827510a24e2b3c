"""The repository that a catalog's records came from, as their provenance names it."""

from collections.abc import Callable
from typing import NamedTuple

from app.store.hub import Hub, per_hub
from app.store.transaction import Reader


class Repository(NamedTuple):
    id: str | None = None
    name: str | None = None


@per_hub
def lookups(hub: Hub) -> list[Callable[[Reader, str], Repository | None]]:
    """Where a feature that fills catalogs from other repositories registers how to name them, by catalog id."""
    return []


def of_catalog(db: Reader, catalog_id: str | None) -> Repository:
    """Name the repository behind a catalog. Both parts are None for the hub's own catalogs."""
    found = (look_up(db, catalog_id) for look_up in lookups(db.hub) if catalog_id)
    return next(filter(None, found), Repository())
