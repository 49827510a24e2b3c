"""Depositing, as both versions of SWORD know it. An object belongs to the account that made its first deposit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from uuid import NAMESPACE_URL, uuid4, uuid5

import msgspec
from sqlmodel import select

from app.accounts.user import User
from app.errors import Conflict, Forbidden, NotFound, TooLarge
from app.preservation.vault import building, index, ingest, quota, versions
from app.preservation.vault.depositors import require_depositor
from app.preservation.vault.objects import id_from
from app.preservation.vault.plans import Change, Part, Plan, Upload
from app.preservation.vault.records import Access
from app.preservation.vault.storage import ocfl_id, shelves, storage_errors
from app.preservation.vault.stored import StoredVersion
from app.preservation.vault.tables import VaultDraft, VaultVersion
from app.store.hub import Hub
from app.store.jobs import Task
from connectors.bags.names import portable, stored_names
from connectors.bags.terms import Terms, terms_of
from connectors.ocfl.storage import chunks_of

MAX_PARTS = 10_000


class ExpireDrafts(Task, frozen=True): ...


@dataclass(frozen=True)
class Container:
    """An object as its depositor sees it: what is archived, and what is still in progress."""

    id: str
    modified_at: datetime
    newest: StoredVersion | None
    plan: Plan | None
    added: str | None = None  # the name that this request's upload got

    @property
    def terms(self) -> Terms:
        return self.plan.terms if self.plan and self.plan.terms is not None else _terms_of(self.newest)

    @property
    def file_names(self) -> list[str]:
        plan = self.plan or Plan()
        kept = (path[5:] for path in self.newest.record.payload) if self.newest and plan.keeps_files else ()
        names = [*(name for name in kept if name not in plan.removed), *(part.name for part in plan.parts)]
        return list(dict.fromkeys(names))


def find(hub: Hub, user: User, object_id: str) -> Container:
    """Look up a deposit, for the account that made it."""
    object_id = id_from(object_id)
    with storage_errors():
        found = index.caught_up(hub, object_id)
    return _container(hub, user, object_id, found[1] if found else None)


def create(hub: Hub, user: User, change: Change, *, in_progress: bool, slug: str | None, key: str | None) -> Container:
    """Start a deposit, and archive it at once unless it is `in_progress`.

    The same depositor's `slug` names the same object again. Their `key` is carried out once, however often sent.
    """
    require_depositor(hub, user)
    object_id = object_id_of(user, f"slug {slug}" if slug else f"key {key or uuid4()}")
    with versions.locked(hub, object_id) as target:
        if not was_done(hub, object_id, key):
            with hub.read() as db:
                if db.get(VaultDraft, object_id):
                    raise Conflict(f"The deposit {object_id} of this name is in progress. Complete or delete it first.")
            plan = Plan(keeps_files=False)
            plan.apply(change, {})
            _carry_out(target, user, plan, _add_part(plan, change.upload, [], None), in_progress, key)
    return find(hub, user, object_id)


def object_id_of(user: User, name: str) -> str:
    """The object that a depositor's own name for it stands for."""
    return str(uuid5(NAMESPACE_URL, f"{user.id} {name}"))


def archived_text(version: StoredVersion) -> str:
    """What a depositor is told of a version."""
    return " ".join([f"Archived as version {version.number}.", *version.record.warnings])


def change(
    hub: Hub, user: User, object_id: str, asked: Change, *, in_progress: bool | None, key: str | None = None
) -> Container:
    """Change the files or metadata of a deposit.

    With `in_progress` None, an unfinished deposit stays unfinished and an archived object gets a version.
    """
    require_depositor(hub, user)
    added = None
    with versions.locked(hub, id_from(object_id)) as target:
        container = _container(hub, user, target.id, target.newest)
        if asked.remove_file and asked.remove_file not in container.file_names:
            raise NotFound(f"This deposit has no file {asked.remove_file}.")
        if (container.plan or asked != Change()) and not was_done(hub, target.id, key):
            plan = container.plan or Plan()
            sent_as = _sent_as(container, asked.remove_file) if asked.upload and asked.remove_file else None
            plan.apply(asked, _terms_of(target.newest))
            stays_open = container.plan is not None if in_progress is None else in_progress
            at_hand = _add_part(plan, asked.upload, replace(container, plan=plan).file_names, sent_as)
            _carry_out(target, user, plan, at_hand, stays_open, key)
            added = next((part.name for part in at_hand), None)
    return replace(find(hub, user, object_id), added=added)


def delete(hub: Hub, user: User, object_id: str) -> None:
    """Discard what is in progress. With nothing in progress, withdraw the object: its versions stay in the storage."""
    require_depositor(hub, user)
    with versions.locked(hub, id_from(object_id)) as target:
        if not _container(hub, user, target.id, target.newest).plan:
            versions.commit_access(target, user, Access.WITHDRAWN)
            return
        with hub.write(user) as tx:
            if draft := tx.get(VaultDraft, target.id):
                tx.delete(draft)
        _remove_parts(hub, target.id, keep=[])


def expire_drafts(hub: Hub, _: ExpireDrafts) -> None:
    with hub.read() as db:
        is_stale = VaultDraft.modified_at < db.now - timedelta(days=hub.settings.vault_draft_days)
        stale = db.all(select(VaultDraft.object_id).where(is_stale))
    for object_id in stale:
        with storage_errors(), shelves(hub).root.writing(ocfl_id(object_id)):
            with hub.write(None) as tx:
                # Its depositor may have gone on meanwhile.
                if not (draft := tx.first(select(VaultDraft).where(VaultDraft.object_id == object_id, is_stale))):
                    continue
                tx.audit("VAULT_DRAFT_EXPIRE", object=object_id, depositor=draft.depositor_id)
                tx.delete(draft)
            _remove_parts(hub, object_id, keep=[])


def part_chunks(hub: Hub, object_id: str, part: Part) -> Iterator[bytes]:
    """Read a file that was uploaded to a deposit in progress."""
    storage = shelves(hub)
    return chunks_of(storage.drafts, f"{storage.drafts_prefix}/{object_id}/{part.id}/upload")


def _container(hub: Hub, user: User, object_id: str, newest: StoredVersion | None) -> Container:
    with hub.read() as db:
        draft = db.get(VaultDraft, object_id)
    if draft:
        owner, container = (
            draft.depositor_id,
            Container(object_id, draft.modified_at, newest, msgspec.json.decode(draft.plan, type=Plan)),
        )
    elif newest and newest.record.access is not Access.WITHDRAWN:
        owner, container = newest.record.depositor_id, Container(object_id, newest.created_at, newest, None)
    else:
        raise NotFound(f"There is no deposit {object_id}.")
    if owner != user.id:
        raise Forbidden("This deposit belongs to another account.")
    return container


def _add_part(plan: Plan, upload: Upload | None, taken: list[str], sent_as: str | None) -> dict[Part, Path]:
    """Adding never overwrites: an upload whose name is taken, or unfit for a bag, gets another."""
    if not upload:
        return {}
    name, sent_as = stored_names([*taken, portable(upload.name)], clean=str)[-1], sent_as or upload.name
    size = upload.path.stat().st_size
    plan.parts.append(Part(uuid4().hex, name, upload.packaging, size, None if sent_as == name else sent_as))
    return {plan.parts[-1]: upload.path}


def _sent_as(container: Container, name: str) -> str | None:
    """A file that is replaced keeps the name that it was first sent under."""
    if part := next((each for each in (container.plan or Plan()).parts if each.name == name), None):
        return part.sent_as
    return container.newest.dataset_files.get(f"data/{name}") if container.newest else None


def _carry_out(
    target: versions.Locked, user: User, plan: Plan, at_hand: Mapping[Part, Path], in_progress: bool, key: str | None
) -> None:
    hub = target.hub
    if len(plan.parts) > MAX_PARTS or plan.size > hub.settings.vault_max_bytes:
        raise TooLarge(f"A deposit takes at most {MAX_PARTS} uploads and {hub.settings.vault_max_bytes} bytes.")
    if in_progress:
        quota.require_room(hub, user, target.id, plan.size)
        _save_draft(hub, user, target.id, plan, at_hand)
    else:
        uploads = {part: at_hand.get(part) or _fetched(target, part) for part in plan.parts}
        built = building.build(hub.settings, plan, uploads, target.newest, target.folder)
        quota.require_room(hub, user, target.id, sum(built.sizes.values()) if plan.changes_files else 0)
        built = ingest.inspected(hub, user, built, target.folder) if plan.changes_files or not target.newest else built
        inherited = target.newest.record.terms if target.newest and not plan.is_one_bag else None
        terms = inherited if plan.terms is None else plan.terms
        target.commit(user, built, terms, "Deposited over SWORD", key=key, ends_draft=True)
    _remove_parts(hub, target.id, keep=plan.parts if in_progress else [])


def _save_draft(hub: Hub, user: User, object_id: str, plan: Plan, at_hand: Mapping[Part, Path]) -> None:
    for part, path in at_hand.items():
        path.rename(path.with_name("upload"))
        shelves(hub).drafts.adopt(path.parent, f"{shelves(hub).drafts_prefix}/{object_id}/{part.id}")
    with hub.write(user) as tx:
        draft = tx.get(VaultDraft, object_id) or VaultDraft(
            object_id=object_id, depositor_id=user.id, plan="", modified_at=tx.now
        )
        draft.plan, draft.modified_at = msgspec.json.encode(plan).decode(), tx.now
        tx.add(draft)


def _fetched(target: versions.Locked, part: Part) -> Path:
    with (path := target.folder.with_name(part.id)).open("xb") as file:
        file.writelines(part_chunks(target.hub, target.id, part))
    return path


def _remove_parts(hub: Hub, object_id: str, *, keep: list[Part]) -> None:
    storage = shelves(hub)
    folder = f"{storage.drafts_prefix}/{object_id}"
    for name in set(storage.drafts.folders(folder)) - {part.id for part in keep}:
        storage.drafts.remove(f"{folder}/{name}")


def was_done(hub: Hub, object_id: str, key: str | None) -> bool:
    """Tell whether a version of the object was made with this idempotency key."""
    same = select(VaultVersion).where(VaultVersion.object_id == object_id, VaultVersion.idempotency_key == key)
    with hub.read() as db:
        return key is not None and db.first(same) is not None


def _terms_of(version: StoredVersion | None) -> Terms:
    if not version:
        return {}
    return terms_of(version.record.dataset) if version.record.terms is None else version.record.terms
