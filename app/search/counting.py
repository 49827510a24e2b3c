"""Counting facet values."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Select, Subquery, func, select

from app.catalog import records
from app.search.index import entries, facet_values
from app.store.transaction import Reader
from connectors.formats.values.languages import language_name

# Above this share of all datasets, reading the whole index in order beats fetching the matches' rows and sorting them.
_BROAD = 0.2


class FacetValue(NamedTuple):
    value: str
    label: str
    datasets: int


Counts = dict[str, list[FacetValue]]


def label(db: Reader, facet: str, value: str) -> str:
    if facet == "source":
        catalog = records.get(db, value)
        return (catalog.dataset.title if catalog and catalog.public else None) or value
    if facet == "language":
        return language_name(value)
    return value.capitalize() if facet == "access" else value


def count(db: Reader, matches: Subquery | None, names: Sequence[str], size: int) -> Counts:
    """The commonest values of those facets among the matches, or among all public datasets."""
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
