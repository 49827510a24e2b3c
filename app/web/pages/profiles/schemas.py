"""Loading, writing, releasing and importing schemas."""

from pathlib import PurePosixPath
from typing import Annotated, Any

import msgspec
from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, QueryParameter
from msgspec.structs import replace

from app.accounts.user import User, require_admin
from app.catalog import urls
from app.errors import Conflict, DomainError, about
from app.fdp.model import built_in, current, entries, impact, schema_import, schemas, site_settings
from app.fdp.model.entries import Draft
from app.fdp.vocabulary import PREFIXES
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, forms, rendering
from app.web.pages.forms import Field
from app.web.pages.manage.answers import act
from app.web.pages.posted import Form, Posted, Upload
from connectors import rdf, text
from connectors.errors import FormatError

_HERE = "/manage/schemas"
Cursor = Annotated[int, QueryParameter(ge=0, le=2**62)]


@get(_HERE, sync_to_thread=True)
def schemas_page(hub: TheHub, user: SignedIn) -> Response[Any]:
    return _list_page(hub, user, Form())


@post(_HERE, sync_to_thread=True)
def load_schema_files(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    """Each file becomes the draft of the schema that it is named after, or of a new one."""
    require_admin(user)
    with form.blame("files"):
        with hub.read() as db:
            given = _drafts_from(db, user, form.all_uploads.get("files", []))
        schemas.save_drafts(hub, user, given)
        return flash.redirect(
            hub, f"{_HERE}/release", "The files are drafts now. Nothing holds until you release them."
        )
    return _list_page(hub, user, form)


@get(f"{_HERE}/release", sync_to_thread=True)
def release_page(hub: TheHub, user: SignedIn, schema: FromQuery[str] = "", after: Cursor = 0) -> Response[Any]:
    return _release_page(hub, user, schema, after, None)


@post(f"{_HERE}/release", sync_to_thread=True)
def release_drafts(hub: TheHub, user: SignedIn, form: Posted, schema: FromQuery[str] = "") -> Response[Any]:
    require_admin(user)
    with form.blame(), hub.write(user) as tx:
        pending = {key: each for key, each in schemas.drafts(tx, user).items() if schema in ("", key)}
        if not pending or schemas.fingerprint(pending) != form.text("seen"):
            raise Conflict("The drafts have changed since you saw their effect. Here it is again.")
        for key in schemas.parents_first(pending):
            version = form.text(f"version-{key}")
            with about(f"version-{key}"):
                schemas.release(
                    tx, user, key, version, form.text("description")[:5000], published=form.checked("published")
                )
    return (
        _release_page(hub, user, schema, 0, form)
        if form.errors
        else flash.redirect(hub, _HERE, "Released. The shapes hold from now on.")
    )


@get(f"{_HERE}/import", sync_to_thread=True)
def import_schemas_page(hub: TheHub, user: SignedIn) -> Response[Any]:
    require_admin(user)
    return rendering.page(hub, "profiles/import.html", user=user, form=Form(), offers=None)


@post(f"{_HERE}/import", sync_to_thread=True, status_code=200)
def import_schemas_form(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    """First the offer, then the effect of what was ticked, then the import."""
    require_admin(user)
    offers = found = None
    with form.blame("url"):
        offers = schema_import.offered_by(hub, user, form.text("url"))
    chosen = [each.schema for each in offers or () if each.schema.version_uuid in form.all("versions")]
    with form.blame():
        if chosen and form.text("step") == "import" and form.text("seen") == " ".join(form.all("versions")):
            schema_import.take(hub, user, chosen)
            return flash.redirect(hub, _HERE, "Imported. The shapes hold from now on.")
        if chosen:
            with hub.read() as db:
                model = current.of(db)
                found = impact.of_model(
                    db, user, model.changed([*model.released, *schema_import.checked(model, chosen)])
                )
    shown = {"offers": offers, "impact": found, "iri_of": lambda record: urls.iri_of(hub, record)}
    return rendering.page(hub, "profiles/import.html", status=form.status, user=user, form=form, **shown)


@get(_HERE + "/{schema_id:str}", sync_to_thread=True)
def schema_page(hub: TheHub, user: SignedIn, schema_id: FromPath[str]) -> Response[Any]:
    return _schema_page(hub, user, schema_id, None)


@post(_HERE + "/{schema_id:str}", sync_to_thread=True)
def save_schema_draft(hub: TheHub, user: SignedIn, form: Posted, schema_id: FromPath[str]) -> Response[Any]:
    with hub.read() as db:
        before = _draft(db, user, schema_id)
    key, given = new_id() if schema_id == "new" else schema_id, forms.read(form, _parts([]))
    if not form.errors:
        with form.blame():
            stated = {
                "name": given["name"],
                "definition": given["definition"] or "",
                "description": given["description"] or "",
            }
            draft = entries.checked(
                msgspec.to_builtins(before)
                | stated
                | {"extendsSchemaUuids": given["extends"], "abstractSchema": form.checked("abstract")},
                Draft,
            )
            schemas.save_drafts(hub, user, {key: draft})
            return flash.redirect(
                hub, f"{_HERE}/release?schema={key}", "The draft is saved. It holds once you release it."
            )
    return _schema_page(hub, user, schema_id, form)


@post(_HERE + "/{schema_id:str}/change", sync_to_thread=True)
def change_schema_form(hub: TheHub, user: SignedIn, form: Posted, schema_id: FromPath[str]) -> Response[Any]:
    step, version = form.text("step"), form.text("version")

    def change(tx: Transaction) -> None:
        if step == "discard":
            schemas.discard_draft(tx, user, schema_id)
        elif step == "delete":
            schemas.delete(tx, user, schema_id)
        elif step == "delete-version":
            schemas.delete_version(tx, user, schema_id, version)
        else:
            found = schemas.version_of(current.of(tx), schema_id, version)
            schemas.change_version(
                tx, user, schema_id, version, found.name, found.description, published=step == "offer"
            )

    require_admin(user)
    return act(hub, user, change, _HERE, "Done.")


def _parts(others: list[tuple[str, str]]) -> list[Field]:
    return [
        Field("name", "Name", required=True),
        Field("description", "Description"),
        Field("extends", "Extends", "checkboxes", "Their shapes hold for the same records.", options=others),
        Field("definition", "Shapes", "textarea", "SHACL, in Turtle.", width="code"),
    ]


def _draft(db: Reader, user: User, schema_id: str) -> Draft:
    require_admin(user)
    blank = Draft(name="", definition="", extends_schema_uuids=[built_in.RESOURCE_SCHEMA])
    return blank if schema_id == "new" else schemas.draft_of(db, user, schema_id)


def _drafts_from(db: Reader, user: User, files: list[Upload]) -> dict[str, Draft]:
    if not files:
        raise DomainError("Choose one or more files of shapes.")
    known = {**schemas.drafts(db, user), **current.of(db).latest}
    ids, found = {schemas.plain_name(each.name): key for key, each in known.items()}, dict[str, Draft]()
    for each in files:
        name = PurePosixPath(each.name).stem
        if (key := ids.setdefault(schemas.plain_name(name), new_id())) in found:
            raise DomainError(f"Two files are named {name}. Choose one of them.")
        base = (
            schemas.draft_of(db, user, key)
            if key in known
            else entries.checked({"name": name, "definition": ""}, Draft)
        )
        found[key] = replace(base, definition=_turtle(each))
    return found


def _list_page(hub: Hub, user: User, form: Form) -> Response[Any]:
    with hub.read() as db:
        pending, model, idle = schemas.drafts(db, user), current.of(db), site_settings.of(db).without_effect
    rows = sorted({**pending, **model.latest}.items(), key=lambda each: each[1].name.casefold())
    shown = {"rows": rows, "drafts": pending, "model": model, "idle": idle, "files": hub.settings.fdp_shapes}
    return rendering.page(hub, "profiles/schemas.html", status=form.status, user=user, form=form, **shown)


def _schema_page(hub: Hub, user: User, schema_id: str, posted: Form | None) -> Response[Any]:
    with hub.read() as db:
        draft, model, has_draft = _draft(db, user, schema_id), current.of(db), schema_id in schemas.drafts(db, user)
    stated = {"name": draft.name, "description": draft.description, "definition": draft.definition}
    form = posted or Form(stated, extends=draft.extends_schema_uuids, abstract=draft.abstract_schema)
    return rendering.page(
        hub,
        "profiles/schema.html",
        status=form.status,
        user=user,
        form=form,
        schema_id=schema_id,
        name=draft.name,
        has_draft=has_draft,
        is_built_in=schema_id in built_in.SCHEMA_IDS,
        versions=model.versions.get(schema_id, [])[::-1],
        fields=_parts([(key, each.name) for key, each in model.latest.items() if key != schema_id]),
    )


def _release_page(hub: Hub, user: User, schema: str, after: int, posted: Form | None) -> Response[Any]:
    with hub.read() as db:
        pending = {key: each for key, each in schemas.drafts(db, user).items() if schema in ("", key)}
        if not pending:
            return flash.redirect(hub, _HERE, "There is no draft to release.", "warning")
        model, found = current.of(db), impact.of_drafts(db, user, pending, after)
    form = Form({f"version-{key}": schemas.next_version(model, key) for key in pending})
    if posted:
        form.values, form.errors = form.values | posted.values, posted.errors
    return rendering.page(
        hub,
        "profiles/release.html",
        status=form.status,
        user=user,
        form=form,
        schema=schema,
        seen=schemas.fingerprint(pending),
        fields=[Field(f"version-{key}", each.name) for key, each in pending.items()],
        impact=found,
        iri_of=lambda record: urls.iri_of(hub, record),
    )


def _turtle(file: Upload) -> str:
    syntax = current.syntax_of(file.name)
    try:
        content = (
            file.content
            if syntax == rdf.TURTLE
            else rdf.serialize(rdf.parse(file.content, syntax), rdf.TURTLE, PREFIXES)
        )
        return text.as_utf8(content).decode()
    except (FormatError, UnicodeError) as error:
        raise DomainError(f"{file.name}: {error}") from error


HANDLERS = [
    schemas_page,
    load_schema_files,
    release_page,
    release_drafts,
    import_schemas_page,
    import_schemas_form,
    schema_page,
    save_schema_draft,
    change_schema_form,
]
