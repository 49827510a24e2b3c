"""Taking down content that must not be kept."""

import json
from datetime import datetime

from litestar import Router, get, post
from litestar.params import FromPath, JSONBody

from app.catalog import urls
from app.catalog.record import Record
from app.preservation.vault import objects
from app.privacy import takedown
from app.privacy.tables import TakeDown
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class PreviewRequest(Body):
    """`target` is the path or IRI of a file, folder or collection, or the IRI of a dataset or an archived object."""

    target: str
    spare: tuple[str, ...] = ()


class Confirmation(PreviewRequest, kw_only=True):
    confirmation: str
    reason: str
    shorten_log: bool = False


class DatasetBody(Body):
    iri: str
    title: str | None


class PreviewBody(Body):
    """`copies` have the same content and go too, unless `spare` names them. `size` counts every version."""

    path: str | None
    files: int
    size: int
    datasets_erased: list[DatasetBody]
    datasets_changed: list[DatasetBody]
    archived_objects: list[str]
    copies: list[str]
    spared: list[str]
    out_of_reach: list[str]
    logs_forget_at: datetime
    confirmation: str


class TakeDownBody(Body):
    """Until `finishedAt`, bytes are still being removed. `error` says what that is waiting for."""

    id: str
    reason: str
    removed: str
    out_of_reach: list[str]
    created_at: datetime
    finished_at: datetime | None
    logs_forget_at: datetime | None
    error: str | None


def _takedown_body(row: TakeDown) -> TakeDownBody:
    times = row.created_at, row.finished_at, row.logs_forget_at
    return TakeDownBody(row.id, row.reason, row.summary, json.loads(row.out_of_reach), *times, row.error)


@post("/preview", status_code=200, sync_to_thread=True)
def preview_takedown(hub: TheHub, user: SignedIn, data: JSONBody[PreviewRequest]) -> PreviewBody:
    """Admin. Changes nothing."""

    def datasets(found: list[Record]) -> list[DatasetBody]:
        return [DatasetBody(urls.iri_of(hub, each), each.dataset.title) for each in found]

    plan, out_of_reach, logs_forget_at = takedown.preview(hub, user, data.target, data.spare)
    return PreviewBody(
        path=f"/{plan.target.entry.path}" if plan.target.entry else None,
        files=plan.target.files,
        size=plan.target.size,
        datasets_erased=datasets(plan.target.records),
        datasets_changed=datasets(plan.changed_records),
        archived_objects=[objects.page_url(hub, each) for each in plan.target.object_ids],
        copies=[each.key for each in plan.removed],
        spared=[each.key for each in plan.spared],
        out_of_reach=out_of_reach,
        logs_forget_at=logs_forget_at,
        confirmation=plan.confirmation,
    )


@post("/", status_code=202, sync_to_thread=True)
def take_down(hub: TheHub, user: SignedIn, data: JSONBody[Confirmation]) -> TakeDownBody:
    """Admin. It cannot be undone. `confirmation` is the preview's, and `reason` goes on the tombstone."""
    given = data.target, data.spare, data.confirmation, data.reason
    return _takedown_body(takedown.confirm(hub, user, *given, shorten_log=data.shorten_log))


@get("/", sync_to_thread=True)
def list_takedowns(hub: TheHub, user: SignedIn) -> list[TakeDownBody]:
    with hub.read() as db:
        return list(map(_takedown_body, takedown.listed(db, user)))


@get("/{takedown_id:str}", sync_to_thread=True)
def show_takedown(hub: TheHub, user: SignedIn, takedown_id: FromPath[str]) -> TakeDownBody:
    with hub.read() as db:
        return _takedown_body(takedown.find(db, user, takedown_id))


router = Router(
    "/api/takedowns", route_handlers=[preview_takedown, take_down, list_takedowns, show_takedown], tags=["Privacy"]
)
