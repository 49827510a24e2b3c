"""Turning what was deposited into the bag of the next version."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from app.errors import DomainError, TooLarge
from app.preservation.vault.payload import Payload
from app.preservation.vault.plans import Packaging, Part, Plan
from app.preservation.vault.records import RECORD_FOLDER, Access, Formats
from app.preservation.vault.stored import StoredVersion
from app.settings import Settings
from connectors import premis
from connectors.bags import BagContents, PayloadFile
from connectors.bags.description import describe, original_names, read_bag_info
from connectors.bags.names import some
from connectors.bags.packages import open_package
from connectors.bags.sources import Digests, DigestTable, FolderSource, PackedSource
from connectors.bags.tagfiles import ACCESS_LABEL
from connectors.bags.terms import dataset_of
from connectors.bags.unpack import require_room, unpack
from connectors.bags.validator import algorithms_in, validate_source
from connectors.bags.writer import bag_members
from connectors.dataset import Dataset
from connectors.ocfl.inventory import DIGESTS

_WORDS_FOR_OPEN = ("open", "open access", "openaccess", "open_access", "public")
_MAX_WARNINGS = 20


@dataclass(frozen=True)
class Built:
    digests: Mapping[str, Digests]
    sizes: dict[str, int]
    dataset: Dataset
    access: Access
    empty_folders: Sequence[str] = ()
    original_names: Mapping[str, str] = field(default_factory=dict)
    events: Sequence[premis.Event] = ()
    formats: Formats | None = None


def build(
    settings: Settings, plan: Plan, uploads: Mapping[Part, Path], earlier: StoredVersion | None, folder: Path
) -> Built:
    """Fill `folder` with what the version adds. A bag that comes alone is kept as it is; all else is bagged."""
    if plan.is_one_bag:
        return from_bag(plan, _unpacked(settings, uploads[plan.parts[0]], folder))
    if earlier and not plan.changes_files:
        dataset, access = _dataset(plan, earlier.record.dataset), _access(plan.stated_access, earlier)
        return unchanged(earlier, dataset, access, "The description was changed.")
    with ExitStack() as stack:
        payload = Payload(earlier.record.dataset if earlier else Dataset(), list(plan.stated_access))
        if earlier and plan.keeps_files:
            payload.keep(earlier, plan.removed)
        for part in (each for each in plan.parts if each.packaging is Packaging.FILE):
            payload.add_file(uploads[part], part)
        for part in (each for each in plan.parts if each.packaging is not Packaging.FILE):
            source = stack.enter_context(_open(settings, uploads[part], folder, as_bag=part.packaging is Packaging.BAG))
            require_room(sum(source.sizes.values()), folder.parent, max_bytes=settings.vault_max_bytes)
            payload.add_package(source, part)
        return _bagged(settings, plan, payload, _access(payload.stated_access, earlier), folder)


def unchanged(earlier: StoredVersion, dataset: Dataset, access: Access, change: str) -> Built:
    """Describe a version with the files of the one before it. `change` says what is different."""
    digests = {path: {"sha512": earlier.state[path]} for path in earlier.sizes}
    event = premis.Event("metadata modification", datetime.now(UTC), change)
    names = original_names(earlier, earlier.info)
    return Built(digests, earlier.sizes, dataset, access, earlier.empty_folders, names, [event], earlier.formats())


def write_file(folder: Path, path: str, chunks: Iterable[bytes]) -> Digests:
    hashes = {name: hashlib.new(name) for name in DIGESTS}
    (target := folder / path).parent.mkdir(parents=True, exist_ok=True)
    with target.open("xb") as file:
        for chunk in chunks:
            file.write(chunk)
            for each in hashes.values():
                each.update(chunk)
    return {name: each.hexdigest() for name, each in hashes.items()}


def _open(settings: Settings, package: Path, folder: Path, *, as_bag: bool) -> AbstractContextManager[PackedSource]:
    most_files, most_bytes = settings.vault_max_files, settings.vault_max_bytes
    return open_package(package, as_bag=as_bag, max_files=most_files, max_bytes=most_bytes, scratch=folder.parent)


def _unpacked(settings: Settings, package: Path, folder: Path) -> FolderSource:
    with _open(settings, package, folder, as_bag=True) as source:
        if any(path.partition("/")[0].lower() == RECORD_FOLDER for path in source.sizes):
            raise DomainError(f"The name {RECORD_FOLDER} at the top of a bag is the vault's own. Leave it out.")
        return unpack(source, folder, algorithms={*DIGESTS, *algorithms_in(source)}, max_bytes=settings.vault_max_bytes)


def from_bag(plan: Plan, bag: FolderSource, *, is_ours: bool = False) -> Built:
    """Validate an unpacked bag, and describe the version that keeps it as it is."""
    (report := validate_source(bag, second_opinion=not is_ours)).require_valid()
    stated = [
        *plan.stated_access,
        *(value for label, value in report.info.fields if label.lower() == ACCESS_LABEL.lower()),
    ]
    dataset = _dataset(plan, describe(bag, report.info))
    sizes, names = {path: bag.sizes[path] for path in sorted(bag.sizes)}, original_names(bag, report.info)
    valid = premis.Event("validation", datetime.now(UTC), "The bag is complete, and every checksum in it is right.")
    events = [valid, *_warnings("validation", report.warnings)]
    return Built(bag.known, sizes, dataset, _access(stated, None), bag.empty_folders, names, events)


def _bagged(settings: Settings, plan: Plan, payload: Payload, access: Access, folder: Path) -> Built:
    if len(payload.files) > settings.vault_max_files:
        raise TooLarge(f"The deposit holds more than the limit of {settings.vault_max_files} files.")
    require_room(sum(each.size or 0 for each in payload.files), folder.parent, max_bytes=settings.vault_max_bytes)
    # OCFL keeps no empty folders, and a bag must have data/.
    files = payload.files or [PayloadFile.of(json.dumps(plan.terms or {}, indent=1).encode(), "metadata.json")]
    dataset, is_closed = _dataset(plan, payload.dataset), access is not Access.OPEN
    contents = BagContents(dataset, files, payload.sources, is_closed, empty_folders=payload.empty_folders())
    digests, folders = DigestTable(DIGESTS), []
    for each in bag_members(contents, "bagit"):
        if not each.name.endswith("/"):
            digests[each.name] = write_file(folder, each.name, each.chunks)
        elif each.name != "data/":
            folders.append(each.name[:-1])
    sizes = {path: (folder / path).stat().st_size for path in sorted(digests)}
    bag = FolderSource(folder, (sizes, digests))
    names = original_names(bag, read_bag_info(bag))
    renamed = some([f"{name} as {path[5:]}" for path, name in names.items()])
    events = [
        premis.Event("information package creation", datetime.now(UTC), "What was sent was made into a bag."),
        *_warnings("validation", payload.notes),
        *_warnings("filename change", [f"Kept under another name: {renamed}."] if names else []),
    ]
    return Built(digests, sizes, dataset, access, folders, names, events)


def _warnings(kind: str, notes: Sequence[str]) -> list[premis.Event]:
    return [premis.Event(kind, datetime.now(UTC), note, "warning") for note in notes[:_MAX_WARNINGS]]


def _dataset(plan: Plan, otherwise: Dataset) -> Dataset:
    return otherwise if plan.terms is None else dataset_of(plan.terms)


def _access(stated: list[str], earlier: StoredVersion | None) -> Access:
    """Open only where everything said about it says so, or nothing is said of an object that is open already."""
    if stated:
        is_open = all(each.lower().rpartition("/")[2] in _WORDS_FOR_OPEN for each in stated)
    else:
        is_open = earlier is not None and earlier.record.access is Access.OPEN
    return Access.OPEN if is_open else Access.RESTRICTED
