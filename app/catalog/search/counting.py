"""Counting facet values."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Select, Subquery, func, select

from app.catalog import records
from app.catalog.search.index import entries, facet_values
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors.formats.values.languages import language_name

# Above this share of all datasets, reading the whole index in order beats fetching the matches' rows and sorting them.
_BROAD = 0.2


class FacetValue(NamedTuple):
    value: str
    label: str
    datasets: int


Counts = dict[str, list[FacetValue]]


def count(db: Reader, matches: Subquery | None, names: Sequence[str], size: int) -> Counts:
    """The commonest values of those facets among the matches, or among all public datasets."""
    if matches is not None:
        return _counted(db, matches, names, size)
    revision, key, known = records.revision(db), (tuple(names), size), _unfiltered(db.hub)
    cached = known.get(key)
    if not cached or cached[0] != revision:
        if len(known) > 50:
            known.clear()
        cached = known[key] = revision, _counted(db, None, names, size)
    return dict(cached[1])


def label(db: Reader, facet: str, value: str) -> str:
    if facet == "source":
        catalog = records.get(db, value)
        return (catalog.dataset.title if catalog and catalog.public else None) or value
    if facet == "language":
        return language_name(value)
    return value.capitalize() if facet == "access" else value


@per_hub
def _unfiltered(hub: Hub) -> dict[object, tuple[int | None, Counts]]:
    return {}


def _counted(db: Reader, matches: Subquery | None, names: Sequence[str], size: int) -> Counts:
    datasets = func.count(facet_values.c.work.distinct()).label("datasets")
    totals = select(facet_values.c.facet, facet_values.c.value, datasets)
    totals = totals.where(*_among(db, matches, names)).group_by(facet_values.c.facet, facet_values.c.value)
    found: Counts = {name: [] for name in names}
    for row in db.execute(_commonest(totals.subquery(), size)):
        found[row.facet].append(FacetValue(row.value, label(db, row.facet, row.value), row.datasets))
    return found


def _among(db: Reader, matches: Subquery | None, names: Sequence[str]) -> list[Any]:
    """An expression around a column keeps the planner from using that column's index."""
    facet, number = facet_values.c.facet, facet_values.c.number
    if matches is None:
        return [facet.in_(names)]
    matched, total = (db.scalar(select(func.count()).select_from(each)) for each in (matches, entries))
    if matched > total * _BROAD:
        return [facet.in_(names), (number + 0).in_(select(matches.c.number))]
    return [(facet + "").in_(names), number.in_(select(matches.c.number))]


def _commonest(totals: Subquery, size: int) -> Select[Any]:
    place = func.row_number().over(partition_by=totals.c.facet, order_by=(totals.c.datasets.desc(), totals.c.value))
    ranked = select(totals, place.label("place")).subquery()
    return select(ranked).where(ranked.c.place <= size).order_by(ranked.c.place)
