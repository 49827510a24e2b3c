"""Verifying one blob or one object, and repairing it from any good copy that the hub has."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial

from app.preservation.vault import index
from app.preservation.vault.replica import blob_copies, blob_key, vault_roots
from app.preservation.vault.storage import ocfl_id, shelves
from app.repository import reclaim
from app.store.hub import Hub
from app.store.jobs import Later
from connectors.ocfl import Busy, Damaged
from connectors.ocfl.audit import UNREADABLE, Copy, Finding, Outcome, audit_object, problem_with
from connectors.ocfl.layout import object_path
from connectors.ocfl.root import verified
from connectors.ocfl.storage import chunks_of


def check_object(hub: Hub, object_id: str) -> Outcome:
    try:
        outcome = audit_object(ocfl_id(object_id), vault_roots(hub), partial(blob_copies, hub))
    except Busy as error:
        raise Later(60) from error
    except (Damaged, OSError) as error:
        # One object's trouble must not keep the audit from all that follow it.
        if isinstance(error, OSError) and error.errno not in UNREADABLE:
            raise
        return Outcome(findings=[Finding("vault", "", "unreadable", repaired=False)])
    try:
        index.caught_up(hub, object_id)
    except Damaged:
        if all(each.repaired for each in outcome.findings):
            outcome.findings.append(Finding("vault", "", "missing", repaired=False))
    return outcome


def check_blobs(hub: Hub, sizes: dict[str, int]) -> dict[str, Outcome]:
    """Check some blobs together, so that the vault is searched for spare copies only once."""
    problems = {sha256: [problem_with(copy, sha256, "sha256") for copy in blob_copies(hub, sha256)] for sha256 in sizes}
    spares = _VaultSpares(hub, {sha256 for sha256, found in problems.items() if all(found)})
    outcomes = {}
    for sha256, found in problems.items():
        findings = _repair_blob(hub, sha256, found, spares) if any(found) and _is_in_use(hub, sha256) else []
        outcomes[sha256] = Outcome(len(found), sizes[sha256] * len(found), findings)
    return outcomes


def _repair_blob(hub: Hub, sha256: str, problems: list[str | None], spares: "_VaultSpares") -> list[Finding]:
    own = (copy for copy, problem in zip(blob_copies(hub, sha256), problems, strict=True) if not problem)
    good = next(own, None) or next(
        (each for each in spares.of(sha256) if not problem_with(each, sha256, "sha256")), None
    )
    findings = []
    if problems[0]:
        if good:
            hub.blobs.put(verified(good(), sha256, sha256, "sha256"))
        findings.append(Finding("blobs", "", problems[0], repaired=bool(good)))
    if (replica := shelves(hub).blob_replica) and problems[1]:
        if good:
            replica.put(blob_key(sha256), verified(good(), sha256, sha256, "sha256"))
        # A blob that the replica lacks is most likely just new.
        if problems[1] != "missing":
            findings.append(Finding("replica", "", problems[1], repaired=bool(good)))
    return findings


def _is_in_use(hub: Hub, sha256: str) -> bool:
    """A file may have been purged since the audit listed it."""
    with hub.read() as db:
        return reclaim.is_referenced(db, sha256)


class _VaultSpares:
    """Archived files are often the very bytes of a collection's files."""

    def __init__(self, hub: Hub, wanted: set[str]) -> None:
        self._hub, self._wanted = hub, wanted

    def of(self, sha256: str) -> Iterator[Copy]:
        for root in vault_roots(self._hub).values():
            yield from (partial(chunks_of, root.storage, key) for key in self._keys[sha256])

    @cached_property
    def _keys(self) -> dict[str, list[str]]:
        keys, root = defaultdict[str, list[str]](list), shelves(self._hub).root
        for object_id in root.object_ids():
            with suppress(Damaged):
                fixity = inventory.fixity.get("sha256", {}) if (inventory := root.inventory(object_id)) else {}
                for sha256 in self._wanted & fixity.keys():
                    keys[sha256] += (f"{object_path(object_id)}/{path}" for path in fixity[sha256])
        return keys
