"""Share links: a secret URL that gives anyone one file, or one directory as a ZIP, for a while."""

import secrets
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import delete, exists
from sqlmodel import col, select

from app.accounts import tokens, users
from app.accounts.user import User
from app.errors import DomainError, Forbidden, Gone, NotFound
from app.repository import access, files, lookup, spellings, tree
from app.repository.events import NodeDeleted
from app.repository.rule import Access
from app.repository.tables import ShareLink
from app.repository.tree import Entry, nodes
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

DEFAULT_LIFE = timedelta(days=7)

_TO_DELETED = exists().where(nodes.c.id == col(ShareLink.node_id), ~tree.LIVE)
_ANY_TO_DELETED = Prepared(select(ShareLink.id).where(_TO_DELETED).limit(1))


class Share(NamedTuple):
    link: ShareLink
    entry: Entry


def create(
    tx: Transaction, user: User, path: str, *, expires_at: datetime | None = None, version: int | None = None
) -> tuple[Share, str]:
    """Make a share link, and give it with its token, which is not kept.

    Letting others in is for managers, as grants are.
    """
    entry, _ = lookup.locate(tx, user, path, Access.READ)
    access.require_manager(tx, user, entry.collection_id)
    files.at_version(tx, entry, version)
    longest = timedelta(days=tx.hub.settings.share_link_max_days)
    expires_at = expires_at or tx.now + min(DEFAULT_LIFE, longest)
    if not tx.now < expires_at <= tx.now + longest:
        raise DomainError(f"A link must expire in the future, and within {tx.hub.settings.share_link_max_days:g} days.")
    token = secrets.token_urlsafe(24)
    made: dict[str, Any] = {"created_at": tx.now, "created_by": user.id, "expires_at": expires_at}
    link = tx.add(ShareLink(token_hash=tokens.digest(token), node_id=entry.id, version=version, **made))
    tx.audit("SHARE_CREATE", path=f"/{path}", share=link.id, expires_at=expires_at.isoformat())
    return Share(link, entry), token


def visible(db: Reader, user: User, within: str = "") -> list[Share]:
    """List the links at or below a path that the user may revoke, newest first."""
    rights = access.rights_everywhere(db, user)
    query = (
        select(ShareLink)
        .join(tree.LOCATED, nodes.c.id == col(ShareLink.node_id))
        .where(tree.COLLECTION_ID.in_(access.listable(user)))
        .order_by(col(ShareLink.created_at).desc())
    )
    links = db.all(query.where(tree.at_or_below(tree.PATH, spellings.as_stored(db, within))) if within else query)
    entries = tree.get_many(db, (link.node_id for link in links))
    shares = (Share(link, entries[link.node_id]) for link in links)
    return [each for each in shares if each.link.created_by == user.id or rights[each.entry.collection_id].can_manage]


def revoke(tx: Transaction, user: User, link_id: str) -> None:
    """End a share link."""
    link = tx.get(ShareLink, link_id)
    entry = link and tree.get(tx, link.node_id)
    if not (link and entry):
        raise NotFound("There is no such share link.")
    if link.created_by != user.id and not user.is_admin:
        access.require_manager(tx, user, entry.collection_id)
    tx.delete(link)
    tx.audit("SHARE_REVOKE", path=f"/{entry.path}", share=link_id)


def open_link(db: Reader, token: str) -> Share:
    """Find what a link's token gives access to. A link never gives more than its maker could share now."""
    link = db.first(select(ShareLink).where(ShareLink.token_hash == tokens.digest(token)))
    entry = link and tree.get(db, link.node_id)
    if not (link and entry) or entry.deleted_at:
        raise NotFound("This link does not exist, or was revoked. Ask its sender for a new one.")
    if link.expires_at <= db.now:
        raise Gone("This link has expired. Ask its sender for a new one.")
    maker = users.find(db, link.created_by)
    rights = access.rights(db, maker, entry.collection_id) if maker and not maker.disabled else None
    if not (rights and rights.can_read and rights.can_manage):
        raise Forbidden("Whoever made this link may no longer share what it points to.")
    return Share(link, files.at_version(db, entry, link.version))


def end_with_deletion(tx: Transaction, _: NodeDeleted) -> None:
    """Remove the links to deleted items.

    A later write to the same path revives the node, and must not revive its links.
    """
    if _ANY_TO_DELETED.first(tx):
        tx.execute(delete(ShareLink).where(_TO_DELETED))
