"""Storing a batch of what a source sent, and counting each record once per run."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import bindparam, delete, insert, select

from app.catalog import harvested
from app.catalog.harvested import Harvested
from app.harvest import unused_values
from app.harvest.tables import Failure, Run, Seen, SetAside
from app.oai import payloads
from app.store.bulk import insert_rows
from app.store.columns import table_of
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Transaction
from connectors import xml
from connectors.formats.accounting import Unused

MAX_LISTED_FAILURES = 10_000
MAX_KEY_BYTES = 2000
# Every harvester asks for it, so it is ready before the first one does.
_PREPARED_PREFIX = "oai_dc"

seen, set_aside = table_of(Seen), table_of(SetAside)
_MET = Prepared(select(seen.c.key).where(seen.c.source_id == bindparam("source"), among(seen.c.key, "keys")))
_RELEASE = delete(set_aside).where(set_aside.c.source_id == bindparam("source"), among(set_aside.c.key, "keys"))


class Lost(NamedTuple):
    # Empty if the record has no identifier; it can then be reported, but not asked for again.
    key: str
    reason: str
    document: str | None = None


@dataclass
class Batch:
    mapped: list[Harvested] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    deleted: list[str] = field(default_factory=list)
    # The hub's own records, which the source has harvested from it.
    returned: list[str] = field(default_factory=list)
    lost: list[Lost] = field(default_factory=list)
    repaired: set[str] = field(default_factory=set)
    # The unused values of each record that was examined for them.
    examined: list[list[Unused]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.mapped) + len(self.unchanged) + len(self.deleted) + len(self.returned) + len(self.lost)


def is_usable_key(key: str) -> bool:
    return 0 < len(key.encode()) <= MAX_KEY_BYTES and "\0" not in key


def store(tx: Transaction, run: Run, batch: Batch, *, is_news: bool = True) -> None:
    """Save a batch and add it to the run's counts.

    A batch that is no news from the source says nothing about the records that were set aside.
    """
    held = [each.key for each in batch.mapped] + batch.unchanged
    first_met = meet(tx, run, held + batch.returned + [each.key for each in batch.lost])
    saved = save(tx, run.source_id, batch.mapped)
    run.added += saved.added
    run.updated += saved.updated
    run.unchanged += saved.unchanged + len(first_met.intersection(batch.unchanged))
    run.deleted += harvested.delete(tx, run.source_id, batch.deleted + batch.returned)
    run.repaired += len(first_met & batch.repaired)
    run.skipped += len(first_met.intersection(batch.returned))
    _report(tx, run, [each for each in batch.lost if each.key in first_met or not is_usable_key(each.key)])
    unused_values.add(run, batch.examined)
    if is_news:
        _update_set_aside(tx, run, batch, held + batch.deleted)


def _update_set_aside(tx: Transaction, run: Run, batch: Batch, released: list[str]) -> None:
    release(tx, run.source_id, released)
    _put_aside(tx, run, {each.key: each.document for each in batch.lost}, wanted=True)
    _put_aside(tx, run, dict.fromkeys(batch.returned), wanted=False)


def release(tx: Transaction, source_id: str, keys: list[str]) -> None:
    """Forget that these records were set aside."""
    tx.execute(_RELEASE, {"source": source_id, "keys": keys})


def meet(tx: Transaction, run: Run, keys: list[str]) -> set[str]:
    """Note that the source has these records. Returns those that the run had not met before."""
    new = set(filter(is_usable_key, keys))
    new -= {key for (key,) in _MET.all(tx, source=run.source_id, keys=list(new))}
    insert_rows(tx, seen, ("source_id", "key"), [(run.source_id, key) for key in sorted(new)])
    return new


def _put_aside(tx: Transaction, run: Run, documents: dict[str, str | None], *, wanted: bool) -> None:
    common = {"source_id": run.source_id, "wanted": wanted, "tried_at": tx.now}
    if rows := [{"key": key, "document": text, **common} for key, text in documents.items() if is_usable_key(key)]:
        tx.execute(tx.upsert(set_aside, update=("wanted", "tried_at", "document")), rows)


def _report(tx: Transaction, run: Run, lost: list[Lost]) -> None:
    rows = [
        {"run_id": run.id, "number": at, "identifier": xml.clean(key)[:500], "reason": xml.clean(reason)[:1000]}
        for at, (key, reason, _) in enumerate(lost, start=run.failed)
        if at < MAX_LISTED_FAILURES
    ]
    if rows:
        tx.execute(insert(table_of(Failure)), rows)
    run.failed += len(lost)


def save(tx: Transaction, source_id: str, mapped: list[Harvested]) -> harvested.Saved:
    """Store the records that differ from what is held, each with the payload that harvesters will ask for."""
    saved = harvested.save(tx, source_id, mapped)
    shown = [each for each in saved.written if each.public]
    rendered = payloads.render(tx, shown, _PREPARED_PREFIX)
    payloads.add(tx, payloads.rows(tx.hub, shown, _PREPARED_PREFIX, rendered))
    return saved
