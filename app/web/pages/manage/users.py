"""Accounts and their roles."""

from litestar import get, post
from litestar.params import FromPath, FromQuery

from app.accounts import directory, links, password_reset, passwords, users
from app.accounts.directory import Listed
from app.accounts.user import User, require_admin
from app.privacy import erasure
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import inputs
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.manage.pagination import numbered, query
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber


@get("/manage/users", sync_to_thread=True)
def users_page(hub: TheHub, user: SignedIn, q: FromQuery[str] = "", page: PageNumber = 1) -> Answer:
    with hub.read() as db:
        listing = numbered(lambda *span: directory.search(db, user, q, *span), page, q=q)
    return show(hub, user, "users", listing=listing, q=q, here=query(q=q, page=page))


@get("/manage/users/new", sync_to_thread=True)
def new_user_page(hub: TheHub, user: SignedIn) -> Answer:
    require_admin(user)
    return show(hub, user, "user_new")


@post("/manage/users/new", sync_to_thread=True)
def create_user(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    require_admin(user)  # before the costly hash
    username, password_hash = form.required("username"), _hashed(form)
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            made = users.create(tx, user, username, password_hash, form.text("name"), form.text("email"))
    if form.errors:
        inputs.ask_again(form, "password")
        return show(hub, user, "user_new", form)
    return flash.redirect(hub, f"/manage/users/{made.id}", f"{made.username} can sign in now.")


@get("/manage/users/{user_id:str}", sync_to_thread=True)
def user_page(hub: TheHub, user: SignedIn, user_id: FromPath[str]) -> Answer:
    return _user_page(hub, user, _find(hub, user, user_id))


@post("/manage/users/{user_id:str}", sync_to_thread=True)
def change_user(hub: TheHub, user: SignedIn, user_id: FromPath[str], form: Posted) -> Answer:
    account, ticked = _find(hub, user, user_id), form.all("roles")
    # Only the boxes that changed: a role that was just ticked brings along others that were not.
    roles = {key: key in ticked for key in users.ROLES if (key in ticked) != (key in account.roles)}
    with form.blame(), hub.write(user) as tx:
        users.set_profile(tx, user, user_id, form.text("name"), form.text("email"))
        if roles:
            users.set_roles(tx, user, user_id, roles)
    if form.errors:
        return _user_page(hub, user, account, form, "profile")
    has_stepped_down = user_id == user.id and roles.get("isAdmin") is False
    return flash.redirect(hub, "/manage" if has_stepped_down else f"/manage/users/{user_id}", "Saved.")


@post("/manage/users/{user_id:str}/password", sync_to_thread=True)
def reset_password(hub: TheHub, user: SignedIn, user_id: FromPath[str], form: Posted) -> Answer:
    account = _find(hub, user, user_id)
    if password_hash := _hashed(form):
        with form.blame("password"), hub.write(user) as tx:
            users.reset_password(tx, user, user_id, password_hash)
    if form.errors:
        return _user_page(hub, user, account, form, "password")
    return flash.redirect(hub, f"/manage/users/{user_id}", "The password is set, and earlier sign-ins have ended.")


@post("/manage/users/{user_id:str}/disabled", sync_to_thread=True)
def set_disabled(hub: TheHub, user: SignedIn, user_id: FromPath[str], form: Posted) -> Answer:
    account, disabled = _find(hub, user, user_id).user, form.checked("disabled")
    done = f"{account.username} {'is disabled' if disabled else 'can sign in again'}."
    return act(hub, user, lambda tx: users.set_disabled(tx, user, user_id, disabled), f"/manage/users/{user_id}", done)


@post("/manage/users/{user_id:str}/password-link", sync_to_thread=True)
def make_password_link(hub: TheHub, user: SignedIn, user_id: FromPath[str]) -> Answer:
    person = _find(hub, user, user_id).user
    with hub.write(user) as tx:
        link = password_reset.make_link(tx, user, user_id)
        url = links.url(tx, link)
    answer = show(hub, user, "password_link", person=person, link=link, url=url, is_mailed=links.is_mailed(hub, link))
    answer.set_header("Cache-Control", "no-store")
    return answer


@post("/manage/users/{user_id:str}/admit", sync_to_thread=True)
def admit_guest(hub: TheHub, user: SignedIn, user_id: FromPath[str]) -> Answer:
    done = f"{_find(hub, user, user_id).user.name} has an ordinary account now."
    return act(hub, user, lambda tx: users.admit_guest(tx, user, user_id), f"/manage/users/{user_id}", done)


@post("/manage/users/{user_id:str}/erase", sync_to_thread=True)
def erase_user(hub: TheHub, user: SignedIn, user_id: FromPath[str], form: Posted) -> Answer:
    account = _find(hub, user, user_id)
    if form.text("username") != account.user.username:
        form.errors["username"] = f"Type {account.user.username} to erase this person."
    else:
        with form.blame("username"):
            return show(hub, user, "erased", erased=erasure.erase(hub, user, user_id))
    return _user_page(hub, user, account, form, "erasure")


def _find(hub: Hub, user: User, user_id: str) -> Listed:
    with hub.read() as db:
        return directory.find(db, user, user_id)


def _hashed(form: Form) -> str | None:
    with form.blame("password"):
        return passwords.hash_password(form.raw("password"))
    return None


def _user_page(hub: Hub, user: User, account: Listed, refused: Form | None = None, part: str = "") -> Answer:
    forms = {
        "erasure": Form(),
        "profile": Form(name=account.user.name, email=account.user.email, roles=account.roles),
        "password": Form(),
    }
    return show(hub, user, "user", refused, account=account, forms=forms | ({part: refused} if refused else {}))


HANDLERS = [
    users_page,
    new_user_page,
    create_user,
    user_page,
    change_user,
    reset_password,
    make_password_link,
    admit_guest,
    erase_user,
    set_disabled,
]
