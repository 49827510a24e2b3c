"""Harvesting an OAI-PMH source. The pages that have come are committed with the token that leads to the next."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import msgspec
from sqlalchemy import ColumnElement, exists, select

from app.catalog.records import LIVE, table
from app.harvest import intake, oai_plan, removals
from app.harvest.active_run import ActiveRun
from app.harvest.intake import Batch, Lost, seen, set_aside
from app.harvest.oai_batches import Sorter
from app.harvest.oai_plan import Phase, Plan
from app.harvest.pipelined_commits import OverlappingSteps, Work
from app.harvest.runs import Mode
from app.harvest.tables import Run, Source
from app.store.transaction import Transaction
from connectors.errors import ConnectorError, RemoteUnavailable
from connectors.oai import protocol
from connectors.oai.client import Client, Limits
from connectors.oai.protocol import OaiError
from connectors.oai.records import Page, joined
from connectors.read_ahead import as_ready

MAX_RESTARTS = 3
# A quick source fills this while we store, and one commit then serves all those pages.
READ_AHEAD_BYTES = 1_500_000
# More than this are quicker had by listing everything again.
MAX_SINGLE_FETCHES = 200


def harvest(active: ActiveRun) -> None:
    settings = active.hub.settings
    limits = Limits(
        page_bytes=settings.harvest_max_document_bytes,
        silence_seconds=settings.harvest_timeout_seconds,
        page_seconds=5 * settings.harvest_timeout_seconds,
        pages=settings.harvest_max_documents,
    )
    source, position = active.source, active.run.position
    client = Client(
        active.hub.outbound, source.url, credentials=active.credentials, patience=active.patience, limits=limits
    )
    plan = msgspec.json.decode(position, type=Plan) if position else oai_plan.make(active, client)
    _Harvester(active, client, plan).run()


class _Harvester:
    def __init__(self, active: ActiveRun, client: Client, plan: Plan) -> None:
        self._active, self._client, self._plan = active, client, plan
        self._source = active.source
        self._sorter = Sorter(active)

    def run(self) -> None:
        steps = {
            Phase.RECORDS: self._list_records,
            Phase.RETRIES: self._retry_set_aside,
            Phase.IDENTIFIERS: self._list_identifiers,
            Phase.REMOVAL: self._remove_vanished,
            Phase.GAPS: self._fill_gaps,
        }
        while self._plan.phases:
            steps[phase := self._plan.phases[0]]()
            with self._active.step() as (tx, run):
                if phase is Phase.RECORDS and (source := tx.get(Source, self._source.id)):
                    source.harvested_prefix, source.harvested_until = self._plan.prefix, self._plan.began
                self._plan.phases, self._plan.sets_done, self._plan.restarts = self._plan.phases[1:], 0, 0
                self._save_plan(run)

    def _list_records(self) -> None:
        def take(page: Page) -> Work:
            self._plan.began = self._plan.began or protocol.read_datestamp(page.response_date)
            self._plan.complete &= all(each.identifier for each in page.unreadable)
            batch = self._sorted(page)

            def store(tx: Transaction, run: Run) -> None:
                intake.store(tx, run, batch)
                run.expected = (page.complete_size or run.expected) if " " not in self._source.sets else None

            return store

        self._page_through("ListRecords", take)

    def _list_identifiers(self) -> None:
        def take(page: Page) -> Work:
            # A record without an identifier is kept under its PID, which this list does not tell.
            self._plan.complete &= all(each.identifier for each in page.records) and not page.warnings
            return lambda tx, run: intake.meet(tx, run, [each.identifier for each in page.records if not each.deleted])

        try:
            self._page_through("ListIdentifiers", take)
        except ConnectorError as error:
            if self._active.run.mode == Mode.RECONCILE:
                raise
            self._plan.complete, self._plan.token = False, None
            self._active.warn(f"ListIdentifiers failed. {error}")

    def _page_through(self, verb: str, take: Callable[[Page], Work]) -> None:
        """`take` does a page's slow work, and returns what is left to do in the transaction."""
        plan, sets = self._plan, self._source.sets.split() or [""]
        while plan.sets_done < len(sets):
            since = plan.since if verb == "ListRecords" else None
            first = {"metadataPrefix": plan.prefix, "set": sets[plan.sets_done], "from": since}
            try:
                pages = self._client.pages(verb, {"resumptionToken": plan.token} if plan.token else first)
                with closing(as_ready(pages, lambda page: page.size, READ_AHEAD_BYTES)) as arrivals:
                    self._store_each(map(joined, arrivals), take)
            except OaiError as error:
                self._recover(error, since)

    def _store_each(self, pages: Iterator[Page], take: Callable[[Page], Work]) -> None:
        uncommitted: set[str] = set()
        with OverlappingSteps(self._active) as steps:
            for page in pages:
                named = {each.identifier for each in page.records}
                # `take` must see what the last page made of a record that comes again, as one without a name may.
                if "" in uncommitted or not named.isdisjoint(uncommitted):
                    steps.wait_for_commit()
                steps.take(partial(self._store, page, take(page)))
                uncommitted = named

    def _store(self, page: Page, store: Work, tx: Transaction, run: Run) -> None:
        plan = self._plan
        self._active.warn(*page.warnings)
        store(tx, run)
        # The plan moves only now, since a step that goes beyond its scope is taken again.
        tx.flush()
        tx.require_in_scope()
        plan.token, plan.complete = page.token, plan.complete and not page.ended_early
        plan.sets_done += page.token is None
        self._count(page)
        self._save_plan(run)

    def _count(self, page: Page) -> None:
        """The announced size may be an estimate, so falling short of it proves no loss."""
        plan = self._plan
        plan.announced = page.complete_size or plan.announced
        plan.received += len(page.records) + len(page.unreadable)
        if page.token is None:
            if plan.received < plan.announced:
                self._active.warn(f"The source announced {plan.announced} records, but ended after {plan.received}.")
            plan.announced = plan.received = 0

    def _recover(self, error: OaiError, since: str | None) -> None:
        plan = self._plan
        if plan.token and error.code in (protocol.BAD_TOKEN, protocol.BAD_ARGUMENT) and plan.restarts < MAX_RESTARTS:
            plan.token, plan.received, plan.restarts = None, 0, plan.restarts + 1
            self._active.warn("The source refused its own resumption token, so the list was started again.")
        elif not plan.token and error.code == protocol.BAD_ARGUMENT and since and "T" in since:
            plan.since = since[:10]
            self._active.warn("The source refused a time of day, so it was asked by day.")
        else:
            raise error

    def _remove_vanished(self) -> None:
        if self._plan.complete:
            removals.remove_unseen(self._active)
        else:
            self._active.warn("The source's list may be incomplete, so no record was removed for being absent.")

    def _retry_set_aside(self) -> None:
        """Earlier runs lost these, and their datestamps will not bring them round again."""
        wanted = select(set_aside.c.key).where(set_aside.c.source_id == self._source.id, set_aside.c.wanted)
        wanted = wanted.where(removals.is_unseen(self._source.id, set_aside.c.key)).order_by(set_aside.c.tried_at)
        with self._active.hub.read() as db:
            keys = list(db.execute(wanted.limit(MAX_SINGLE_FETCHES)).scalars())
        self._fetch_each(keys)

    def _fill_gaps(self) -> None:
        """Fetch what the source lists and the catalog lacks."""
        listed = select(seen.c.key).where(seen.c.source_id == self._source.id, self._is_unknown(seen.c.key))
        with self._active.hub.read() as db:
            keys = list(db.execute(listed.limit(MAX_SINGLE_FETCHES + 1)).scalars())
        if len(keys) <= MAX_SINGLE_FETCHES:
            self._fetch_each(keys)
            return
        with self._active.step() as (tx, run):
            self._plan.phases, self._plan.since = [Phase.GAPS, Phase.RECORDS], None
            # Having been listed must not pass for having been counted.
            tx.execute(seen.delete().where(seen.c.source_id == run.source_id, self._is_unknown(seen.c.key)))
            self._save_plan(run)

    def _is_unknown(self, key: ColumnElement[str]) -> ColumnElement[bool]:
        live = table.c.catalog_id == self._source.id, LIVE
        is_set_aside = exists().where(set_aside.c.source_id == self._source.id, set_aside.c.key == key)
        return ~exists().where(*live, table.c.source_key == key) & ~is_set_aside

    def _fetch_each(self, keys: list[str]) -> None:
        for at, key in enumerate(keys):
            try:
                batch = self._fetch(key)
            except RemoteUnavailable as error:
                # Sitting out the same outage for each of the others would take hours.
                self._store_fetched(
                    keys[at:], Batch(lost=[Lost(each, f"GetRecord failed. {error}") for each in keys[at:]])
                )
                return
            self._store_fetched([key], batch)

    def _store_fetched(self, keys: list[str], batch: Batch) -> None:
        """Their being listed is forgotten only now, so that a run which is stopped meanwhile still knows of them."""
        with self._active.step() as (tx, run):
            tx.execute(seen.delete().where(seen.c.source_id == run.source_id, seen.c.key.in_(keys)))
            intake.store(tx, run, batch)

    def _fetch(self, key: str) -> Batch:
        try:
            page = self._client.get_record(key, self._plan.prefix)
        except RemoteUnavailable:
            raise
        except ConnectorError as error:
            if isinstance(error, OaiError) and error.code == protocol.NO_SUCH_ID:
                return Batch(deleted=[key])
            return Batch(lost=[Lost(key, f"GetRecord failed. {error}")])
        return self._sorted(page) or Batch(lost=[Lost(key, "GetRecord gave no record.")])

    def _sorted(self, page: Page) -> Batch:
        batch = self._sorter.sort(page.records)
        batch.lost += [Lost(each.identifier, each.reason, each.text) for each in page.unreadable]
        return batch

    def _save_plan(self, run: Run) -> None:
        run.position = msgspec.json.encode(self._plan).decode()
