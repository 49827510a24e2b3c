"""A subject's metadata as a part of another page, such as the file browser's side panel."""

from typing import Any

from litestar import Response, get, post
from litestar.params import FromQuery

from app.accounts.user import User
from app.metadata.forms import profile
from app.repository import paths
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering
from app.web.pages.metadata import inputs
from app.web.pages.posted import Form, Posted


@get("/metadata/panel", sync_to_thread=True)
def show_panel(hub: TheHub, user: SignedIn, iri: FromQuery[str]) -> Response[bytes]:
    """The subject's card, and a folded one for each directory above it."""
    with hub.read() as db:
        subject = profile.of(db, user, iri)
    above = [(paths.split(each)[1], paths.iri(hub, each)) for each in reversed(paths.ancestors(subject.path or ""))]
    return rendering.page(hub, "metadata/panel.html", subject=subject, above=above)


@get("/metadata/card", sync_to_thread=True)
def show_card(hub: TheHub, user: SignedIn, iri: FromQuery[str], editing: FromQuery[bool] = False) -> Response[bytes]:
    return _card(hub, user, iri, Form() if editing else None)


@post("/metadata/card", sync_to_thread=True, status_code=200)
def save_card(hub: TheHub, user: SignedIn, form: Posted, iri: FromQuery[str]) -> Response[bytes]:
    """Answers with the form and its mistakes, or with the card as it now is."""
    inputs.save(hub, user, form, lambda db: profile.of(db, user, iri))
    return _card(hub, user, iri, form if form.errors else None)


def _card(hub: Hub, user: User, iri: str, form: Form | None) -> Response[bytes]:
    with hub.read() as db:
        subject = profile.of(db, user, iri)
        editing: dict[str, Any] = {"form": form, "controls": form and inputs.controls(db, user, subject, form)}
    return rendering.page(hub, "metadata/card.html", subject=subject, **editing)


HANDLERS = [show_panel, show_card, save_card]
