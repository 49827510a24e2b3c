"""Who the user is, and changing their password."""

from typing import Any

import msgspec
from litestar import Response, get, post
from litestar.types import Scope

from app.accounts import sign_in
from app.accounts.tables import Account
from app.accounts.user import User
from app.errors import Forbidden, TooManyRequests
from app.publishing import author_profile
from app.publishing.author_profile import AuthorProfile
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Form, Posted

_ROLES = {
    "is_admin": "Administer the site: users, workspaces and maintenance.",
    "is_steward": "Harvest, review, archive and report for the whole site.",
    "can_view_public_metadata": "See the metadata of collections that are published to the organisation.",
    "can_view_public_data": "Read the files of collections whose data is published.",
    "can_add_shared_metadata": "Add and change shared metadata, such as subjects and samples.",
    "can_query_metadata": "Query all metadata with SPARQL.",
}


@get("/account", sync_to_thread=True)
def show_profile(hub: TheHub, user: SignedIn) -> Response[bytes]:
    return _page(hub, user, Form())


@post("/account", sync_to_thread=True)
def change_password(hub: TheHub, user: SignedIn, scope: Scope, form: Posted) -> Response[Any]:
    if form.raw("new") != form.raw("again"):
        form.errors["again"] = "This is not the same as the new password."
        return _page(hub, user, form)
    with form.blame("new"):
        try:
            sign_in.change_password(hub, user, form.raw("current"), form.raw("new"), auth.address(scope))
        except (Forbidden, TooManyRequests) as error:
            form.errors["current"] = str(error)
    if form.errors:
        return _page(hub, user, form)
    return flash.redirect(hub, "/login", "Your password has been changed. Sign in with the new one.")


@post("/account/author", sync_to_thread=True)
def save_author_profile(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with form.blame(), hub.write(user) as tx:
        author_profile.save(tx, user, AuthorProfile(*map(form.text, AuthorProfile.__struct_fields__)))
        return flash.redirect(hub, "/account", "Saved. New publications will offer these details.")
    return _page(hub, user, form)


def _page(hub: Hub, user: User, form: Form) -> Response[bytes]:
    with hub.read() as db:
        account, author = db.get(Account, user.id), author_profile.of(db, user)
    form.values = Form(msgspec.structs.asdict(author)).values | form.values
    roles = [sentence for role, sentence in _ROLES.items() if getattr(user, role)]
    variables = {"user": user, "form": form, "roles": roles, "issuer": account and account.issuer}
    return rendering.page(hub, "account/profile.html", status=form.status, **variables)


HANDLERS = [show_profile, change_password, save_author_profile]
