"""Cutting content out of an archived object. OCFL has no such change, so the object is built anew and replaced whole.

The new object first goes to a place beside the objects. From then on a crash only makes the replacing start again.
"""

import dataclasses
import html
import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

from msgspec.structs import replace
from sqlalchemy import delete

from app.errors import Unavailable
from app.preservation.vault import building, index, ingest, tables
from app.preservation.vault.depositors import BOT
from app.preservation.vault.formats import ListFormats
from app.preservation.vault.plans import Packaging, Part, Plan
from app.preservation.vault.records import Access, Formats, Record
from app.preservation.vault.replica import ReplicateObject
from app.preservation.vault.storage import ocfl_id, shelves, storage_errors
from app.preservation.vault.stored import StoredVersion
from app.repository.tables import FixityFinding
from app.store import jobs
from app.store.columns import table_of
from app.store.hub import Hub
from connectors import ocfl, premis
from connectors.bags.description import source_documents
from connectors.bags.sources import Digests
from connectors.dataset import Dataset
from connectors.ocfl.inventory import by_path
from connectors.ocfl.layout import object_path
from connectors.ocfl.local import LocalStorage
from connectors.ocfl.storage import chunks_of

TOMBSTONE = "TAKEN-DOWN.txt"
_BESIDE = "extensions/fairhaven-replacements"
_OF_THE_OLD_VERSIONS = [
    table_of(each) for each in (tables.VaultVersion, tables.ArchivedFile, tables.IdentifiedObject, tables.ReplicaObject)
]
_WRITTEN_ANEW = ("data/", "manifest-", "tagmanifest-", "fetch.txt")
_MAX_SEARCHED_BYTES = 64 * 1024 * 1024


def holding(hub: Hub, digests: Collection[str]) -> Iterator[tuple[str, set[str]]]:
    """Yield each object that holds any of this content, with the SHA-256 of what it holds. Every inventory is read."""
    storage = shelves(hub)
    with storage_errors():
        for object_id in storage.object_ids() if digests else ():
            inventory = storage.root.inventory(ocfl_id(object_id))
            if inventory and (found := inventory.fixity.get("sha256", {}).keys() & digests):
                yield object_id, found


def payload_digests(hub: Hub, object_id: str) -> set[str]:
    """Return the SHA-256 of each file that any version of the object has in its payload."""
    with storage_errors():
        inventory = shelves(hub).root.inventory(ocfl_id(object_id))
    if not inventory:
        return set()
    stored = by_path(inventory.fixity.get("sha256", {}))
    states = (pair for version in inventory.versions.values() for pair in version.state.items())
    in_payload = (digest for digest, paths in states if any(each.startswith("data/") for each in paths))
    return {stored[inventory.manifest[each][0]] for each in in_payload}


def excise(hub: Hub, object_id: str, digests: Collection[str] | None, notice: str) -> None:
    """Remove this content from every version, here and in the replicas. With None, leave nothing but a tombstone."""
    storage, urn, beside = shelves(hub), ocfl_id(object_id), f"{_BESIDE}/{object_id}"
    for replica in storage.replicas:
        # It would bring the old object back at its first audit.
        if outage := replica.outage():
            raise Unavailable(f"The {replica.name} cannot be reached: {outage}")
    vault = storage.root.storage
    with storage_errors(), vault.lock(urn):
        if not any(vault.files(f"{beside}/ready")):
            _remove(vault, beside)
            storage.root.recover(urn)
            with storage.scratch() as scratch:
                if new := _build(hub, object_id, digests, notice, scratch):
                    vault.adopt(new, f"{beside}/object")
                    vault.put(f"{beside}/ready/mark", [b"whole\n"])
        if any(vault.files(f"{beside}/ready")):
            for root in (*(each.root for each in storage.replicas), storage.root):
                _remove(root.storage, object_path(urn))
            for path in sorted(vault.files(f"{beside}/object"), key=lambda each: (-each.count("/"), each)):
                vault.put(f"{object_path(urn)}/{path}", chunks_of(vault, f"{beside}/object/{path}"))
            _remove(vault, f"{beside}/ready")
            _remove(vault, beside)
        if digests is None:
            _remove(storage.drafts, f"{storage.drafts_prefix}/{object_id}")
        _index_anew(hub, object_id, ends_draft=digests is None)


def _build(hub: Hub, object_id: str, digests: Collection[str] | None, notice: str, scratch: Path) -> Path | None:
    """Return the folder of the new object, or None if the present one will do."""
    storage, urn = shelves(hub), ocfl_id(object_id)
    old, root, new = (
        storage.root.inventory(urn),
        ocfl.StorageRoot(LocalStorage(scratch / "root")),
        ocfl.Inventory(id=urn),
    )
    if digests is None:
        if old and old.number == 1 and old.versions["v1"].message == notice:
            return None
        files = _tombstone(hub, object_id, notice, scratch)
        root.commit(new, scratch / "version", files, message=notice, user=ocfl.User(BOT.name, hub.url("/")))
        return scratch / "root" / object_path(urn)
    if not old or not (doomed := _sha512_of(old, digests)):
        return None
    for number, (name, was) in enumerate(sorted(old.versions.items(), key=lambda pair: int(pair[0][1:])), 1):
        version, folder = storage.version(old, number), scratch / name
        removed = [path for path in version.sizes if version.state[path] in doomed]
        files = _without(hub, version, removed, notice, folder) if removed else _as_it_is(version, new, folder)
        message = f"{was.message} {notice}" if removed else was.message
        new = root.commit(new, folder, files, message=message, user=was.user, created=was.created)
    return scratch / "root" / object_path(urn)


def _sha512_of(inventory: ocfl.Inventory, digests: Collection[str]) -> set[str]:
    listed, manifest = inventory.fixity.get("sha256", {}), by_path(inventory.manifest)
    return {manifest[path] for sha256 in listed.keys() & digests for path in listed[sha256]}


def _as_it_is(version: StoredVersion, new: ocfl.Inventory, folder: Path) -> Mapping[str, Digests]:
    return {
        path: {"sha512": digest} if digest in new.manifest else building.write_file(folder, path, version.chunks(path))
        for path, digest in version.state.items()
    }


def _without(hub: Hub, version: StoredVersion, removed: list[str], notice: str, folder: Path) -> Mapping[str, Digests]:
    """Bag the rest again. Tag files and events that name something removed go too, and an event counts them."""
    names = {each.rpartition("/")[2] for path in removed for each in (path, version.dataset_files.get(path, path))}
    spellings = {each.encode() for name in names for each in _spellings(name)}
    record, formats = version.record, version.formats()

    def is_clean(content: bytes) -> bool:
        return not any(each in content for each in spellings)

    tags = [path for path in version.sizes if not path.startswith(_WRITTEN_ANEW) and path not in removed]
    searchable = (path for path in tags if version.sizes[path] <= _MAX_SEARCHED_BYTES)
    clean = [path for path in searchable if is_clean(b"".join(version.chunks(path)))]
    sources = source_documents(version, version.info).values()
    unclean = {path for path in sources if path not in clean and not path.startswith("data/")}
    version.sizes = {path: size for path, size in version.sizes.items() if path not in unclean}
    kept = [each for each in record.dataset.distributions if (each.title or "").rpartition("/")[2] not in names]
    version.record = replace(record, dataset=replace(record.dataset, distributions=kept))
    plan = Plan(removed=[each.removeprefix("data/") for each in removed])
    built = building.build(hub.settings, plan, {}, version, folder)

    files, sizes = dict(built.digests), dict(built.sizes)
    for path in (each for each in clean if each not in files):
        files[path], sizes[path] = building.write_file(folder, path, version.chunks(path)), record.sizes[path]
    lost = sum(path not in files for path in tags)
    detail = f"{notice} Files removed: {len(removed)}. Tag files removed with them: {lost}."
    events = [each for each in record.events if is_clean(" ".join((each.detail, *each.paths)).encode())]
    events.append(premis.Event("deletion", datetime.now(UTC), detail))
    if formats:
        formats = Formats.of((path, found) for path in sizes if (found := formats.get(path)))
    record = replace(version.record, sizes=sizes, empty_folders=list(built.empty_folders), events=events)
    package = ingest.package_of(hub, version.inventory.id, version.number, record)
    return files | ingest.write_own_files(package, dataclasses.replace(built, formats=formats), record, folder)


def _spellings(name: str) -> set[str]:
    """A name as it stands in plain text, an address, JSON and XML."""
    return {name, quote(name), quote(name, safe="*!'();:@&=+$,"), json.dumps(name)[1:-1], html.escape(name, False)}


def _tombstone(hub: Hub, object_id: str, notice: str, scratch: Path) -> Mapping[str, Digests]:
    (text := scratch / TOMBSTONE).write_text(f"{notice}\n")
    part, folder = Part("tombstone", TOMBSTONE, Packaging.FILE, text.stat().st_size), scratch / "version"
    built = building.build(hub.settings, Plan([part], keeps_files=False), {part: text}, None, folder)
    with hub.read() as db:
        row = db.get(tables.VaultObject, object_id)
    events = [premis.Event("deletion", datetime.now(UTC), notice)]
    record = Record(row.depositor_id if row else BOT.id, Access.WITHDRAWN, Dataset(), built.sizes, events=events)
    package = ingest.package_of(hub, ocfl_id(object_id), 1, record)
    return dict(built.digests) | ingest.write_own_files(package, built, record, folder)


def _index_anew(hub: Hub, object_id: str, *, ends_draft: bool) -> None:
    with hub.write(None) as tx:
        for table in (*_OF_THE_OLD_VERSIONS, *([table_of(tables.VaultDraft)] if ends_draft else [])):
            tx.execute(delete(table).where(table.c.object_id == object_id))
        tx.execute(delete(findings := table_of(FixityFinding)).where(findings.c.subject == object_id))
        if row := tx.get(tables.VaultObject, object_id):
            row.head, row.open_from, row.title, row.intact = 0, None, None, True
        if shelves(hub).replicas:
            jobs.enqueue(tx, ReplicateObject(object_id), once=True)
    index.caught_up(hub, object_id)
    with hub.write(None) as tx:
        jobs.enqueue(tx, ListFormats(object_id), once=True)


def _remove(storage: ocfl.Storage, prefix: str) -> None:
    with suppress(FileNotFoundError):
        storage.remove(prefix)
