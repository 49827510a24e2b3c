"""Harvesting a FAIR Data Point or a DCAT catalog. Neither tells what has changed, so every run crawls it all."""

import time
from datetime import UTC, datetime

from app.catalog import harvested
from app.catalog.harvested import Harvested
from app.harvest import intake, mapping, removals, source_fields
from app.harvest.active_run import ActiveRun
from app.harvest.intake import Batch, Lost
from connectors import rdf
from connectors.errors import ConnectorError, FormatError
from connectors.fdp.crawler import Crawl, Found, Missed
from connectors.fdp.documents import Fetcher
from connectors.oai import provenance
from connectors.oai.protocol import datestamp, valid_uri

_BATCH = 100
_COMMIT_SECONDS = 2


def harvest(active: ActiveRun) -> None:
    settings = active.hub.settings
    fetcher = Fetcher(
        active.hub.outbound,
        active.source.url,
        active.credentials,
        active.patience,
        settings.harvest_max_document_bytes,
        settings.harvest_timeout_seconds,
    )
    pending: list[Found | Missed] = []
    complete, committed = True, time.monotonic()
    try:
        for each in Crawl(fetcher, settings.harvest_max_documents):
            pending.append(each)
            complete &= isinstance(each, Found) or each.is_dataset or each.dead
            if len(pending) >= _BATCH or time.monotonic() - committed > _COMMIT_SECONDS:
                _store(active, pending)
                pending, committed = [], time.monotonic()
    except ConnectorError:
        _store(active, pending)
        raise
    _store(active, pending)
    if complete:
        removals.remove_unseen(active)
    else:
        active.warn("A catalog could not be read, so no record was removed for being absent.")


def _store(active: ActiveRun, results: list[Found | Missed]) -> None:
    found = [each for each in results if isinstance(each, Found)]
    missed = [each for each in results if isinstance(each, Missed)]
    with active.hub.read() as db:
        hashes = harvested.hashes(db, active.source.id, filter(intake.is_usable_key, (each.key for each in found)))
    batch = Batch(
        lost=[Lost(each.iri, each.reason) for each in missed],
        deleted=[each.iri for each in missed if each.dead and intake.is_usable_key(each.iri)],
    )
    for each in found:
        active.warn(*(f"A distribution was left out. {link}" for link in each.dead_links))
        try:
            _sort(active, each, hashes.get(each.key), batch)
        except FormatError as error:
            batch.lost.append(Lost(each.key, str(error)))
    with active.step() as (tx, run):
        intake.store(tx, run, batch)


def _sort(active: ActiveRun, found: Found, known_hash: str | None, batch: Batch) -> None:
    if not intake.is_usable_key(found.key):
        raise FormatError("The dataset has no usable IRI, identifier or title.")
    if found.gap:
        batch.lost.append(Lost(found.key, found.gap))
        if known_hash:
            return  # what we have is whole
    if found.fingerprint == known_hash:
        batch.unchanged.append(found.key)
        return
    dataset = mapping.from_statements(active, found.document, found.key)
    if found.key.startswith(active.hub.url("/fdp/")) or mapping.is_our_own(active.hub, dataset):
        batch.returned.append(found.key)
        return
    now, base_url = datestamp(datetime.now(UTC)), valid_uri(source_fields.public_url(active.source.url))
    modified = next((each.value for each in dataset.dates if each.type == "Updated"), "")
    origin = provenance.Origin(
        base_url, valid_uri(found.key), provenance.valid_datestamp(modified) or now, rdf.DCAT.iri, now
    )
    chain = provenance.encode_chain([origin])
    batch.mapped.append(Harvested(found.key, dataset, found.document.decode(), mapping.DCAT, found.fingerprint, chain))
