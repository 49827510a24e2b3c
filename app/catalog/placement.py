"""Which kind of record may lie below which. A site can add places to the built-in tree."""

from collections.abc import Sequence

from sqlalchemy import bindparam, delete, select

from app.catalog.record import INSTRUMENT, PARENT_LAYER, Layer, Record
from app.catalog.tables import RecordPlace
from app.errors import DomainError
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

_BUILT_IN = {**PARENT_LAYER, INSTRUMENT: Layer.REPOSITORY}
_places = table_of(RecordPlace)
_PARENTS = Prepared(select(_places.c.parent_layer).where(_places.c.layer == bindparam("layer")))
_ANY = Prepared(select(_places.c.layer).limit(1))


def require_allowed(db: Reader, layer: str, parent: Record | None) -> None:
    """Refuse a record of this layer below this parent, unless the tree has that place."""
    if (_BUILT_IN.get(layer) == parent.layer) if parent else layer == Layer.REPOSITORY:
        return
    if not parent or (parent.layer,) not in _PARENTS.all(db, layer=layer):
        raise DomainError(
            f"A {layer} must be part of a {_BUILT_IN.get(layer, 'record of its parent type')} that exists."
        )


def is_extended(db: Reader) -> bool:
    """Say whether the site has added places, so that a record may lie more than two steps below its catalog."""
    return _ANY.first(db) is not None


def replace(tx: Transaction, places: Sequence[tuple[str, str]]) -> None:
    """Set the added places, each as the parent's layer and the child's."""
    tx.execute(delete(_places))
    for parent, child in places:
        tx.execute(_places.insert().values(parent_layer=str(parent), layer=str(child)))
