"""The site's name, looks and texts, and what is still unset or unsafe."""

from litestar import get, post
from litestar.params import FromPath

from app.accounts.user import User, require_admin
from app.operations import setup_checks, setup_trials, site_setup
from app.store import site_settings
from app.store.hub import Hub
from app.store.site_settings import LOGO, TEXTS
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage.answers import Answer, show
from app.web.pages.posted import Form, Posted

_ROUTE = "/manage/setup"


@get(_ROUTE, sync_to_thread=True)
def setup_page(hub: TheHub, user: SignedIn) -> Answer:
    return _page(hub, user)


@post(_ROUTE, sync_to_thread=True)
def save(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    require_admin(user)
    with form.blame(), hub.write(user) as tx:
        site_setup.change(tx, user, {name: form.text(name) for name in TEXTS if name in form.values})
        form.values[LOGO] = []  # so that a refusal is shown at the file's field
        if LOGO in form.uploads or form.checked("remove_logo"):
            site_setup.set_logo(tx, user, form.uploads[LOGO].content if LOGO in form.uploads else None)
    if not form.errors:
        return flash.redirect(hub, _ROUTE, "Saved.")
    if LOGO in form.uploads:
        form.errors.setdefault(LOGO, "Choose the file again: a browser does not keep it.")
    return _page(hub, user, form)


@post(_ROUTE + "/checks/{name:str}", sync_to_thread=True)
def try_setting(hub: TheHub, user: SignedIn, name: FromPath[str]) -> Answer:
    works, finding = setup_trials.run(hub, user, name)
    return flash.redirect(hub, _ROUTE, finding, "good" if works else "bad")


def _page(hub: Hub, user: User, refused: Form | None = None) -> Answer:
    form = Form(site_setup.values(hub, user))
    if not setup_checks.has_contact(hub.settings) and "contact_email" not in site_setup.fixed(hub):
        form.values["contact_email"] = []
    if refused:
        form.values, form.errors = form.values | refused.values, refused.errors
    with hub.read() as db:
        checks = setup_checks.listed(db, user)
    has_logo = site_settings.applied(hub).logo is not None
    return show(hub, user, "setup", form, checks=checks, fixed=site_setup.fixed(hub), has_logo=has_logo)


HANDLERS = [setup_page, save, try_setting]
