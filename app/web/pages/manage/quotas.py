"""What each workspace stores, and may store."""

from litestar import get, post

from app.accounts.user import User, require_admin
from app.operations import attention
from app.repository import quotas, workspaces
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, sizes
from app.web.pages.manage import inputs
from app.web.pages.manage.answers import Answer, show
from app.web.pages.posted import Form, Posted


@get("/manage/quotas", sync_to_thread=True)
def quotas_page(hub: TheHub, user: SignedIn) -> Answer:
    return _quotas_page(hub, user, Form())


@post("/manage/quotas", sync_to_thread=True)
def set_quota(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    max_bytes = inputs.size(form, "quota")
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            workspace = workspaces.by_iri(tx, workspaces.iri(hub, form.text("workspace")))
            quotas.set_quota(tx, user, workspace, max_bytes)
    if form.errors:
        return _quotas_page(hub, user, form)
    return flash.redirect(hub, "/manage/quotas", f"The quota of {workspace.code} is saved.")


def _quotas_page(hub: Hub, user: User, form: Form) -> Answer:
    require_admin(user)
    default = hub.settings.default_quota
    with hub.read() as db:
        usages = [(each, quotas.usage(db, user, each)) for each in workspaces.visible(db, user)]
    rows = [
        (
            each,
            usage,
            attention.is_nearly_full(usage),
            "" if usage.max_bytes == default else sizes.as_text(usage.max_bytes),
        )
        for each, usage in usages
    ]
    return show(hub, user, "quotas", form, rows=sorted(rows, key=lambda row: not row[2]), default=default)


HANDLERS = [quotas_page, set_quota]
