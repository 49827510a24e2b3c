"""The index's document for a work: what all its records say, taken together."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from app.catalog.record import Layer, Origin, Record
from app.search import extents, facets, texts, words
from app.search.disciplines import hierarchy
from app.search.schema import TEXTS
from app.search.words import GAP, fold
from app.store.hub import Hub
from connectors.dataset import Agent, Dataset, Organisation

_DAY = re.compile(r"([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?")
_NUMBER_BITS = 35
_UNDATED_LAST = 99999999

Document = dict[str, Any]


class Member(NamedTuple):
    record: Record
    dataset: Dataset


def member(hub: Hub, record: Record) -> Member:
    """A record with its description. Like their landing pages, our own datasets name the site as their publisher."""
    dataset = record.dataset
    if record.origin != Origin.HARVESTED and record.layer == Layer.DATASET and not dataset.publisher:
        dataset.publisher = Organisation(hub.settings.site_name)
    return Member(record, dataset)


def build(hub: Hub, members: Sequence[Member], file_names: dict[str, list[str]]) -> Document:
    """The fields by which a work is found, filtered, counted and sorted."""
    document: Document = defaultdict(list)
    disciplines = hierarchy(hub)
    columns: dict[str, set[str]] = {}
    places, periods = [], []
    for record, dataset in members:
        document["record"].append(record.id)
        _add_texts(document, dataset, file_names.get(record.id, []))
        values = facets.values(disciplines, record, dataset)
        columns = (
            values | {name: each | values.get(name, set()) for name, each in columns.items()} if columns else values
        )
        places += extents.places(dataset) if dataset.places else []
        periods += extents.periods(dataset) if dataset.periods or dataset.dates else []
    document |= columns
    for kind, found in ((extents.PLACE, places), (extents.TIME, periods)):
        if found:
            extents.store(document, kind, found)
    _add_orders(document, members)
    return document


def _add_texts(document: Document, dataset: Dataset, file_names: list[str]) -> None:
    every, titles, keywords = TEXTS[None], TEXTS["title"], TEXTS["keyword"]
    for tag, parts in texts.by_language(dataset, file_names).items():
        folded = [fold(GAP.join(each)) for each in parts]
        document[every.words] += folded
        document[titles.words].append(folded[0])
        document[keywords.words].append(folded[1])
        for language in texts.stemmers(dataset, tag):
            stemmed = [words.stemmed(each, language) for each in folded]
            document[every.stems] += stemmed
            document[titles.stems].append(stemmed[0])
            document[keywords.stems].append(stemmed[1])
            if language != words.ENGLISH:
                document["stemmer"].append(language)
    if dataset.creators:
        document[TEXTS["creator"].words].append(_creators(dataset.creators))
    for publisher in filter(None, (dataset.publisher, *dataset.other_publishers)):
        document[TEXTS["publisher"].words].append(fold(publisher.name))
    identifiers = dataset.identifiers + dataset.alternate_identifiers
    document["doi"] += [each.value.lower() for each in identifiers if each.scheme == "DOI"]


def _creators(creators: list[Agent]) -> str:
    """Each name also in the order in which it is spoken."""
    spoken = [" ".join(each.name.split(",", 1)[::-1]) for each in creators if "," in each.name]
    return fold(GAP.join([*(each.name for each in creators), *spoken, *(e.orcid for e in creators if e.orcid)]))


def _add_orders(document: Document, members: Sequence[Member]) -> None:
    days = [_day(facets.issued(*each)) for each in members]
    first, last = members[0].record, members[-1].record
    document["by_newest"] = max(days) << _NUMBER_BITS | last.number
    document["by_oldest"] = min(filter(None, days), default=_UNDATED_LAST) << _NUMBER_BITS | first.number
    document["by_added"] = int((first.published_at or first.created_at).timestamp()) << 28 | first.number % 2**28
    document["by_title"] = f"{min(each.record.sort_title for each in members)}\0{first.number:011x}"
    # It scales a score by under two percent, which puts the newer of two equal matches first.
    document["recency"] = max(0, min(max(days), 21000000) - 19000000) / 10**8


def _day(issued: str) -> int:
    match = _DAY.match(issued)
    return int(match[1] + (match[2] or "00") + (match[3] or "00")) if match else 0
