"""The facets: the values that a dataset has for each, what a filter on one selects, and the values' labels."""

import re
from collections.abc import Callable, Iterable, Sequence

from app.catalog import records
from app.catalog.record import Record
from app.search.disciplines import Hierarchy, hierarchy
from app.store.transaction import Reader
from connectors.dataset import Dataset, License
from connectors.formats.values import licenses
from connectors.formats.values.languages import language_name

MAX_VALUE_LENGTH = 200
_YEARS = re.compile(r"([0-9]{1,4})? ?[-–/] ?([0-9]{1,4})?")

_VALUES: dict[str, Callable[[Record, Dataset], list[str | None]]] = {
    "source": lambda record, _: [record.catalog_id],
    "year": lambda record, dataset: [issued(record, dataset)[:4]],
    "type": lambda _, dataset: [dataset.resource_type_general or "Dataset"],
    "keyword": lambda _, dataset: [each.text.lower() for each in dataset.keywords],
    "discipline": lambda _, dataset: [each.text for each in dataset.disciplines],
    "language": lambda _, dataset: [each.partition("-")[0].lower() for each in dataset.languages],
    "license": lambda _, dataset: [each.spdx or each.name or each.uri for each in dataset.licenses],
    "creator": lambda _, dataset: [each.name for each in dataset.creators],
    "instrument": lambda _, dataset: [
        each.name or (each.identifier.value if each.identifier else None) for each in dataset.instruments
    ],
    "access": lambda _, dataset: [dataset.access.value if dataset.access else None],
    "publisher": lambda _, dataset: [dataset.publisher.name if dataset.publisher else None],
    "funder": lambda _, dataset: [each.funder for each in dataset.funding],
}
NAMES = tuple(_VALUES)
# Those that a search counts unless it is told which.
USUAL = NAMES[: NAMES.index("publisher")]
# Each facet has a column in the index. The disciplines of the hierarchy have one apart from those that are only stated.
HIERARCHY = "hierarchy"
COLUMNS = (*NAMES, HIERARCHY)


def values(disciplines: Hierarchy, record: Record, dataset: Dataset) -> dict[str, set[str]]:
    """A dataset's values by column. A column without any is left out."""
    found = {facet: set(map(tidy, stated)) for facet, read in _VALUES.items() if (stated := read(record, dataset))}
    for each in found.values():
        each.discard("")
    if "discipline" in found:
        found["discipline"] = {each for each in found["discipline"] if not disciplines.named(each)}
    if mapped := disciplines.of(dataset.disciplines, dataset.keywords):
        found[HIERARCHY] = mapped
    return found


def as_stored(facet: str, wanted: Iterable[str]) -> list[str]:
    """The values of a filter as the index spells them."""
    return [tidy(value.lower() if facet in ("keyword", "language", "access") else value) for value in wanted]


def selected(disciplines: Hierarchy, facet: str, wanted: Iterable[str]) -> dict[str, list[str]]:
    """By column, the values of which a dataset must have one to pass a filter."""
    stored = as_stored(facet, wanted)
    if facet == "year":
        return {facet: sorted({f"{year:04}" for each in stored for year in years(each) or ()})}
    if facet == "discipline":
        return {facet: stored, HIERARCHY: [each.name for each in map(disciplines.named, stored) if each]}
    if facet == "license":
        stored += [known.spdx for known in map(licenses.known_license, stored) if known and known.spdx]
    return {facet: stored}


def years(text: str) -> range | None:
    """The years that `2015`, `2015-2018`, `2015-` or `-2018` stands for, or None if it is none of these."""
    if re.fullmatch("[0-9]{1,4}", text):
        return range(int(text), int(text) + 1)
    match = _YEARS.fullmatch(text)
    return (range(int(match[1] or 0), int(match[2] or 9999) + 1) or None) if match and any(match.groups()) else None


def labels(db: Reader, facet: str, shown: Sequence[str]) -> list[str]:
    """What to call each of these values."""
    if facet == "source":
        titles = {key: each.dataset.title for key, each in records.get_many(db, shown).items() if each.public}
        return [titles.get(each) or each for each in shown]
    if facet == "discipline":
        return [known.name if (known := hierarchy(db.hub).named(each)) else each for each in shown]
    if facet == "language":
        return list(map(language_name, shown))
    return [each.capitalize() if facet == "access" else each for each in shown]


def license_name(value: str) -> str:
    """The proper name of a value of the licence facet."""
    return licenses.label(License(value, spdx=value))


def tidy(value: str | None) -> str:
    if value and value.isprintable() and "  " not in value:
        return value.strip()[:MAX_VALUE_LENGTH]
    return " ".join(value.replace("\0", " ").split())[:MAX_VALUE_LENGTH] if value else ""


def issued(record: Record, dataset: Dataset) -> str:
    """When the dataset came out, as ISO text of any precision; empty if a source does not say."""
    stated = next((each.value for each in dataset.dates if each.type == "Issued" and each.value[:4].isdigit()), "")
    if dataset.year and not stated.startswith(f"{dataset.year:04}"):
        return f"{dataset.year:04}"
    if stated or record.source_key or not record.published_at:
        return tidy(stated[:10])
    return record.published_at.date().isoformat()
