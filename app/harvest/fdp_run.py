"""Harvesting a FAIR Data Point or a DCAT catalog. Neither tells what has changed, so every run crawls it all."""

import time
from collections import Counter, defaultdict
from datetime import UTC, datetime

from app.catalog import harvested
from app.catalog.harvested import Harvested
from app.harvest import ancestry, intake, mapping, removals, source_fields
from app.harvest.active_run import ActiveRun
from app.harvest.intake import Batch, Lost
from app.harvest.source_catalogs import SourceCatalogs
from connectors import rdf
from connectors.errors import ConnectorError, FormatError
from connectors.fdp.crawler import Crawl, Found, Missed
from connectors.fdp.documents import Fetcher
from connectors.oai import provenance
from connectors.oai.protocol import datestamp, valid_uri

_BATCH = 100
_COMMIT_SECONDS = 2
_NAMED = 3
# In all, so that they leave room for the other warnings.
_MAX_NOTES = 20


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
    _Harvester(active, Crawl(fetcher, settings.harvest_max_documents)).run()


class _Harvester:
    def __init__(self, active: ActiveRun, crawl: Crawl) -> None:
        self._active, self._crawl = active, crawl
        self._unreadable: list[Missed] = []
        self._catalogs = SourceCatalogs(active)
        # By why they were skipped: how many, and the first few.
        self._skipped: Counter[str] = Counter()
        self._named: dict[str, list[str]] = defaultdict(list)
        self._uncounted, self._notes_left = 0, _MAX_NOTES
        with active.hub.read() as db:
            self._branches = ancestry.branches(db, active.source.id)

    def run(self) -> None:
        pending: list[Found | Missed] = []
        committed = time.monotonic()
        try:
            for each in self._crawl:
                pending.append(each)
                if len(pending) >= _BATCH or time.monotonic() - committed > _COMMIT_SECONDS:
                    self._store(pending)
                    pending, committed = [], time.monotonic()
        except ConnectorError:
            self._finish(pending)
            raise
        self._finish(pending)
        self._catalogs.store(keep_unmet=any(each.is_page or each.iri in self._branches for each in self._unreadable))
        self._remove_absent()

    def _finish(self, pending: list[Found | Missed]) -> None:
        self._store(pending)
        for reason, count in self._skipped.most_common():
            more = f" and {count - _NAMED:,} more" if count > _NAMED else ""
            self._active.warn(f"Skipped {count:,} {reason}: {', '.join(self._named[reason])}{more}.")

    def _store(self, results: list[Found | Missed]) -> None:
        active, source_id = self._active, self._active.source.id
        found = [each for each in results if isinstance(each, Found)]
        missed = [each for each in results if isinstance(each, Missed)]
        keys = [each.key for each in found] + [each.iri for each in missed]
        with active.hub.read() as db:
            hashes = harvested.hashes(db, source_id, filter(intake.is_usable_key, keys))
        batch = Batch(repaired={each.key for each in found if each.repaired})
        for link in missed:
            self._sort_missed(link, batch, is_held=link.iri in hashes)
        for each in found:
            active.warn(*(f"A distribution was left out. {link}" for link in each.dead_links))
            try:
                _sort(active, each, hashes.get(each.key), batch)
            except FormatError as error:
                batch.lost.append(Lost(each.key, str(error)))
        self._take_notes()
        with active.step() as (tx, run):
            intake.store(tx, run, batch)
            ancestry.note(tx, source_id, found)
            run.skipped += self._uncounted
        self._uncounted = 0

    def _sort_missed(self, link: Missed, batch: Batch, *, is_held: bool) -> None:
        if not link.dead:
            self._unreadable.append(link)
        if link.refused and not (is_held or link.is_page or link.iri in self._branches):
            self._skip(link.iri, "that the source lists but does not show (401 or 403), as it would a draft")
            return
        batch.lost.append(Lost(link.iri, link.reason))
        if link.dead and intake.is_usable_key(link.iri):
            batch.deleted.append(link.iri)

    def _take_notes(self) -> None:
        for each in self._crawl.skipped:
            self._skip(each.iri, f"of the type {each.kind}, which is no dataset" if each.kind else "without a type")
        self._active.warn(*self._crawl.notes[: self._notes_left])
        self._notes_left = max(0, self._notes_left - len(self._crawl.notes))
        self._catalogs.add(self._crawl.catalogs)
        self._crawl.skipped, self._crawl.notes, self._crawl.catalogs = [], [], []

    def _skip(self, iri: str, reason: str) -> None:
        self._uncounted += 1
        self._skipped[reason] += 1
        if len(self._named[reason]) < _NAMED:
            self._named[reason].append(iri)

    def _remove_absent(self) -> None:
        active = self._active
        # Any record may have moved to the rest of a list, or to a catalog that is down for the moment.
        if any(each.is_page or (each.unavailable and each.iri in self._branches) for each in self._unreadable):
            active.warn("A catalog could not be read, so no record was removed for being absent.")
            return
        if kept := ancestry.shelter(active, self._unreadable):
            active.warn(f"Records that were kept because the catalog above them could not be read: {kept:,}.")
        removals.remove_unseen(active)
        with active.step() as (tx, _):
            ancestry.forget_removed(tx, active.source.id)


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
    document, name = (mapping.without_query(active.source, each) for each in (found.document.decode(), found.key))
    dataset = mapping.from_statements(active, document.encode(), found.key)
    if found.key.startswith(active.hub.url("/fdp/")) or mapping.is_our_own(active.hub, dataset):
        batch.returned.append(found.key)
        return
    now, base_url = datestamp(datetime.now(UTC)), valid_uri(source_fields.public_url(active.source.url))
    modified = next((each.value for each in dataset.dates if each.type == "Updated"), "")
    origin = provenance.Origin(
        base_url, valid_uri(name), provenance.valid_datestamp(modified) or now, rdf.DCAT.iri, now
    )
    chain = provenance.encode_chain([origin])
    batch.mapped.append(Harvested(found.key, dataset, document, mapping.DCAT, found.fingerprint, chain))
    batch.examined += active.examine(document)
