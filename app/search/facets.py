"""The facets, and the values that a dataset has for each."""

from collections.abc import Callable, Iterable

from app.catalog.record import Record
from connectors.dataset import Dataset

MAX_VALUES_PER_FACET = 100
MAX_VALUE_LENGTH = 200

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
}
NAMES = tuple(_VALUES)


def values(record: Record, dataset: Dataset) -> set[tuple[str, str]]:
    return {
        (facet, tidied)
        for facet, read in _VALUES.items()
        for value in read(record, dataset)[:MAX_VALUES_PER_FACET]
        if value and (tidied := tidy(value))
    }


def as_stored(facet: str, wanted: Iterable[str]) -> list[str]:
    return [tidy(value.lower() if facet in ("keyword", "language", "access") else value) for value in wanted]


def tidy(value: str) -> str:
    return " ".join(value.replace("\0", " ").split())[:MAX_VALUE_LENGTH]


def issued(record: Record, dataset: Dataset) -> str:
    """When the dataset came out, as ISO text of any precision; empty if a source does not say."""
    stated = next((each.value for each in dataset.dates if each.type == "Issued" and each.value[:4].isdigit()), "")
    if dataset.year and not stated.startswith(f"{dataset.year:04}"):
        return f"{dataset.year:04}"
    if stated or record.source_key or not record.published_at:
        return tidy(stated[:10])
    return record.published_at.date().isoformat()
