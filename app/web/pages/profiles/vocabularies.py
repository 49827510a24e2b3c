"""The SKOS files from which people pick values."""

from pathlib import PurePosixPath
from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import User, require_admin
from app.errors import DomainError, about
from app.fdp import values
from app.fdp.model import current, vocabularies
from app.fdp.model.current import Model
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.forms import Field
from app.web.pages.manage.answers import act
from app.web.pages.posted import Form, Posted
from app.web.pages.records.shape_fields import editable

_HERE = "/manage/vocabularies"


@get(_HERE, sync_to_thread=True)
def vocabularies_page(hub: TheHub, user: SignedIn) -> Response[Any]:
    return _page(hub, user, Form())


@post(_HERE, sync_to_thread=True)
def load_vocabulary_form(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    require_admin(user)
    with form.blame("file"), about("file"):
        if not (file := form.uploads.get("file")):
            raise DomainError("Choose a SKOS file.")
        name, properties = (
            form.text("name") or PurePosixPath(file.name).stem,
            [each for each in form.all("properties") if each],
        )
        vocabularies.load(hub, user, name, file.content, current.syntax_of(file.name), properties)
        return flash.redirect(hub, _HERE, "The vocabulary is loaded.")
    return _page(hub, user, form)


@post(_HERE + "/{vocabulary_id:str}/delete", sync_to_thread=True)
def delete_vocabulary_form(hub: TheHub, user: SignedIn, vocabulary_id: FromPath[str]) -> Response[Any]:
    return act(hub, user, lambda tx: vocabularies.remove(tx, user, vocabulary_id), _HERE, "The vocabulary is removed.")


def _fields_with_addresses(model: Model) -> dict[str, str]:
    found: dict[str, str] = {}
    for kind in model.types.values():
        for shape in editable(kind.properties, kind.managed):
            for each in (shape, *editable(kind.profile.shapes.inner(shape))):
                if values.takes_addresses(each) and each.choices is None and not values.is_mailbox(each):
                    found.setdefault(each.predicate.value, each.label)
    return dict(sorted(found.items(), key=lambda each: each[1]))


def _page(hub: Hub, user: User, form: Form) -> Response[Any]:
    require_admin(user)
    with hub.read() as db:
        model = current.of(db)
    names = _fields_with_addresses(model)
    fields = [
        Field("name", "Name", hint="Left empty, it is the file's. Loading under the same name replaces a vocabulary."),
        Field(
            "properties",
            "For the field",
            "select",
            many=True,
            options=[("", "Any that takes an address"), *names.items()],
        ),
    ]
    shown = {"listed": model.vocabularies, "names": names, "fields": fields}
    return rendering.page(hub, "profiles/vocabularies.html", status=form.status, user=user, form=form, **shown)


HANDLERS = [vocabularies_page, load_vocabulary_form, delete_vocabulary_form]
