"""Turning what was deposited into the bag of the next version."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from app.errors import DomainError, TooLarge
from app.preservation.vault.plans import Packaging, Part, Plan
from app.preservation.vault.records import RECORD_FOLDER, Access
from app.preservation.vault.stored import StoredVersion
from app.settings import Settings
from connectors.bags import BagContents, PayloadFile
from connectors.bags.description import describe
from connectors.bags.sources import Digests, DigestTable, FolderSource, Source, open_zip
from connectors.bags.tagfiles import ACCESS_LABEL
from connectors.bags.terms import dataset_of
from connectors.bags.unpack import require_room, unpack
from connectors.bags.validator import algorithms_in, validate_source
from connectors.bags.writer import bag_members
from connectors.dataset import Dataset
from connectors.ocfl.inventory import DIGESTS

_WORDS_FOR_OPEN = ("open", "open access", "openaccess", "open_access", "public")


@dataclass(frozen=True)
class Built:
    digests: Mapping[str, Digests]
    sizes: dict[str, int]
    dataset: Dataset
    access: Access


def build(
    settings: Settings, plan: Plan, uploads: Mapping[Part, Path], earlier: StoredVersion | None, folder: Path
) -> Built:
    """Fill `folder` with what the version adds. A bag that comes alone is kept as it is; all else is bagged."""
    if plan.is_one_bag:
        return _from_bag(plan, _unpacked(settings, uploads[plan.parts[0]], folder))
    if earlier and not plan.changes_files:
        return unchanged(earlier, _dataset(plan, earlier.record.dataset), _access(plan.stated_access, earlier))
    with ExitStack() as stack:
        files = _payload_of(earlier, plan.removed) if earlier and plan.keeps_files else {}
        dataset, stated = earlier.record.dataset if earlier else Dataset(), list(plan.stated_access)
        for part in plan.parts:
            if part.packaging is Packaging.FILE:
                files[part.name] = PayloadFile.at(uploads[part], part.name)
                continue
            as_bag = part.packaging is Packaging.BAG
            source = stack.enter_context(open_zip(uploads[part], as_bag=as_bag, max_files=settings.vault_max_files))
            require_room(sum(source.sizes.values()), folder.parent, max_bytes=settings.vault_max_bytes)
            if as_bag:
                (report := validate_source(source)).require_valid()
                stated.append(report.info.get(ACCESS_LABEL) or "unstated")
                dataset = dataset if dataset.title else describe(source, report.info)
            # A bag among other things becomes payload, tag files and all, so that nothing of it is lost.
            top = source.top_folder or (f"{part.name}/" if as_bag else "")
            files |= {top + path: _file(source, path, top + path) for path in source.sizes}
        return _bagged(settings, plan, list(files.values()), _dataset(plan, dataset), _access(stated, earlier), folder)


def unchanged(earlier: StoredVersion, dataset: Dataset, access: Access) -> Built:
    return Built({path: {"sha512": earlier.state[path]} for path in earlier.sizes}, earlier.sizes, dataset, access)


def write_file(folder: Path, path: str, chunks: Iterable[bytes]) -> Digests:
    hashes = {name: hashlib.new(name) for name in DIGESTS}
    (target := folder / path).parent.mkdir(parents=True, exist_ok=True)
    with target.open("xb") as file:
        for chunk in chunks:
            file.write(chunk)
            for each in hashes.values():
                each.update(chunk)
    return {name: each.hexdigest() for name, each in hashes.items()}


def _unpacked(settings: Settings, zipped: Path, folder: Path) -> FolderSource:
    with open_zip(zipped, max_files=settings.vault_max_files) as source:
        if any(path.partition("/")[0].lower() == RECORD_FOLDER for path in source.sizes):
            raise DomainError(f"The name {RECORD_FOLDER} at the top of a bag is the vault's own. Leave it out.")
        return unpack(source, folder, algorithms={*DIGESTS, *algorithms_in(source)}, max_bytes=settings.vault_max_bytes)


def _from_bag(plan: Plan, bag: FolderSource) -> Built:
    (report := validate_source(bag)).require_valid()
    stated = [
        *plan.stated_access,
        *(value for label, value in report.info.fields if label.lower() == ACCESS_LABEL.lower()),
    ]
    dataset = _dataset(plan, describe(bag, report.info))
    return Built(bag.known, {path: bag.sizes[path] for path in sorted(bag.sizes)}, dataset, _access(stated, None))


def _bagged(
    settings: Settings, plan: Plan, files: list[PayloadFile], dataset: Dataset, access: Access, folder: Path
) -> Built:
    if len(files) > settings.vault_max_files:
        raise TooLarge(f"The deposit holds more than the limit of {settings.vault_max_files} files.")
    require_room(sum(each.size or 0 for each in files), folder.parent, max_bytes=settings.vault_max_bytes)
    # OCFL keeps no empty folders, and a bag must have data/.
    files = files or [PayloadFile.of(json.dumps(plan.terms or {}, indent=1).encode(), "metadata.json")]
    members = bag_members(BagContents(dataset, files, restricted=access is not Access.OPEN), "bagit")
    digests = DigestTable(DIGESTS)
    for each in members:
        if each.name != "data/":
            digests[each.name] = write_file(folder, each.name, each.chunks)
    return Built(digests, {path: (folder / path).stat().st_size for path in sorted(digests)}, dataset, access)


def _payload_of(version: StoredVersion, removed: list[str]) -> dict[str, PayloadFile]:
    kept = (path for path in version.record.payload if path[5:] not in removed)
    names = {path: version.dataset_files.get(path, path[5:]) for path in kept}
    return {name: _file(version, path, name) for path, name in names.items()}


def _file(source: Source, path: str, name: str) -> PayloadFile:
    return PayloadFile(name, partial(source.open, path), source.sizes[path])


def _dataset(plan: Plan, otherwise: Dataset) -> Dataset:
    return otherwise if plan.terms is None else dataset_of(plan.terms)


def _access(stated: list[str], earlier: StoredVersion | None) -> Access:
    """Open only where everything said about it says so, or nothing is said of an object that is open already."""
    if stated:
        is_open = all(each.lower().rpartition("/")[2] in _WORDS_FOR_OPEN for each in stated)
    else:
        is_open = earlier is not None and earlier.record.access is Access.OPEN
    return Access.OPEN if is_open else Access.RESTRICTED
