"""What the file browser's script does to the named items of a directory: all of them, or none."""

from collections.abc import Callable
from typing import Any

from app.accounts.user import User
from app.errors import AlreadyExists, DomainError
from app.repository import directory_pages, files, lookup, paths, removal, transfer, tree
from app.store.hub import Hub
from app.store.transaction import Transaction
from app.web.pages.posted import Form
from app.web.pages.wording import counted

# Applied to each item. It gives the item's new path, if it has one.
Operation = Callable[[Transaction, User, str, Form], str | None]


def perform(hub: Hub, user: User, directory: str, form: Form) -> dict[str, Any]:
    chosen = [paths.from_names([*directory.split("/"), name]) for name in form.all("name")]
    if form.text("action") == "existing":
        return {"existing": _existing(hub, user, directory, chosen)}
    operation, done = _OPERATIONS[form.one_of("action", _OPERATIONS)]
    if not chosen:
        raise DomainError("Select a file or folder first.")
    with hub.write(user) as tx:
        results = [operation(tx, user, path, form) for path in chosen]
    names = [paths.split(path)[1] for path in chosen]
    message = f"{done} {f'“{names[0]}”' if len(names) == 1 else counted(len(names), 'item')}."
    renamed = [new for old, path in zip(names, results, strict=True) if path and (new := paths.split(path)[1]) != old]
    if renamed:
        message += f" The new name is “{renamed[0]}”." if len(names) == 1 else " Names that were taken got a number."
    return {"message": message}


def _existing(hub: Hub, user: User, directory: str, chosen: list[str]) -> list[str]:
    with hub.read() as db:
        lookup.locate(db, user, directory)
        return [entry.name for path in chosen if (entry := tree.find(db, path)) and not entry.deleted_at]


def _make_folder(tx: Transaction, user: User, path: str, form: Form) -> None:
    """A dropped folder may exist already, and may lie below others that are not there yet."""
    files.make_directory(tx, user, paths.from_text(f"{path}/{form.raw('below')}"), parents=form.checked("dropped"))


def _rename(tx: Transaction, user: User, path: str, form: Form) -> str:
    entry, _ = lookup.locate(tx, user, path)
    target = paths.from_names([*path.split("/")[:-1], form.raw("to")])
    if target != path:
        if (holder := tree.find(tx, target)) and holder.id != entry.id and not holder.deleted_at:
            raise AlreadyExists(f"Another item has the name “{holder.name}”. Choose another.")
        transfer.move(tx, user, path, target)
    return target


def _copy(tx: Transaction, user: User, path: str, form: Form) -> str:
    transfer.copy(tx, user, path, target := _target(tx, user, path, form))
    return target


def _move(tx: Transaction, user: User, path: str, form: Form) -> str:
    if paths.from_text(form.raw("to")) == paths.split(path)[0]:
        raise DomainError("It is in this folder already. Choose another.")
    transfer.move(tx, user, path, target := _target(tx, user, path, form))
    return target


def _target(tx: Transaction, user: User, path: str, form: Form) -> str:
    if not (directory := paths.from_text(form.raw("to"))):
        raise DomainError("Open the collection or folder where it should go.")
    return directory_pages.free_path(
        tx, lookup.locate(tx, user, directory).entry.path, lookup.locate(tx, user, path).entry
    )


def _revert(tx: Transaction, user: User, path: str, form: Form) -> None:
    files.revert(tx, user, path, form.whole_number("version") or 0)


_OPERATIONS: dict[str, tuple[Operation, str]] = {
    "folder": (_make_folder, "Made the folder"),
    "rename": (_rename, "Renamed"),
    "copy": (_copy, "Copied"),
    "move": (_move, "Moved"),
    "revert": (_revert, "Made a new version from the earlier content of"),
    "delete": (lambda tx, user, path, _: removal.delete(tx, user, path), "Deleted"),
    "undelete": (lambda tx, user, path, _: removal.undelete(tx, user, path), "Brought back"),
    "purge": (lambda tx, user, path, _: removal.purge(tx, user, path), "Purged"),
}
