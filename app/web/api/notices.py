from datetime import datetime

from litestar import Router, delete, get, post
from litestar.params import FromPath, FromQuery

from app.publishing import notifications
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.paging import PageNumber, PageSize


class NoticeBody(Body):
    id: str
    subject: str
    text: str
    url: str
    read: bool
    date_created: datetime


@get("/", sync_to_thread=True)
def list_notices(
    hub: TheHub, user: SignedIn, unread: FromQuery[bool] = False, page: PageNumber = 1, size: PageSize = 100
) -> list[NoticeBody]:
    """Newest first."""
    with hub.read() as db:
        return [
            NoticeBody(each.id, each.subject, each.text, hub.url(each.route), bool(each.read_at), each.created_at)
            for each in notifications.of(db, user, unread=unread, offset=(page - 1) * size, limit=size)
        ]


@post("/read", status_code=204, sync_to_thread=True)
def mark_all_notices_read(hub: TheHub, user: SignedIn) -> None:
    with hub.write(user) as tx:
        notifications.mark_read(tx, user)


@post("/{notice_id:str}/read", status_code=204, sync_to_thread=True)
def mark_notice_read(hub: TheHub, user: SignedIn, notice_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        notifications.mark_read(tx, user, notice_id)


@delete("/{notice_id:str}", sync_to_thread=True)
def delete_notice(hub: TheHub, user: SignedIn, notice_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        notifications.delete(tx, user, notice_id)


router = Router(
    "/api/notices",
    route_handlers=[list_notices, mark_all_notices_read, mark_notice_read, delete_notice],
    tags=["Notices"],
)
