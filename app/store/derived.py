"""The registry of derived data: indexes and stored renditions, which can be made again from the database.

A feature registers each kind with a version. A start that finds another version stored rebuilds that kind in the
background, and the reindex job rebuilds them all.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy import bindparam, select, update

from app.store import jobs, journal
from app.store.columns import table_of
from app.store.hub import Hub, per_hub
from app.store.prepared import Prepared
from app.store.tables import DerivedVersion
from app.store.transaction import Reader

_NOT_BUILT = 0
_stored = table_of(DerivedVersion)
_GENERATION = Prepared(select(_stored.c.generation).where(_stored.c.name == bindparam("name")))

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Derived:
    """One kind of derived data. Its `name` is stored. Raise `version` whenever the same records would give other data.

    `rebuild` runs in a job, beside readers and writers, and must be safe to repeat. It runs on one machine only, so
    what each machine keeps for itself also notes the `stamp` that it was built under, and starts over when that
    changes. `compact` gives back the room of what was deleted.
    """

    name: str
    version: int
    rebuild: Callable[[Hub], None]
    compact: Callable[[Hub], None] | None = None


class RebuildOutdated(jobs.Task, frozen=True): ...


@per_hub
def registered(_: Hub) -> dict[str, Derived]:
    """Every kind by name, the lowest feature's first."""
    return {}


def register(hub: Hub, kind: Derived) -> None:
    """Add a kind of derived data. A feature's `wire` calls this."""
    registered(hub)[kind.name] = kind


def stamp(db: Reader, name: str) -> str:
    """A text that changes with the kind's version and with each reindexing, on every machine at once."""
    row = _GENERATION.first(db, name=name)
    return f"{registered(db.hub)[name].version}.{row[0] if row else 0}"


def outdated(db: Reader) -> list[Derived]:
    """The kinds that were last built in another version, or never."""
    built = {row.name: row.version for row in db.execute(select(_stored))}
    return [kind for kind in registered(db.hub).values() if built.get(kind.name) != kind.version]


def notice_versions(hub: Hub) -> None:
    """Have the outdated kinds rebuilt. This start-up step comes before any that emits an event."""
    with hub.write(None) as tx:
        nothing_to_derive = journal.head(tx) == 0
        for kind in outdated(tx):
            # Noted as unbuilt, so that going back to the earlier release mends a rebuild that was cut short.
            version = kind.version if nothing_to_derive else _NOT_BUILT
            tx.execute(
                tx.upsert(_stored, update=("version",)), {"name": kind.name, "version": version, "generation": 0}
            )
        if outdated(tx):
            jobs.enqueue(tx, RebuildOutdated(), once=True)


def rebuild_all(hub: Hub) -> None:
    """Make all derived data anew, whatever its version. That also rids its files of what was deleted."""
    with hub.write(None) as tx:
        chosen = update(_stored).where(_stored.c.name.in_(list(registered(hub))))
        tx.execute(chosen.values(version=_NOT_BUILT, generation=_stored.c.generation + 1))
    rebuild_outdated(hub, RebuildOutdated())


def rebuild_outdated(hub: Hub, _: RebuildOutdated) -> None:
    """Rebuild each outdated kind and note its version. One that fails does not keep the others from their turn."""
    with hub.read() as db:
        kinds = [(kind, stamp(db, kind.name)) for kind in outdated(db)]
    failures: list[Exception] = []
    for kind, begun_under in kinds:
        log.info("Rebuilding %s", kind.name)
        try:
            kind.rebuild(hub)
        except Exception as error:
            if hub.stopping.is_set():
                raise jobs.Later from error
            log.warning("Rebuilding %s did not finish: %s", kind.name, error)
            failures.append(error)
            continue
        with hub.write(None) as tx:
            # One that was asked for again meanwhile stays due.
            if stamp(tx, kind.name) == begun_under:
                tx.execute(update(_stored).where(_stored.c.name == kind.name).values(version=kind.version))
    if failures:
        raise failures[0]


def compact_all(hub: Hub) -> None:
    """Shrink the derived data that can be shrunk."""
    for kind in registered(hub).values():
        if kind.compact:
            kind.compact(hub)
