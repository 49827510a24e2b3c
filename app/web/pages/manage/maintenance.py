"""Upkeep that an administrator starts, and the background jobs."""

from collections.abc import Callable
from typing import Annotated

from litestar import get, post
from litestar.params import FromPath, PathParameter, QueryParameter

from app.accounts.user import User
from app.errors import NotFound
from app.metadata import maintenance
from app.operations import job_queue, post_restore
from app.operations.job_queue import JobState
from app.preservation.vault import reindexing
from app.repository import housekeeping
from app.store.transaction import Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.manage.pagination import numbered, query
from app.web.paging import PageNumber

_ROUTE = "/manage/maintenance"
_CHORES: dict[str, Callable[[Transaction, User], None]] = {
    "reindex": lambda tx, user: maintenance.start(tx, user, maintenance.Reindex()),
    "compact": lambda tx, user: maintenance.start(tx, user, maintenance.Compact()),
    "reclaim": housekeeping.start,
    "vault": reindexing.start,
}


@get(_ROUTE, sync_to_thread=True)
def maintenance_page(
    hub: TheHub,
    user: SignedIn,
    wanted: Annotated[JobState | None, QueryParameter(name="state")] = None,
    page: PageNumber = 1,
) -> Answer:
    with hub.read() as db:
        listing = numbered(lambda *span: job_queue.listed(db, user, wanted, *span), page, state=wanted)
        return show(
            hub,
            user,
            "maintenance",
            listing=listing,
            jobs=[(each, job_queue.state_of(db, each)) for each in listing.rows],
            schedules=job_queue.schedules(db, user),
            holds=job_queue.holds_in_force(db, user),
            is_busy=maintenance.is_active(db, user),
            state=wanted,
            here=query(state=wanted, page=page),
        )


@post(_ROUTE + "/{chore:str}", sync_to_thread=True)
def start_chore(hub: TheHub, user: SignedIn, chore: FromPath[str]) -> Answer:
    if chore not in _CHORES:
        raise NotFound("There is no such maintenance task.")
    return act(hub, user, lambda tx: _CHORES[chore](tx, user), _ROUTE, "Started. It runs in the background.")


@post("/manage/jobs/{job_id:int}/retry", sync_to_thread=True)
def retry_job(hub: TheHub, user: SignedIn, job_id: FromPath[int]) -> Answer:
    return act(hub, user, lambda tx: job_queue.retry(tx, user, job_id), _ROUTE, "The job runs now.")


@post("/manage/jobs/{job_id:int}/discard", sync_to_thread=True)
def discard_job(hub: TheHub, user: SignedIn, job_id: FromPath[int]) -> Answer:
    return act(hub, user, lambda tx: job_queue.discard(tx, user, job_id), _ROUTE, "The job is discarded.")


@post("/manage/jobs/{job_id:int}/drop", sync_to_thread=True)
def drop_held_job(hub: TheHub, user: SignedIn, job_id: Annotated[int, PathParameter(lt=2**62)]) -> Answer:
    return act(hub, user, lambda tx: post_restore.drop(tx, user, job_id), _ROUTE, "The job is dropped.")


@post("/manage/holds/{kind:str}/release", sync_to_thread=True)
def release_hold(hub: TheHub, user: SignedIn, kind: FromPath[str]) -> Answer:
    return act(hub, user, lambda tx: post_restore.release(tx, user, [kind]), _ROUTE, "Released.")


HANDLERS = [maintenance_page, start_chore, retry_job, discard_job, drop_held_job, release_hold]
