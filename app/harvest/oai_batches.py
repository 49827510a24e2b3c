"""Sorting a page of OAI-PMH records into what is new, unchanged, deleted or lost."""

import hashlib
from datetime import UTC, datetime

from lxml import etree

from app.catalog import harvested
from app.catalog.harvested import Harvested
from app.harvest import mapping, source_fields
from app.harvest.intake import Batch, Lost, is_usable_key
from app.oai.verbs import PATH
from app.store.precedence import precedence
from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.formats import envelopes
from connectors.formats.values import identifiers
from connectors.formats.values.text import remembered
from connectors.oai import provenance
from connectors.oai.protocol import NAMESPACE, datestamp, valid_uri
from connectors.oai.records import Record
from connectors.xml import Element


class Sorter:
    def __init__(self, active: mapping.Context) -> None:
        self._active = active
        self._base_url = valid_uri(source_fields.public_url(active.source.url))
        self._own_url = active.hub.url(PATH)

    def sort(self, page: list[Record]) -> Batch:
        batch, now = Batch(), datestamp(datetime.now(UTC))
        # Of a record that is on the page twice, the later state counts.
        newest = {each.identifier or at: each for at, each in enumerate(page)}
        with self._active.hub.read() as db:
            hashes = harvested.hashes(db, self._active.source.id, [each.identifier for each in page])
        for record in newest.values():
            precedence(self._active.hub).give_way()
            try:
                self._sort_one(record, hashes.get(record.identifier), now, batch)
            except FormatError as error:
                batch.lost.append(Lost(record.identifier, str(error), _text(record.element)))
        return batch

    def _sort_one(self, record: Record, known_hash: str | None, now: str, batch: Batch) -> None:
        if record.deleted:
            batch.deleted.append(record.identifier)
            return
        payload = _payload(record)
        document = _text(payload)
        digest, key = hashlib.sha256(document.encode()).hexdigest(), record.identifier
        if digest == known_hash:
            batch.unchanged.append(key)
        else:
            dataset = mapping.from_payload(self._active, payload, record.identifier)
            key = _key(record, dataset)
            chain = [self._origin(record, key, payload, now), *provenance.read_chain(record.abouts)]
            if self._has_been_here(chain) or mapping.is_our_own(self._active.hub, dataset):
                batch.returned.append(key)
                return
            batch.mapped.append(Harvested(key, dataset, document, mapping.XML, digest, provenance.encode_chain(chain)))
            batch.examined += self._active.examine(document)
        if record.repaired:
            batch.repaired.add(key)

    def _origin(self, record: Record, key: str, payload: Element, now: str) -> provenance.Origin:
        stamp = provenance.valid_datestamp(record.datestamp) or now
        return provenance.Origin(self._base_url, valid_uri(key), stamp, _namespace(payload), now)

    def _has_been_here(self, chain: list[provenance.Origin]) -> bool:
        return any(each.base_url.rstrip("/") == self._own_url for each in chain)


def _payload(record: Record) -> Element:
    metadata = record.metadata
    found = [] if metadata is None else envelopes.payloads(metadata)
    if not found:
        raise FormatError("The record is not deleted, yet has no metadata.")
    return found[0]


def _key(record: Record, dataset: Dataset) -> str:
    key = record.identifier or next(map(identifiers.as_text, dataset.identifiers), dataset.landing_page) or ""
    if not is_usable_key(key):
        raise FormatError("The record's identifier is too long." if key else "The record has no identifier.")
    return key


def _namespace(payload: Element) -> str:
    """That of the first element which has one of its own: bare Dublin Core sits straight in `metadata`."""
    for element in payload.iter("*"):
        if namespace := _own_namespace(element.tag):
            return namespace
    return NAMESPACE


@remembered
def _own_namespace(tag: str) -> str | None:
    namespace = tag[1:].partition("}")[0] if tag.startswith("{") else NAMESPACE
    return None if namespace == NAMESPACE else valid_uri(namespace)


def _text(element: Element) -> str:
    return etree.tostring(element, encoding="unicode", with_tail=False)
