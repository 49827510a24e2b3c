"""The short way from the hub's own dataset to its own vault: one verified copy of each file, and no zip.

The description is read, the bag is made and validated, and the version is committed just as on the long way, under the
same name and key. So either way can finish what the other began, and neither deposits twice.
"""

import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import takewhile
from queue import SimpleQueue
from sys import intern
from typing import NamedTuple

from app.catalog import browsing, dataset_tokens, files, records, urls
from app.catalog.record import Layer, Record
from app.errors import DomainError, StorageFull, Unavailable
from app.preservation import archives
from app.preservation.bot import inspection, offers, packaging
from app.preservation.bot.run import Run
from app.preservation.bot.source import Source
from app.preservation.tables import DepositRow, DepositStatus, OfferState
from app.preservation.vault import direct
from app.preservation.vault.objects import page_url
from app.repository import verified_reads
from app.store.transaction import Reader
from connectors import pronom
from connectors.memory import release_freed
from connectors.signposting.fetching import Fetched, save_documents
from connectors.signposting.items import Saved
from connectors.sword import Deposit
from connectors.sword.client import name_for

# Large files are copied side by side. For small ones, threads would only get in each other's way.
_LARGE_BYTES = 1024 * 1024
_COPYING_THREADS = 3
# The description of more files is not read while siegfried runs, since each takes much memory.
_MANY_FILES = 1000


class _File(NamedTuple):
    name: str
    sha256: str
    size: int
    media_type: str


def takes_short_way(run: Run, deposit: DepositRow) -> bool:
    """Tell whether a deposit that has no package is of files in this hub, and for this hub's vault."""
    with run.hub.read() as db:
        record = records.get(db, urls.id_in(run.hub, run.landing_page) or "")
    return deposit.archive_id == archives.VAULT and record is not None and record.collection_id is not None


def archive(run: Run, source: Source, deposit: DepositRow) -> None:
    """Afterwards the deposit is archived, or has ended."""
    with run.hub.read() as db:
        previous = packaging.previous_state(db, offers.get(db, run.offer_id), deposit)
    slug = (previous and Deposit.from_json(previous).token) or name_for(run.landing_page)
    with packaging.failing(run, [deposit]), direct.receiving(run.hub, slug, name_for(deposit.id)) as bag:
        if not bag.is_stored:
            _set_committed(run, deposit, False)
            _build(run, source, deposit, bag, slug if previous else None)
        with run.step("deposit: commit", OfferState.DEPOSITING, deposit.archive_name) as outcome:
            # This decides a race with an Undo: the Offer is cancelled by now, or it is too late.
            _set_committed(run, deposit, True)
            message, outcome.note = bag.commit(), page_url(run.hub, bag.object_id)
            with run.hub.write(None) as tx:
                stored = tx.get(DepositRow, deposit.id)
                assert stored, "deposits are never removed"
                stored.state = Deposit(token=slug, to_vault=True).archived(outcome.note, message).to_json()
                stored.archive_url = outcome.note
                offers.mark(tx, stored, DepositStatus.ARCHIVED, message)
    release_freed()


def _build(run: Run, source: Source, deposit: DepositRow, bag: direct.Bag, version_of: str | None) -> None:
    with _identifying() as (arrived, identified):
        with run.step("harvest", OfferState.HARVESTING) as outcome:
            # The files come first, so that their formats can be identified while the description is read.
            saved = _copy_files(run, source, bag, arrived)
            formats: Iterable[pronom.Format] = (bag.known_format(each.key) or next(identified) for each in saved)
            if len(saved) > _MANY_FILES:
                formats = list(_watched(run, formats))
                pronom.release_memory()
            fetched = _described(run, source, saved)
            outcome.note = packaging.summary(fetched)
        packaging.note_description(run, source, fetched)
        inspected = inspection.inspect(run, fetched, formats)
    with run.step("package", OfferState.PACKAGING, deposit.archive_name) as outcome:
        contents, options = packaging.contents_of(run, fetched, inspected, version_of)
        size = bag.complete(contents, options, [each for each in inspected.events if each.type == "virus check"])
        outcome.note = f"A valid bagit bag of {size} bytes."
    fetched.files.clear()
    run.remove_scratch(packaging.DOWNLOADS)


def _copy_files(run: Run, source: Source, bag: direct.Bag, arrived: SimpleQueue[Saved | None]) -> list[Saved]:
    with run.hub.read() as db:
        caller, record = _admitted(db, run, source)
        listed = [
            _File(x.path, x.entry.sha256 or "", x.entry.size or 0, intern(x.media_type))
            for x in files.listing(db, record)
        ]
    _require_within_limits(run, source, bag, listed)
    saved = list(_copied(run, bag, listed, arrived))
    files.note_download(run.hub, caller, record, "")
    return saved


def _described(run: Run, source: Source, saved: list[Saved]) -> Fetched:
    signposts, description = source.signposts, source.description
    linked, record_id = (each.href for each in signposts.all("item")), urls.id_in(run.hub, run.landing_page) or ""
    if set(linked) != {urls.file(run.hub, record_id, each.name) for each in saved}:
        raise Unavailable("The dataset's files changed while they were being copied. The bot will try again.")
    with packaging.disk_watched(run):
        documents = [*signposts.link_sets, *description.all_documents]
        sources = save_documents(documents, run.scratch / packaging.DOWNLOADS / "sources")
    folders = description.empty_folders(each.name for each in saved)
    return Fetched(description.dataset, saved, sources, description.notes, folders, description.remarks)


def _watched(run: Run, formats: Iterable[pronom.Format]) -> Iterator[pronom.Format]:
    for each in formats:
        run.look_up()
        yield each


def _admitted(db: Reader, run: Run, source: Source) -> tuple[files.Caller, Record]:
    """The bot has the rights that its download would have: a stranger's, or those of the pass that it was given."""
    token = source.visit.credentials().get("Authorization", "").removeprefix("Bearer ")
    caller = dataset_tokens.holder(db, token) if token else None
    record = browsing.find(db, None, Layer.DATASET, urls.id_in(run.hub, run.landing_page) or "")
    files.require_readable(db, caller, record)
    return caller, record


def _require_within_limits(run: Run, source: Source, bag: direct.Bag, listed: list[_File]) -> None:
    size, visit = sum(each.size for each in listed), source.visit
    if len(listed) > visit.max_files:
        raise DomainError(f"The dataset has {len(listed)} files, and at most {visit.max_files} are taken.")
    if size > visit.max_bytes:
        raise DomainError(f"The dataset is larger than the limit of {visit.max_bytes} bytes.")
    # The database may share the disk, and must never find it full.
    if shutil.disk_usage(bag.folder.parent).free - size < run.hub.settings.preservation_free_bytes:
        raise StorageFull("The vault's disk is too full. The bot will try again.")


def _copied(run: Run, bag: direct.Bag, listed: list[_File], arrived: SimpleQueue[Saved | None]) -> Iterator[Saved]:
    paths = bag.expect([each.name for each in listed], sum(each.size for each in listed))
    folder, size, is_abandoned = str(bag.folder), 0, False

    def watched(file: _File) -> Iterator[bytes]:
        for chunk in verified_reads.chunks(run.hub, file.sha256, file.size):
            if is_abandoned:
                raise Unavailable("Another file could not be copied.")
            run.look_up()
            yield chunk

    def copy(index: int) -> None:
        bag.add(paths[index], watched(listed[index]), listed[index].sha256)

    pool = ThreadPoolExecutor(_COPYING_THREADS, "copying")
    try:
        large = {index: pool.submit(copy, index) for index, each in enumerate(listed) if each.size >= _LARGE_BYTES}
        for index, file in enumerate(listed):
            large[index].result() if index in large else copy(index)
            run.look_up(f"{index + 1} files, {(size := size + file.size)} bytes")
            saved = Saved(folder, paths[index], file.name, file.size, file.sha256, file.media_type)
            if not bag.known_format(saved.key):
                arrived.put(saved)
            yield saved
    finally:
        is_abandoned = True
        arrived.put(None)
        pool.shutdown(cancel_futures=True)


@contextmanager
def _identifying() -> Iterator[tuple[SimpleQueue[Saved | None], Iterator[pronom.Format]]]:
    """Identify the files that are put in the queue, in the background, until None is. Their formats follow in order."""
    arrived, found = SimpleQueue[Saved | None](), SimpleQueue[pronom.Format | None]()
    is_wanted = True

    def identify() -> None:
        waiting = takewhile(lambda _: is_wanted, iter(arrived.get, None))
        try:
            for each in pronom.identify((f"{each.folder}/{each.key}", each.name) for each in waiting if each):
                found.put(each)
        finally:
            found.put(None)

    def formats() -> Iterator[pronom.Format]:
        while each := found.get():
            yield each
        work.result()

    with ThreadPoolExecutor(1, "identifying") as pool:
        work = pool.submit(identify)
        try:
            yield arrived, formats()
        finally:
            is_wanted = False
            arrived.put(None)


def _set_committed(run: Run, deposit: DepositRow, committed: bool) -> None:
    if committed or deposit.committed:
        with run.write() as (tx, _):
            stored = tx.get(DepositRow, deposit.id)
            assert stored, "deposits are never removed"
            stored.committed = committed
