"""Converting a document from one format to another, with an account of what did not arrive."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from connectors.dataset import Dataset
from connectors.formats import accounting, reading, writing
from connectors.formats.accounting import Account
from connectors.formats.citation import cite
from connectors.formats.format import ReadOptions
from connectors.formats.registry import FORMATS, format_named

CITATION = "citation-"

_DCAT = {name: each for name, each in FORMATS.items() if name.startswith("dcat")}


class Report(NamedTuple):
    """What one record lost."""

    dataset: Dataset
    # By path in the source: the values that reached no field.
    unread: Account
    # By path in the dataset: those that the target cannot hold.
    unwritten: Account


class Conversion:
    """The records of a document on their way to `target`, which is a format's name or a citation style's."""

    def __init__(
        self, document: bytes, source: str | None, target: str | None, options: ReadOptions, encoding: str | None = None
    ) -> None:
        found = reading.recognise(document, source, encoding)
        self.datasets = [reading.finish(each.reader.read(one), options) for each in found for one in each.records]
        self._target = target
        self._examine = partial(accounting.of_document, document, source, options, encoding=encoding)
        # From DCAT to DCAT the statements themselves travel, so that those without a field arrive too.
        stays_dcat = target in _DCAT and all(any(each.reader is one.reader for one in _DCAT.values()) for each in found)
        self._statements: list[Any] = [one for each in found for one in each.records] if stays_dcat else []

    def documents(self) -> list[bytes]:
        """Write each record."""
        target = self._target or ""
        if self._statements:
            from connectors.fdp import descriptions
            from connectors.formats.dcat import documents

            triples = map(descriptions.as_document, self._statements)
            return [writing.declared(documents.serialize(each, _DCAT[target].media_type), target) for each in triples]
        if target.startswith(CITATION):
            return [f"{self._writer(target)(each)}\n".encode() for each in self.datasets]
        return [writing.write(each, format_named(target).name) for each in self.datasets]

    def reports(self, seconds: float = accounting.SECONDS_PER_RECORD) -> Iterator[Report]:
        """Examine each record, for at most so long on each side."""
        if self._statements:
            yield from (Report(each, Account(), Account()) for each in self.datasets)
            return
        for dataset, unread in zip(self.datasets, self._examine(seconds=seconds), strict=True):
            unwritten = (
                accounting.of_writing(dataset, self._writer(self._target), seconds) if self._target else Account()
            )
            yield Report(dataset, unread, unwritten)

    @staticmethod
    def _writer(target: str) -> Callable[[Dataset], str]:
        if target.startswith(CITATION):
            return partial(cite, style=target.removeprefix(CITATION))
        return partial(writing.payload, name=target)
