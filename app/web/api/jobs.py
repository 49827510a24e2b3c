import json
from datetime import datetime
from typing import Annotated, Any

from litestar import Router, delete, get, post
from litestar.params import FromPath, QueryParameter

from app.operations import attention, job_queue, post_restore
from app.operations.job_queue import JobState
from app.store.tables import Job
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.paging import Offset, PageSize


class JobBody(Body):
    id: int
    kind: str
    task: dict[str, Any]
    state: JobState
    attempts: int
    error: str | None
    due_at: datetime | None
    failed_at: datetime | None


def _job_body(db: Reader, job: Job) -> JobBody:
    state = job_queue.state_of(db, job)
    due_at = job.run_at if state in (JobState.WAITING, JobState.RETRYING) else None
    return JobBody(job.id, job.kind, json.loads(job.task), state, job.attempts, job.error, due_at, job.failed_at)


@get("/jobs", sync_to_thread=True)
def list_jobs(
    hub: TheHub,
    user: SignedIn,
    wanted: Annotated[JobState | None, QueryParameter(name="state")] = None,
    offset: Offset = 0,
    limit: PageSize = 100,
) -> list[JobBody]:
    """Admin. A job that has finished is not kept."""
    with hub.read() as db:
        return [_job_body(db, each) for each in job_queue.listed(db, user, wanted, offset, limit)]


@post("/jobs/{job_id:int}/retry", status_code=202, sync_to_thread=True)
def retry_job(hub: TheHub, user: SignedIn, job_id: FromPath[int]) -> JobBody:
    with hub.write(user) as tx:
        return _job_body(tx, job_queue.retry(tx, user, job_id))


@delete("/jobs/{job_id:int}", sync_to_thread=True)
def discard_job(hub: TheHub, user: SignedIn, job_id: FromPath[int]) -> None:
    """Only one that has given up."""
    with hub.write(user) as tx:
        job_queue.discard(tx, user, job_id)


@get("/holds", sync_to_thread=True)
def list_holds(hub: TheHub, user: SignedIn) -> dict[str, datetime | None]:
    """The kinds of job that are held back, each with the end of its hold if it has one."""
    with hub.read() as db:
        return {each.kind: each.until for each in job_queue.holds_in_force(db, user)}


@delete("/holds/{kind:str}", sync_to_thread=True)
def release_hold(hub: TheHub, user: SignedIn, kind: FromPath[str]) -> None:
    with hub.write(user) as tx:
        post_restore.release(tx, user, [kind])


@get("/attention", sync_to_thread=True)
def count_concerns(hub: TheHub, user: SignedIn) -> dict[str, int]:
    """What needs a person, as counts by name. Empty when all is well."""
    with hub.read() as db:
        return attention.concerns(db, user)


router = Router(
    "/api/maintenance",
    route_handlers=[list_jobs, retry_job, discard_job, list_holds, release_hold, count_concerns],
    tags=["Maintenance"],
)
