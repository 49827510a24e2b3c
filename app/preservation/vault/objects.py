"""Reading archived objects, and who may."""

from collections.abc import Iterator
from dataclasses import dataclass
from uuid import UUID

from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import records
from app.errors import DomainError, Forbidden, Gone, NotFound, Unauthenticated
from app.preservation.vault import index, origins
from app.preservation.vault.records import Access
from app.preservation.vault.storage import shelves, storage_errors
from app.preservation.vault.stored import StoredVersion
from app.preservation.vault.tables import VaultObject, VaultVersion
from app.repository import access
from app.store.hub import Hub
from app.store.transaction import Reader


@dataclass(frozen=True)
class Archived:
    """An object as one reader may see it, opened at one version."""

    row: VaultObject
    versions: list[VaultVersion]
    version: StoredVersion
    is_public: bool

    @property
    def bag_name(self) -> str:
        return f"{self.row.id}-v{self.version.number}"


def page_url(hub: Hub, object_id: str) -> str:
    """The archive URI."""
    return hub.url(f"/vault/{object_id}")


def id_from(text: str) -> str:
    """Take an id, its URN or the archive URI."""
    try:
        return str(UUID(text.partition("?")[0].rstrip("/").rpartition("/")[2]))
    except ValueError as error:
        raise NotFound(f"{text!r} is not the id or the address of an archived object.") from error


def find(hub: Hub, user: User | None, object_id: str, number: int | None = None) -> Archived:
    """Open a version of an archived object, the newest by default, if the user may read it."""
    object_id = id_from(object_id)
    with storage_errors():
        if not (found := index.caught_up(hub, object_id)):
            raise NotFound(f"There is no archived object {object_id}.")
        row, newest = found
        number, open_from = row.head if number is None else number, _open_from(hub, row, newest)
        first = 1 if open_from != 1 and user and _answers_for(hub, user, newest) else open_from
        if first is None or 1 <= number < first:
            raise _refusal(user, row)
        if not 1 <= number <= row.head:
            raise NotFound(f"This object has no version {number}. Its newest is {row.head}.")
        readable = (VaultVersion.object_id == object_id, col(VaultVersion.number).between(first, row.head))
        with hub.read() as db:
            versions = db.all(select(VaultVersion).where(*readable).order_by(col(VaultVersion.number)))
        is_public = open_from is not None and number >= open_from
        return Archived(row, versions, index.version_of(shelves(hub), newest, number), is_public)


def may_read(hub: Hub, user: User, object_id: str) -> bool:
    """Tell whether the user may read an object's newest version. One that cannot be opened counts as closed."""
    if user.is_admin:
        return True
    try:
        find(hub, user, object_id)
    except DomainError:
        return False
    return True


def listed(db: Reader, user: User, *, after: str = "", limit: int = 100) -> list[VaultObject]:
    """One's own deposits in the order of their ids; for an administrator, everyone's."""
    query = (
        select(VaultObject).where(VaultObject.id > after.replace("\x00", "")).order_by(col(VaultObject.id)).limit(limit)
    )
    return db.all(query if user.is_admin else query.where(VaultObject.depositor_id == user.id))


def at_address(db: Reader, archive_url: str | None) -> VaultObject | None:
    """Find the object that an archive URI names. A copy in another archive gives None."""
    prefix = page_url(db.hub, "")
    return db.get(VaultObject, archive_url[len(prefix) :]) if archive_url and archive_url.startswith(prefix) else None


def bag_chunks(hub: Hub, user: User | None, archived: Archived) -> Iterator[bytes]:
    """Read a version as a zipped bag, and note that in the audit log."""
    hub.audit.record("VAULT_READ", user, object=archived.row.id, version=archived.version.number)
    return archived.version.zipped(archived.bag_name)


def file_chunks(hub: Hub, user: User | None, archived: Archived, path: str) -> Iterator[bytes]:
    """Read one file of a version, and note that in the audit log."""
    if path not in archived.version.sizes:
        raise NotFound(f"Version {archived.version.number} of this object has no file {path}.")
    hub.audit.record("VAULT_READ", user, object=archived.row.id, version=archived.version.number, path=path)
    return archived.version.chunks(path)


def _open_from(hub: Hub, row: VaultObject, newest: StoredVersion) -> int | None:
    """A copy closes with its source at once, before the job that writes that into the vault has run."""
    if row.open_from and (record_id := origins.record_id_of(hub, newest)):
        with hub.read() as db:
            # A vault that has outlived its database knows no source, and stays as it was.
            if (source := records.get(db, record_id)) and origins.is_closed(db, source):
                return None
    return row.open_from


def _answers_for(hub: Hub, user: User, newest: StoredVersion) -> bool:
    """Administrators, the depositor, and managers of the collection that the bot copied read all versions."""
    if user.is_admin or user.id == newest.record.depositor_id:
        return True
    with hub.read() as db:
        source = (record_id := origins.record_id_of(hub, newest)) and records.get(db, record_id)
        return bool(source and source.collection_id and access.rights(db, user, source.collection_id).can_manage)


def _refusal(user: User | None, row: VaultObject) -> Exception:
    if row.access == Access.WITHDRAWN:
        return Gone(f"This archived object was withdrawn on {row.modified_at:%Y-%m-%d}.")
    if user:
        return Forbidden("This archived copy is restricted. Ask its depositor or an administrator.")
    return Unauthenticated("This archived copy is restricted. Sign in to see it.")
