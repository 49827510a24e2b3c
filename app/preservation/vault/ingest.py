"""What the vault finds out about a deposit before it stores it, and the files in which a version records that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import msgspec

from app.accounts.user import User
from app.preservation.vault.building import Built, write_file
from app.preservation.vault.records import FORMATS_PATH, PREMIS_PATH, RECORD_PATH, Formats, Record
from app.publishing.inspection import viruses
from app.store.hub import Hub
from connectors import premis, pronom
from connectors.bags.sources import CHUNK, Digests
from connectors.memory import release_freed


def inspected(hub: Hub, user: User, built: Built, folder: Path) -> Built:
    """Scan the files in `folder` for viruses and identify the payload, whatever the bag says of itself."""
    files = (viruses.File(path, size, partial(_chunks, folder / path)) for path, size in built.sizes.items())
    scanned = viruses.check(hub, files, stopped=f"a deposit in the vault by {user.username}", route="/manage/vault")
    payload = [path for path in built.sizes if path.startswith("data/")]
    release_freed()
    found = pronom.identify((f"{folder}/{path}", path) for path in payload)
    return with_findings(built, scanned, list(zip(payload, found, strict=True)))


def with_findings(built: Built, scanned: Sequence[premis.Event], formats: list[tuple[str, pronom.Format]]) -> Built:
    """Add to a version the virus check that was made, and the format of each payload file."""
    now = datetime.now(UTC)
    events = [
        *built.events,
        *scanned,
        *premis.identification((found for _, found in formats), now),
        premis.Event("message digest calculation", now, "The SHA-512 and SHA-256 of each file were taken."),
        premis.Event("ingestion", now, "The bag was stored in the vault."),
    ]
    return replace(built, events=events, formats=Formats.of(formats))


def package_of(hub: Hub, urn: str, number: int, record: Record) -> premis.Package:
    return premis.Package(f"{urn}#v{number}", record.dataset, record.access != "open", hub.settings.site_name)


def write_own_files(package: premis.Package, built: Built, record: Record, folder: Path) -> dict[str, Digests]:
    """Write the record, the formats and the PREMIS of a version beside its bag."""
    formats = built.formats or Formats([], {})
    files = (
        premis.File(path, size, built.digests[path], formats.get(path), built.original_names.get(path, path[5:]))
        for path, size in built.sizes.items()
        if path.startswith("data/")
    )
    own = {RECORD_PATH: write_file(folder, RECORD_PATH, [record.to_json()])}
    own[PREMIS_PATH] = write_file(folder, PREMIS_PATH, premis.write(package, files, record.events))
    if built.formats:
        own[FORMATS_PATH] = write_file(folder, FORMATS_PATH, [msgspec.json.encode(built.formats)])
    return own


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, CHUNK), b"")
