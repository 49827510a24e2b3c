"""The audit log."""

from datetime import date

from litestar import get
from litestar.params import FromQuery

from app.operations import audit_log
from app.store.audit import KEPT_DAYS
from app.web.dependencies import SignedIn, TheHub
from app.web.pages.manage.answers import Answer, show
from app.web.pages.manage.pagination import SIZE, Listing, query
from app.web.pages.posted import Form


@get("/manage/audit", sync_to_thread=True)
def audit_page(
    hub: TheHub,
    user: SignedIn,
    event: FromQuery[str] = "",
    actor: FromQuery[str] = "",
    text: FromQuery[str] = "",
    since: FromQuery[str] = "",
    until: FromQuery[str] = "",
    before: FromQuery[str] = "",
) -> Answer:
    given = {"event": event, "actor": actor, "text": text, "since": since, "until": until}
    form = Form(given)
    wanted = audit_log.Filter(event, actor, text, _day(form, "since"), _day(form, "until"))
    found = audit_log.read(hub, user, wanted, before=before, limit=SIZE)
    older = found.next and query(**given, before=found.next)
    listing = Listing(found.entries, query(**given) if before else None, older, "Newest")
    return show(hub, user, "audit", form, listing=listing, is_filtered=any(given.values()), kept_days=KEPT_DAYS)


def _day(form: Form, name: str) -> date | None:
    try:
        return date.fromisoformat(form.text(name)) if form.text(name) else None
    except ValueError:
        form.errors[name] = "Give a day as YYYY-MM-DD."
        return None


HANDLERS = [audit_page]
