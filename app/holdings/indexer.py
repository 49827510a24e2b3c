"""Keeping the holdings up to date. They follow the journal when someone asks, and hourly, so no other write waits."""

import math
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import msgspec
from sqlalchemy import Table, delete, insert, or_, select, union
from sqlalchemy.dialects import postgresql, sqlite

from app.catalog.record import RecordChanged
from app.catalog.records import table
from app.errors import Unavailable
from app.holdings import facts
from app.holdings.facts import IS_HELD, Facts
from app.holdings.tables import FACETS, FIGURES, WHOLE_HUB, HoldingPosition, holdings, months, stale, totals, words
from app.repository import events
from app.store import jobs, journal, schedules, scopes, write_waits
from app.store.audit import Audited
from app.store.bulk import insert_rows
from app.store.hub import Hub
from app.store.lists import among
from app.store.transaction import Reader, Transaction

VERSION = 1
_BATCH = 500
_NODE_EVENTS = (events.NodeCreated, events.VersionAdded, events.NodeDeleted, events.NodeRestored, events.NodePurged)
_FOLLOWED = (RecordChanged, Audited, events.WorkspaceChanged, events.CollectionChanged, events.NodeMoved, *_NODE_EVENTS)


class FollowHoldings(jobs.Task, frozen=True): ...


def catch_up(hub: Hub, seconds: float = math.inf) -> bool:
    """Bring the holdings up to this moment, and say whether that was done in time. If not, a job goes on with it."""
    deadline = time.monotonic() + seconds
    with hub.read() as db:
        head = journal.head(db)
    try:
        with write_waits.at_most(max(seconds, write_waits.LEAST_SECONDS)):
            while _follow_journal(hub, head) or _renew_stale(hub):
                if time.monotonic() > deadline or hub.stopping.is_set():
                    break
            else:
                return True
    except Unavailable:
        if seconds == math.inf:
            raise
    hub.write_later(lambda tx: jobs.enqueue(tx, FollowHoldings(), once=True))
    return False


def follow(hub: Hub, _: FollowHoldings) -> None:
    catch_up(hub)


def rebuild(hub: Hub) -> None:
    _start_over(hub)
    catch_up(hub)


def schedule(hub: Hub) -> None:
    with hub.write(None) as tx:
        schedules.put(tx, "holdings", "hourly", FollowHoldings())


def note_use(tx: Transaction, record_ids: Collection[str]) -> None:
    """Mark records whose counts have changed, which the journal does not tell."""
    held = tx.execute(select(table.c.id).where(among(table.c.id, "ids"), IS_HELD), {"ids": sorted(record_ids)})
    insert_rows(tx, stale, ["record_id"], list(map(tuple, held)))


def _start_over(hub: Hub) -> None:
    with hub.write(None) as tx:
        for each in (holdings, words, totals, months, stale):
            tx.execute(delete(each))
        tx.execute(insert(stale).from_select(["record_id"], select(table.c.id).where(IS_HELD).order_by(table.c.number)))
        position = tx.get(HoldingPosition, 1) or HoldingPosition(id=1, sequence=0, turn=0)
        position.sequence, position.turn = journal.head(tx), position.turn + 1
        tx.add(position)


def _follow_journal(hub: Hub, head: int) -> bool:
    """Mark what some further commits have touched. False if there are none."""
    with hub.read() as db:
        seen = db.get(HoldingPosition, 1)
        commits = journal.since(db, seen.sequence, _FOLLOWED) if seen and seen.sequence < head else []
        touched = _touched(db, [event for commit in commits for event in commit.events])
    if seen is None:
        _start_over(hub)
    elif commits:
        with hub.write(None, scopes.beside_uploads()) as tx:
            if position := _take_turn(tx, seen):
                insert_rows(tx, stale, ["record_id"], [(each,) for each in touched])
                position.sequence = commits[-1].sequence
    return seen is None or bool(commits)


def _touched(db: Reader, happened: Sequence[Any]) -> list[str]:
    named: dict[str, set[Any]] = {"records": set(), "collections": set(), "workspaces": set()}
    for event in happened:
        if isinstance(event, RecordChanged):
            named["records"].update(event.record_ids)
        elif isinstance(event, Audited):
            # Reviews and archiving change no record, but name theirs in the audit log.
            named["records"].add(event.fields.get("record", ""))
        elif isinstance(event, events.WorkspaceChanged):
            named["workspaces"].add(event.workspace_id)
        else:
            named["collections"] |= {event.collection_id, getattr(event, "old_collection_id", event.collection_id)}
    if not any(named.values()):
        return []
    query = union(
        select(table.c.id).where(among(table.c.id, "records"), IS_HELD),
        select(table.c.id).where(among(table.c.collection_id, "collections")),
        select(holdings.c.id).where(or_(among(holdings.c.id, "records"), among(holdings.c.workspace_id, "workspaces"))),
    )
    return sorted(db.execute(query, {name: sorted(each) for name, each in named.items()}).scalars())


def _renew_stale(hub: Hub) -> bool:
    """Work out one batch, outside the write: a collection may have a million files. False if nothing is stale."""
    with hub.read() as db:
        seen, marks = db.get(HoldingPosition, 1), db.execute(select(stale).order_by(stale.c.id).limit(_BATCH)).all()
        if not (seen and marks):
            return False
        ids = sorted({each.record_id for each in marks})
        new = facts.of(db, ids)
    with hub.write(None, scopes.beside_uploads()) as tx:
        if _take_turn(tx, seen):
            _replace(tx, ids, new)
            tx.execute(delete(stale).where(stale.c.id <= marks[-1].id))
    return True


def _take_turn(tx: Transaction, seen: HoldingPosition) -> HoldingPosition | None:
    position = tx.get(HoldingPosition, 1)
    if position is None or position.turn != seen.turn:
        return None
    position.turn += 1
    return position


def _replace(tx: Transaction, ids: Sequence[str], new: Sequence[Facts]) -> None:
    # A removed draft's number is given out again, maybe to a record of an earlier batch than the draft's.
    replaced = or_(holdings.c.id.in_(ids), holdings.c.number.in_([each.row["number"] for each in new]))
    old = tx.execute(select(holdings).where(replaced)).mappings().all()
    tx.execute(delete(words).where(words.c.number.in_([each["number"] for each in old])))
    tx.execute(delete(holdings).where(replaced))
    columns = holdings.c.keys()
    insert_rows(tx, holdings, columns, [tuple(each.row[name] for name in columns) for each in new])
    insert_rows(tx, words, ["word", "number"], [(word, each.row["number"]) for each in new for word in each.words])
    signed: list[tuple[int, Mapping[Any, Any]]] = [*((-1, each) for each in old), *((1, each.row) for each in new)]
    by_facet = ((sign, row, [row[name] for name in FACETS], [row[name] for name in FIGURES]) for sign, row in signed)
    _add_to(tx, totals, ((sign, row, facets, [1, *figures]) for sign, row, facets, figures in by_facet))
    by_month = ((sign, row, *pair) for sign, row in signed for pair in msgspec.json.decode(row["months"]).items())
    _add_to(tx, months, ((sign, row, [month], amounts) for sign, row, month, amounts in by_month))


def _add_to(tx: Transaction, sums: Table, terms: Iterable[tuple[int, Mapping[Any, Any], list[str], list[int]]]) -> None:
    """Add each term, with its sign, to the row of its workspace and to that of the whole hub."""
    keys, figures = sums.primary_key.columns.keys(), [each.name for each in sums.c if not each.primary_key]
    changes: dict[tuple[str, ...], list[int]] = defaultdict(lambda: [0] * len(figures))
    for sign, row, rest, amounts in terms:
        for key in ((row["workspace_id"], *rest), (WHOLE_HUB, *rest)):
            changes[key] = [total + sign * amount for total, amount in zip(changes[key], amounts, strict=True)]
    rows = [dict(zip([*keys, *figures], [*key, *each], strict=True)) for key, each in changes.items() if any(each)]
    if rows:
        statement = sqlite.insert(sums) if tx.on_sqlite else postgresql.insert(sums)
        added = {name: sums.c[name] + statement.excluded[name] for name in figures}
        tx.execute(statement.on_conflict_do_update(index_elements=keys, set_=added), rows)
        is_empty = (sums.c[name] == 0 for name in figures)
        tx.execute(delete(sums).where(sums.c.workspace_id.in_({each["workspace_id"] for each in rows}), *is_empty))
