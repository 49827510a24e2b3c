"""The preservation policy: the public page, and the administrators' pages for its promises and the NDSA Levels."""

from litestar import get, post, route
from msgspec.structs import replace

from app.accounts.user import User, require_admin
from app.preservation.policy import document, ndsa, promises
from app.preservation.policy.promises import CURATION_TEXTS, TOPICS, Curation, Promise, Promises
from app.store.hub import Hub
from app.store.transaction import Transaction
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.pages import flash, rendering
from app.web.pages.manage.answers import Answer, act
from app.web.pages.posted import Form, Posted


@route("/preservation-policy", http_method=["GET", "HEAD"], sync_to_thread=True)
def policy_page(hub: TheHub, visitor: Visitor) -> Answer:
    with hub.read() as db:
        return rendering.page(hub, "policy/policy.html", user=visitor, policy=document.compose(db))


@get("/manage/policy", sync_to_thread=True)
def promises_page(hub: TheHub, user: SignedIn) -> Answer:
    require_admin(user)
    with hub.read() as db:
        now = promises.current(db).promises
    texts = {topic: each.text for topic, each in now.promises.items()}
    names = {f"{topic}_by": each.responsible for topic, each in now.promises.items()}
    return _promises_form(hub, user, Form(texts | names, operator=now.operator, curation=now.curation_level))


@post("/manage/policy", sync_to_thread=True)
def save_promises(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    require_admin(user)
    written = {topic: Promise(form.text(topic), form.text(f"{topic}_by")) for topic in TOPICS}
    with form.blame():
        level = form.one_of("curation", Curation) if form.text("curation") else None
        with hub.write(user) as tx:
            given = Promises(form.text("operator"), level, written, promises.current(tx).promises.practices)
            promises.replace(tx, user, given, ndsa.practices())
        return flash.redirect(hub, "/preservation-policy", "Saved. This is the page that everyone sees.")
    return _promises_form(hub, user, form)


@get("/manage/ndsa", sync_to_thread=True)
def levels_page(hub: TheHub, user: SignedIn) -> Answer:
    with hub.read() as db:
        areas, confirmed = ndsa.assess(db, user), promises.current(db).promises.practices
    return rendering.page(hub, "policy/levels.html", user=user, areas=areas, confirmed=confirmed)


@post("/manage/ndsa", sync_to_thread=True)
def confirm_practices(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    def confirm(tx: Transaction) -> None:
        given = replace(promises.current(tx).promises, practices=form.all("practices"))
        promises.replace(tx, user, given, ndsa.practices())

    return act(hub, user, confirm, "/manage/ndsa", "Saved.")


def _promises_form(hub: Hub, user: User, form: Form) -> Answer:
    levels = [("", "Not stated"), *CURATION_TEXTS.items()]
    return rendering.page(
        hub, "policy/promises.html", user=user, status=form.status, form=form, topics=TOPICS, levels=levels
    )


HANDLERS = [policy_page, promises_page, save_promises, levels_page, confirm_practices]
