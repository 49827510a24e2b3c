"""How much one account may keep in the vault. Administrators and the bot have no limit."""

import msgspec
from sqlalchemy import func
from sqlmodel import select

from app.accounts.user import User
from app.errors import TooLarge
from app.preservation.vault.depositors import BOT
from app.preservation.vault.plans import Plan
from app.preservation.vault.tables import VaultDraft, VaultObject, VaultVersion
from app.store.hub import Hub


def max_upload(hub: Hub, user: User) -> int:
    """Return the largest upload that the user could store, so that a larger one is refused before it fills the disk."""
    return (
        hub.settings.vault_max_bytes
        if _is_exempt(user)
        else min(hub.settings.vault_max_bytes, hub.settings.vault_quota)
    )


def _is_exempt(user: User) -> bool:
    return user.is_admin or user.id == BOT.id


def require_room(hub: Hub, user: User, object_id: str, size: int) -> None:
    """`size` takes the place of the object's draft. Every version counts in full, as in a workspace."""
    quota = hub.settings.vault_quota
    if _is_exempt(user):
        return
    versions = select(func.sum(VaultVersion.size)).where(
        VaultVersion.object_id == VaultObject.id, VaultObject.depositor_id == user.id
    )
    drafts = select(VaultDraft.plan).where(VaultDraft.depositor_id == user.id, VaultDraft.object_id != object_id)
    with hub.read() as db:
        waiting = sum(msgspec.json.decode(plan, type=Plan).size for plan in db.execute(drafts).scalars())
        used = int(db.scalar(versions) or 0) + waiting
    if used + size > quota:
        raise TooLarge(f"This account may keep {quota} bytes in the vault and has {used}. Ask an administrator.")
