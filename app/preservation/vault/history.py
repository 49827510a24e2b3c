"""What has happened to an archived version: its making, and the fixity checks and repairs since."""

from collections.abc import Iterator
from operator import attrgetter

from sqlmodel import col, select

from app.preservation.vault import formats, ingest
from app.preservation.vault.objects import Archived
from app.preservation.vault.storage import ocfl_id, storage_errors
from app.preservation.vault.stored import StoredVersion
from app.preservation.vault.tables import FixityCheck
from app.repository.tables import FixityFinding
from app.store.hub import Hub
from connectors import premis
from connectors.bags.description import original_names


def events(hub: Hub, archived: Archived) -> list[premis.Event]:
    """List a version's events, oldest first. Those after its making are kept in the database, and make no version."""
    version, object_id = archived.version, archived.row.id
    checks = select(FixityCheck).where(FixityCheck.object_id == object_id, FixityCheck.head >= version.number)
    findings = select(FixityFinding).where(
        FixityFinding.subject == object_id, FixityFinding.found_at >= version.created_at
    )
    with hub.read() as db:
        later = list(map(_of_check, db.all(checks.order_by(col(FixityCheck.id)))))
        found = db.all(findings.order_by(col(FixityFinding.id)))
    paths = _paths_in(version, {each.path for each in found})
    later += (_of_repair(each, paths.get(each.path)) for each in found if each.repaired_at)
    made = version.record.events or [premis.Event("ingestion", version.created_at, version.message, tool="Fairhaven")]
    return [*made, *sorted(later, key=attrgetter("at"))]


def premis_chunks(hub: Hub, archived: Archived) -> Iterator[bytes]:
    """Write a version's PREMIS as it is now, with all its events."""
    version = archived.version
    with storage_errors():
        found, names = formats.of_version(hub, archived.row.id, version), original_names(version, version.info)
    files = (
        premis.File(path, size, {"sha512": version.state[path]}, found.get(path), names.get(path, path[5:]))
        for path, size in version.record.payload.items()
    )
    package = ingest.package_of(hub, ocfl_id(archived.row.id), version.number, version.record)
    return premis.write(package, files, events(hub, archived))


def _of_check(check: FixityCheck) -> premis.Event:
    where = "the one copy" if check.copies == 1 else f"{check.copies} copies"
    found = (
        f"Repaired: {check.repaired}. Still damaged: {check.damaged}."
        if check.repaired + check.damaged
        else "All was intact."
    )
    outcome = "fail" if check.damaged else "warning" if check.repaired else "success"
    detail = f"Every file in {where} was held against its checksum. {found}"
    return premis.Event("fixity check", check.checked_at, detail, outcome, "Fairhaven")


def _of_repair(finding: FixityFinding, path: str | None) -> premis.Event:
    """A file is named only if this version has it: the reader may not be let into the others."""
    assert finding.repaired_at
    detail = (
        f"{path or 'A file of this object'} was {finding.problem} in the {finding.location}, and has been put right."
    )
    in_payload = (path,) if path and path.startswith("data/") else ()
    return premis.Event("recovery", finding.repaired_at, detail, tool="Fairhaven", paths=in_payload)


def _paths_in(version: StoredVersion, content_paths: set[str]) -> dict[str, str]:
    """The version's own path for each of these stored files that it uses."""
    manifest = version.inventory.manifest.items() if content_paths else ()
    state = version.inventory.versions[f"v{version.number}"].state
    found = {}
    for digest, stored in manifest:
        for each in content_paths.intersection(stored) if digest in state else ():
            own = each.partition("/content/")[2]
            found[each] = own if own in state[digest] else state[digest][0]
    return found
