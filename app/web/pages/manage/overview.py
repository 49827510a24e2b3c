"""What needs attention."""

from litestar import get

from app.operations import attention, setup_checks
from app.preservation.node import requests
from app.preservation.vault import fixity
from app.web.dependencies import SignedIn, TheHub
from app.web.pages.manage import cases
from app.web.pages.manage.answers import Answer, show

_LATEST = 5


@get("/manage", sync_to_thread=True)
def overview_page(hub: TheHub, user: SignedIn) -> Answer:
    with hub.read() as db:
        checks = setup_checks.listed(db, user) if user.is_admin else []
        return show(
            hub,
            user,
            "overview",
            gaps=[each for each in checks if each.state != setup_checks.State.OK],
            concerns=attention.concerns(db, user),
            figures=attention.figures(db, user) if user.can_steward else None,
            audit=next(iter(fixity.audits(db, user, limit=1)), None) if user.can_steward else None,
            latest=[cases.of_request(db, user, each) for each in requests.list_own(db, user, limit=_LATEST)],
        )


HANDLERS = [overview_page]
