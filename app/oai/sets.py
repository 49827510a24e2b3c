"""Sets: each catalog, each harvested source, all of either kind, the instruments, and what OpenAIRE should take."""

from sqlalchemy import ColumnElement, and_, false, select, true

from app.catalog import permissions, records
from app.catalog.record import INSTRUMENT, ROOT_ID, Layer, Origin
from app.catalog.records import RECORDS, table
from app.store.transaction import Reader

OPENAIRE = "openaire_data"
CATALOG, SOURCE = "catalog", "source"
INSTRUMENTS = "instruments"

# A deleted record stays in the set that its harvesters know it from, wherever it has been moved.
_last_catalog = table.c.public_catalog_id
_FIXED = {
    OPENAIRE: "OpenAIRE",
    CATALOG: "Published here",
    SOURCE: "Harvested from other repositories",
    INSTRUMENTS: "Instruments",
}


def listed(db: Reader) -> list[tuple[str, str]]:
    """Each set's spec and name, by spec."""
    public = RECORDS.where(table.c.parent_id == ROOT_ID, table.c.layer == Layer.CATALOG.value)
    catalogs = records.fetch(db, public.where(permissions.visible(db, None)))
    named = {f"{_kind(each.origin)}:{each.id}": each.dataset.title or "Untitled" for each in catalogs}
    return sorted((_FIXED | named).items())


def of_record(layer: str, origin: str, catalog_id: str | None) -> list[str]:
    if layer == INSTRUMENT:
        return [INSTRUMENTS]
    specs = [f"{_kind(origin)}:{catalog_id}"] if catalog_id else []
    return [*specs, OPENAIRE] if layer == Layer.DATASET else specs


def members(spec: str | None) -> ColumnElement[bool]:
    """The filter on records. A set that is no longer listed still yields its deleted headers."""
    if spec is None:
        return true()
    if spec == OPENAIRE:
        return table.c.layer == Layer.DATASET.value
    if spec == INSTRUMENTS:
        return table.c.layer == INSTRUMENT
    kind, _, catalog_id = spec.partition(":")
    if kind not in (CATALOG, SOURCE):
        return false()
    of_kind = _is_of_kind(table.c.origin, kind)
    return and_(of_kind, _last_catalog == catalog_id if catalog_id else _last_catalog.is_not(None))


def members_by_index(spec: str | None) -> ColumnElement[bool]:
    """For estimating a list's size without reading its rows: all members, and seldom more."""
    if spec == INSTRUMENTS:
        return and_(table.c.parent_id == ROOT_ID, table.c.layer == INSTRUMENT)
    kind, _, catalog_id = (spec or "").partition(":")
    if catalog_id:
        return _last_catalog == catalog_id
    if kind not in (CATALOG, SOURCE):
        return true()
    catalogs = table.alias("catalogs")
    of_kind = select(catalogs.c.id).where(catalogs.c.parent_id == ROOT_ID, _is_of_kind(catalogs.c.origin, kind))
    return _last_catalog.in_(of_kind)


def _kind(origin: str) -> str:
    return SOURCE if origin == Origin.HARVESTED else CATALOG


def _is_of_kind(origin: ColumnElement[str], kind: str) -> ColumnElement[bool]:
    return origin == Origin.HARVESTED.value if kind == SOURCE else origin != Origin.HARVESTED.value
