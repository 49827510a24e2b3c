"""Verifying one blob or one object, and repairing it from any good copy that the hub has."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial

from app.preservation.vault import index
from app.preservation.vault.replica import blob_copies, blob_key, vault_roots
from app.preservation.vault.storage import Replica, ocfl_id, shelves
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
    replicas = shelves(hub).reachable_replicas()
    problems = {
        sha256: {name: problem_with(copy, sha256, "sha256") for name, copy in _copies(hub, replicas, sha256).items()}
        for sha256 in sizes
    }
    spares = _VaultSpares(hub, {sha256 for sha256, found in problems.items() if all(found.values())})
    outcomes = {}
    for sha256, found in problems.items():
        needs_repair = any(found.values()) and _is_in_use(hub, sha256)
        findings = _repair_blob(hub, replicas, sha256, found, spares) if needs_repair else []
        outcomes[sha256] = Outcome(len(found), sizes[sha256] * len(found), findings, list(found))
    return outcomes


def _copies(hub: Hub, replicas: list[Replica], sha256: str) -> dict[str, Copy]:
    in_replicas: dict[str, Copy] = {each.name: partial(chunks_of, each.blobs, blob_key(sha256)) for each in replicas}
    return {"blobs": next(blob_copies(hub, sha256)), **in_replicas}


def _repair_blob(
    hub: Hub, replicas: list[Replica], sha256: str, problems: dict[str, str | None], spares: "_VaultSpares"
) -> list[Finding]:
    own = (copy for name, copy in _copies(hub, replicas, sha256).items() if not problems[name])
    good = next(own, None) or next(
        (each for each in spares.of(sha256) if not problem_with(each, sha256, "sha256")), None
    )
    findings = []
    if problem := problems["blobs"]:
        if good:
            hub.blobs.put(verified(good(), sha256, sha256, "sha256"))
        findings.append(Finding("blobs", "", problem, repaired=bool(good)))
    for replica in replicas:
        if (problem := problems[replica.name]) and good:
            replica.blobs.put(blob_key(sha256), verified(good(), sha256, sha256, "sha256"))
        # A blob that a replica lacks is most likely just new.
        if problem and problem != "missing":
            findings.append(Finding(replica.name, "", problem, repaired=bool(good)))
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
