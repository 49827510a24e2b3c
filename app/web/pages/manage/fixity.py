"""Fixity audits, and what they found."""

from typing import Annotated

from litestar import get, post
from litestar.params import FromQuery, QueryParameter

from app.preservation.vault import fixity, replica_status
from app.web.dependencies import SignedIn, TheHub
from app.web.pages.manage import pagination
from app.web.pages.manage.answers import Answer, act, show

_AUDITS_SHOWN = 12


@get("/manage/fixity", sync_to_thread=True)
def fixity_page(
    hub: TheHub,
    user: SignedIn,
    repaired: FromQuery[bool] = False,
    after: Annotated[int, QueryParameter(ge=0, le=2**62)] = 0,
) -> Answer:
    with hub.read() as db:
        found = fixity.findings(db, user, repaired=repaired, after=after, limit=pagination.SIZE + 1)
        shown = pagination.keyed(found, lambda row: row.id, after, repaired=repaired)
        return show(
            hub,
            user,
            "fixity",
            listing=shown,
            findings=[(each, fixity.affected_files(db, user, each)) for each in shown.rows],
            audits=fixity.audits(db, user, limit=_AUDITS_SHOWN),
            repaired=repaired,
            here=pagination.query(repaired=repaired, after=after),
            schedule=hub.settings.fixity_schedule,
            replicas=replica_status.statuses(db, user),
        )


@post("/manage/fixity", sync_to_thread=True)
def start_audit(hub: TheHub, user: SignedIn) -> Answer:
    return act(hub, user, lambda tx: fixity.start(tx, user), "/manage/fixity", "The audit has started.")


HANDLERS = [fixity_page, start_audit]
