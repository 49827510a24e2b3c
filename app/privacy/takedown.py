"""Taking down content that must not be kept: a preview, and a confirmation of exactly what that showed."""

import json
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

import msgspec
from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.catalog import state_checks
from app.catalog.record import Origin
from app.errors import Conflict, DomainError, NotFound, about
from app.operations.tables import RemovedContent
from app.privacy import out_of_reach, takedown_plan, takedown_rows, traces
from app.privacy.tables import TakeDown
from app.privacy.takedown_job import FinishTakeDown, Remaining, notice_of
from app.privacy.takedown_plan import Plan
from app.repository import reclaim
from app.repository.damage import BLOB
from app.store import jobs
from app.store.bulk import insert_rows
from app.store.columns import table_of
from app.store.hub import Hub, require_writing_credential
from app.store.transaction import Reader

_LONGEST_WAIT_SECONDS = 60


class Preview(NamedTuple):
    plan: Plan
    out_of_reach: list[str]
    # If it were done now, and the log not shortened.
    logs_forget_at: datetime


def preview(hub: Hub, user: User, target: str, spare: Collection[str] = ()) -> Preview:
    """Show what taking this down would remove, and what it could not. Nothing is changed."""
    plan = takedown_plan.make(hub, user, target, spare)
    with hub.read() as db:
        return Preview(plan, _out_of_reach(db, plan), traces.log_forgets_at(hub, db.now))


def confirm(
    hub: Hub,
    user: User,
    target: str,
    spare: Collection[str],
    confirmation: str,
    reason: str,
    *,
    shorten_log: bool = False,
) -> TakeDown:
    """Take down what the preview with this confirmation showed. It is gone from every route at once.

    A job then removes the bytes. `reason` is shown to everyone who could see the content.
    """
    require_admin(user)
    require_writing_credential(user)
    with about("reason"):
        if not (stated := state_checks.stated_reason(reason)):
            raise DomainError("Give a reason for the tombstone. It must not repeat what is taken down.")
    plan = takedown_plan.make(hub, user, target, spare)
    with hub.read() as db:
        row = TakeDown(reason=stated, summary=_summary(plan), out_of_reach="", created_by=user.id, created_at=db.now)
    tombstone = hub.blobs.put([f"{notice_of(row)}\n".encode()])
    with hub.write(user) as tx:
        if (plan := takedown_plan.again(tx, plan, target, spare)).confirmation != confirmation:
            raise Conflict("This is not what the preview showed. Look at a new preview.", field="confirmation")
        remaining = Remaining(
            paths=[each.path for each in plan.entries],
            extra_paths=["/".join(filter(None, each.extra_item[1:])) for each in plan.removed if each.extra_item],
            erased_ids=[each.id for each in plan.target.records],
            changed_ids=[each.id for each in plan.changed_records],
            whole_objects=plan.target.object_ids,
            shorten_log=shorten_log,
        )
        row.remaining, row.out_of_reach = msgspec.json.encode(remaining).decode(), json.dumps(_out_of_reach(tx, plan))
        tx.add(row)
        reclaim.require_present(tx, tombstone.sha256)
        takedown_rows.remove(tx, plan, stated, f"TAKEN-DOWN-{tx.now:%Y-%m-%d}-{row.id[:8]}.txt", tombstone)
        removed = [(row.id, each, BLOB) for each in sorted(plan.digests)]
        insert_rows(tx, table_of(RemovedContent), ["takedown_id", "subject", "kind"], removed)
        # By then each process has stored the downloads that it had counted, which name their files.
        counted_at = tx.now + timedelta(seconds=min(hub.settings.usage_flush_seconds, _LONGEST_WAIT_SECONDS))
        jobs.enqueue(tx, FinishTakeDown(row.id), at=counted_at)
        tx.audit("TAKE_DOWN", takedown=row.id, because=stated, removed=row.summary)
    return row


def listed(db: Reader, user: User) -> list[TakeDown]:
    require_admin(user)
    return db.all(select(TakeDown).order_by(col(TakeDown.created_at).desc()))


def find(db: Reader, user: User, takedown_id: str) -> TakeDown:
    require_admin(user)
    if row := db.get(TakeDown, takedown_id):
        return row
    raise NotFound("There is no such take-down.")


def _out_of_reach(db: Reader, plan: Plan) -> list[str]:
    found = [*out_of_reach.of_datasets(db, plan.record_ids), *out_of_reach.of_the_hub(db)]
    if any(each.published_at for each in (*plan.target.records, *plan.changed_records)):
        found.append("It was published, so harvesters, search engines and readers may have copies.")
    if any(each.origin == Origin.HARVESTED for each in plan.target.records):
        found.append("Its source still has it. Harvests pass it over, but their reports may quote its values.")
    if plan.digests:
        found.append("A copy inside another file, such as a ZIP or an unfinished deposit, is not recognised.")
    return list(dict.fromkeys(found))


def _summary(plan: Plan) -> str:
    counts = {
        "file": plan.target.files + sum(each.object_id is None for each in plan.removed),
        "dataset": len(plan.target.records),
        "archived object": len(plan.target.object_ids),
    }
    return ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items() if count) or "a folder"
