"""The types of record, and their places in the tree."""

import re
from typing import Any

import msgspec
from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import User, require_admin
from app.errors import about
from app.fdp.model import current, entries, record_types
from app.fdp.model.current import Model
from app.fdp.model.entries import Definition
from app.fdp.vocabulary import PREFIXES, short_name
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, forms, rendering
from app.web.pages.forms import Field, Group, Part
from app.web.pages.manage.answers import act
from app.web.pages.posted import Form, Posted

_HERE = "/manage/types"
_PROPERTY = "An IRI, or a name such as dct:hasPart."


@get(_HERE, sync_to_thread=True)
def record_types_page(hub: TheHub, user: SignedIn) -> Response[Any]:
    require_admin(user)
    with hub.read() as db:
        return rendering.page(hub, "profiles/types.html", user=user, model=current.of(db))


@get(_HERE + "/{type_id:str}", sync_to_thread=True)
def record_type_page(hub: TheHub, user: SignedIn, type_id: FromPath[str]) -> Response[Any]:
    return _page(hub, user, type_id, None)


@post(_HERE + "/{type_id:str}", sync_to_thread=True)
def save_record_type(hub: TheHub, user: SignedIn, form: Posted, type_id: FromPath[str]) -> Response[Any]:
    require_admin(user)
    with hub.read() as db:
        model = current.of(db)
    key = new_id() if type_id == "new" else record_types.find(model, type_id).id
    given = forms.read(form, _parts(model, key))
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            stated = given | {"urlPrefix": given["urlPrefix"] or ""}
            saved = record_types.save(tx, user, key, entries.checked(stated, Definition))
            if parent := given.get("parent"):
                with about("relation"):
                    _place(tx, user, parent, saved.id, given["relation"] or PREFIXES["dct"] + "hasPart", saved.name)
    return _page(hub, user, type_id, form) if form.errors else flash.redirect(hub, _HERE, "Saved.")


@post(_HERE + "/{type_id:str}/delete", sync_to_thread=True)
def delete_record_type_form(hub: TheHub, user: SignedIn, type_id: FromPath[str]) -> Response[Any]:
    return act(hub, user, lambda tx: record_types.delete(tx, user, type_id), _HERE, "The type is deleted.")


def _place(tx: Transaction, user: User, parent_id: str, type_id: str, relation: str, name: str) -> None:
    parent = record_types.find(current.of(tx), parent_id)
    stated = msgspec.to_builtins(parent.definition)
    stated["children"].append({"resourceDefinitionUuid": type_id, "relationUri": relation, "listView": {"title": name}})
    record_types.save(tx, user, parent.id, entries.checked(stated, Definition))


def _property(name: str, label: str, *, required: bool = True) -> Field:
    def spelled_out(text: str) -> str:
        return re.sub(r"^(\w+):", lambda found: PREFIXES.get(found[1], found[0]), text)

    return Field(
        name, label, hint=_PROPERTY, required=required, parse=spelled_out, show=lambda iri: short_name(iri).strip("<>")
    )


def _parts(model: Model, type_id: str) -> list[Part]:
    others = [(key, each.name) for key, each in model.by_id.items() if key != type_id]
    usable = [(key, each.name) for key, each in model.latest.items()]
    child = [
        Field("resourceDefinitionUuid", "Type", "select", required=True, options=[("", "Choose…"), *others]),
        _property("relationUri", "Linked by"),
        Field("listView.title", "Heading of their list", required=True),
    ]
    place = [
        Field("parent", "Lies below", "select", options=[("", "Nothing yet"), *others]),
        _property("relation", "The parent links to it by", required=False),
    ]
    link = [Field("title", "Text of the button", required=True), _property("propertyUri", "Property")]
    return [
        Field("name", "Name", required=True),
        Field("url_prefix", "URL prefix", hint="Its records are at /fdp/PREFIX/ID.", path="urlPrefix"),
        Field(
            "schemas",
            "Schemas",
            "checkboxes",
            "Its records get the classes that these target.",
            options=usable,
            path="metadataSchemaUuids",
        ),
        *([] if type_id in model.by_id else place),
        Group("children", "Types below it", "child type", child, "Built-in ones always stay.", keeps_rest=True),
        Group("externalLinks", "Links on its records' pages", "link", link),
    ]


def _page(hub: Hub, user: User, type_id: str, posted: Form | None) -> Response[Any]:
    require_admin(user)
    with hub.read() as db:
        model = current.of(db)
    kind = None if type_id == "new" else record_types.find(model, type_id)
    parts = _parts(model, kind.id if kind else "")
    form = posted or Form(forms.written(parts, msgspec.to_builtins(kind.definition) if kind else {}))
    return rendering.page(hub, "profiles/type.html", status=form.status, user=user, form=form, kind=kind, fields=parts)


HANDLERS = [record_types_page, record_type_page, save_record_type, delete_record_type_form]
