"""POST: a form whose `action` field says what to do."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from app.errors import DomainError
from app.repository import collections, files, removal
from app.repository.rule import LEVELS, MODES, STATUSES
from app.store.transaction import Transaction
from app.web.streams import Reply, in_thread
from app.web.webdav import form_uploads
from app.web.webdav.forms import Form
from app.web.webdav.request import Request, version_number

T = TypeVar("T")
Fields = Mapping[str, str]

_AUDITED_FIELDS = ("action", "mode", "status", "access", "principal", "owner")


async def post(request: Request) -> Reply:
    form = await in_thread(_open_form, request)
    try:
        async for batch in request.incoming.batches():
            await in_thread(form.feed, batch)
        await in_thread(_act, request, form)
    finally:
        request.audited |= {name: form.fields[name][:500] for name in _AUDITED_FIELDS if name in form.fields}
        await asyncio.shield(in_thread(form.close))
    return Reply(200)


def _open_form(request: Request) -> Form:
    if request.user and not request.path:
        raise DomainError("An action needs a collection, directory or file as its target.")
    return Form(request.hub, request.headers.get("content-type", ""), partial(form_uploads.admit, request))


def _act(request: Request, form: Form) -> None:
    form.end()
    action = form.fields.get("action", "").strip()
    if action in _UPLOADS:
        _UPLOADS[action](request, form)
    elif action in _CHANGES:
        with request.writing() as tx:
            _CHANGES[action](tx, request, form.fields)
    else:
        raise DomainError(f"The form needs a field `action` that is one of {', '.join(ACTIONS)}.")


def _field(fields: Fields, name: str) -> str:
    if value := fields.get(name, "").strip():
        return value
    raise DomainError(f"This action needs the field `{name}`.")


def _choice(fields: Fields, name: str, choices: Mapping[str, T]) -> T:
    value = _field(fields, name)
    if value not in choices:
        raise DomainError(f"`{name}` must be one of {', '.join(choices)}.")
    return choices[value]


def _delete_all(tx: Transaction, request: Request, _: Fields) -> None:
    removal.delete_children(tx, request.user, request.path, tokens=request.tokens)


def _revert(tx: Transaction, request: Request, fields: Fields) -> None:
    files.revert(tx, request.user, request.path, version_number(_field(fields, "version")), tokens=request.tokens)


def _undelete(tx: Transaction, request: Request, _: Fields) -> None:
    removal.undelete(tx, request.user, request.path, tokens=request.tokens)


def _set_status(tx: Transaction, request: Request, fields: Fields) -> None:
    collections.set_status(tx, request.user, request.path, _choice(fields, "status", STATUSES))


def _set_access_mode(tx: Transaction, request: Request, fields: Fields) -> None:
    collections.set_access_mode(tx, request.user, request.path, _choice(fields, "mode", MODES))


def _set_permission(tx: Transaction, request: Request, fields: Fields) -> None:
    level = _choice(fields, "access", LEVELS)
    collections.set_permission(tx, request.user, request.path, _field(fields, "principal"), level)


def _set_owned_by(tx: Transaction, request: Request, fields: Fields) -> None:
    collections.set_owner(tx, request.user, request.path, _field(fields, "owner"))


def _unpublish(tx: Transaction, request: Request, _: Fields) -> None:
    collections.unpublish(tx, request.user, request.path)


# These do their slow part before they open a transaction.
_UPLOADS: dict[str, Callable[[Request, Form], None]] = {
    "upload_files": form_uploads.upload_files,
    "upload_metadata": form_uploads.upload_metadata,
}
_CHANGES: dict[str, Callable[[Transaction, Request, Fields], None]] = {
    "delete_all_in_directory": _delete_all,
    "revert": _revert,
    "undelete": _undelete,
    "set_status": _set_status,
    "set_access_mode": _set_access_mode,
    "set_permission": _set_permission,
    "set_owned_by": _set_owned_by,
    "unpublish": _unpublish,
}
ACTIONS = (*_UPLOADS, *_CHANGES)
