"""From the landing page to one validated bag for each archive."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import msgspec
from sqlmodel import col, select

from app.errors import StorageFull
from app.preservation import archives
from app.preservation.bot import inspection, offers
from app.preservation.bot.run import Run, is_refusal
from app.preservation.bot.source import Source
from app.preservation.tables import DepositRow, DepositStatus, Offer, OfferState
from app.store.columns import new_id
from app.store.transaction import Reader
from connectors import bags
from connectors.bags.names import some
from connectors.memory import Computed, release_freed
from connectors.pronom import Format
from connectors.signposting.fetching import Fetched, fetch_described
from connectors.signposting.items import Saved
from connectors.sword import Deposit

DOWNLOADS = "downloads"
_NO_ROOM = "The bot's disk is too full. It will try again."


def package_of(run: Run, deposit: DepositRow) -> bags.Package | None:
    """Its path is stored from the Offer's scratch folder on, so a moved or restored hub looks in its own."""
    if not deposit.package:
        return None
    stored = msgspec.json.decode(deposit.package, type=bags.Package)
    return msgspec.structs.replace(stored, path=str(run.scratch / stored.path))


def lacks_package(run: Run, deposit: DepositRow) -> bool:
    """Also after a take-over by another machine, whose disk does not hold it."""
    package = package_of(run, deposit)
    present = package and (path := Path(package.path)).is_file() and path.stat().st_size == package.size
    return deposit.status == DepositStatus.SENDING and not present


def prepare(run: Run, source: Source, deposits: list[DepositRow]) -> None:
    """Afterwards each of the deposits has its bag, or has ended."""
    with failing(run, deposits):
        fetched = _harvest(run, source)
        inspected = inspection.inspect(run, fetched)
        for deposit in deposits:
            with failing(run, [deposit]):
                _package(run, fetched, inspected, deposit, is_last=deposit is deposits[-1])
    run.remove_scratch(DOWNLOADS)
    release_freed()


@contextmanager
def failing(run: Run, deposits: list[DepositRow]) -> Iterator[None]:
    """End the deposits if what the block raises is a refusal."""
    try:
        yield
    except Exception as error:
        if not is_refusal(error):
            raise
        with run.write() as (tx, offer):
            for stored in offers.deposits_of(tx, offer.id):
                if stored.id in (each.id for each in deposits):
                    offers.give_up_on(tx, stored, str(error))


def _harvest(run: Run, source: Source) -> Fetched:
    def progress(files: int, size: int) -> None:
        run.look_up(f"{files} files, {size} bytes")
        _require_room(run)

    with run.step("harvest", OfferState.HARVESTING) as outcome, disk_watched(run):
        run.scratch.mkdir(mode=0o700, parents=True, exist_ok=True)
        _require_room(run)
        fetched = fetch_described(source.visit, source.signposts, source.description, run.scratch / DOWNLOADS, progress)
        outcome.note = summary(fetched)
    note_description(run, source, fetched)
    return fetched


def summary(fetched: Fetched) -> str:
    """The note of the step that fetched the dataset."""
    return " ".join([f"{len(fetched.files)} files, {sum(each.size for each in fetched.files)} bytes.", *fetched.notes])


def note_description(run: Run, source: Source, fetched: Fetched) -> None:
    """Store with the Offer what was read of its dataset, and let go of the rest."""
    with run.write() as (tx, offer):
        offer.dataset, offer.restricted = fetched.dataset.to_json(), offer.restricted or source.says_restricted
        if fetched.remarks:
            offers.note(tx, offer, offers.REMARK, some(fetched.remarks))
    source.forget()
    release_freed()


def contents_of(
    run: Run, fetched: Fetched, inspected: inspection.Inspected, version_of: str | None
) -> tuple[bags.BagContents, dict[str, str]]:
    """What goes into the bag, and the defaults of its options."""
    with run.hub.read() as db:
        restricted = offers.get(db, run.offer_id).restricted
    contents = bags.BagContents(
        fetched.dataset,
        Computed(len(fetched.files), lambda index: _payload(run, fetched.files[index], inspected.formats[index])),
        [bags.PayloadFile.of(run.notification, "offer.jsonld"), *(_payload(run, x) for x in fetched.sources)],
        restricted=restricted,
        is_version_of=version_of,
        empty_folders=fetched.empty_folders,
        events=inspected.events,
        organisation=run.hub.settings.site_name,
    )
    has_contact = any(each.email for each in fetched.dataset.contacts)
    return contents, {} if has_contact else {"contact_email": run.hub.settings.contact_email}


def _package(
    run: Run, fetched: Fetched, inspected: inspection.Inspected, deposit: DepositRow, *, is_last: bool
) -> None:
    with run.step("package", OfferState.PACKAGING, deposit.archive_name) as outcome, disk_watched(run):
        with run.hub.read() as db:
            offer, destination = offers.get(db, run.offer_id), archives.get(db, deposit.archive_id)
            previous = deposit.previous if deposit.committed else previous_state(db, offer, deposit)
        version_of = Deposit.from_json(previous).token if previous else None
        contents, defaults = contents_of(run, fetched, inspected, version_of)
        run.remove_scratch(deposit.id)
        _require_room(run, sum(each.size for each in fetched.files))
        # A folder for each build, so that no machine mistakes an earlier one for it.
        (folder := run.scratch / deposit.id / new_id()).mkdir(parents=True)
        package = bags.write_bag(
            folder / "bag.zip", contents, destination.bag_profile, {**defaults, **destination.archive.options}
        )
        # Validating many files takes as much memory as listing them does.
        if is_last:
            fetched.files.clear()
        release_freed()
        bags.validate_bag(Path(package.path), destination.bag_profile).require_valid()
        outcome.note = f"A valid {destination.bag_profile} bag of {package.size} bytes, with SHA-256 {package.sha256}."
    # Parts of two zips do not make one, so a draft starts again. What may have arrived whole must not.
    if not deposit.committed:
        destination.client(run.hub.outbound).abandon(Deposit.from_json(deposit.state))
    package = msgspec.structs.replace(package, path=str(Path(package.path).relative_to(run.scratch)))
    with run.write() as (tx, _):
        stored = tx.get(DepositRow, deposit.id)
        assert stored
        stored.package, stored.previous = msgspec.json.encode(package).decode(), previous
        stored.state = stored.state if stored.committed else "{}"


def previous_state(db: Reader, offer: Offer, deposit: DepositRow) -> str | None:
    """The state of the last archived deposit of the same dataset in the same archive, if there is one."""
    same_page = col(DepositRow.offer_id).in_(select(Offer.id).where(Offer.page_hash == offer.page_hash))
    archived = DepositRow.archive_id == deposit.archive_id, DepositRow.status == DepositStatus.ARCHIVED.value
    return db.first(select(DepositRow.state).where(same_page, *archived).order_by(col(DepositRow.modified_at).desc()))


def _payload(run: Run, saved: Saved, found: Format | None = None) -> bags.PayloadFile:
    return bags.PayloadFile(saved.name, _Opener(run, saved), saved.size, saved.sha256, saved.media_type, found)


@dataclass(frozen=True, slots=True)
class _Opener:
    run: Run
    saved: Saved

    def __call__(self) -> BinaryIO:
        self.run.look_up()
        return self.saved.open()


def _require_room(run: Run, needed: int = 0) -> None:
    """The database may share the disk, and must never find it full."""
    if shutil.disk_usage(run.scratch).free - needed < run.hub.settings.preservation_free_bytes:
        raise StorageFull(_NO_ROOM)


@contextmanager
def disk_watched(run: Run) -> Iterator[None]:
    """Give up the downloads on a full disk: Offers that each kept a part would keep each other from ending."""
    try:
        yield
    except (StorageFull, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        run.remove_scratch(DOWNLOADS)
        raise StorageFull(_NO_ROOM) from error
