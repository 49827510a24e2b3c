"""Making, changing, submitting and deleting deposits."""

import re

import msgspec
from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import browsing, catalogs, records, versions
from app.catalog import permissions as record_permissions
from app.catalog.record import Layer, Record, State
from app.errors import Conflict, DomainError, Forbidden, NotFound
from app.exchange.b2share import deserializer, documents, schema
from app.exchange.b2share.schema import Metadata
from app.exchange.b2share.tables import Deposit
from app.publishing import collection_access, lifecycle, permissions, publications
from app.publishing.reviews import review_check
from app.repository import collections, removal, tree, workspaces
from app.repository.tables import Membership, Workspace
from app.store.columns import new_id
from app.store.transaction import Reader, Transaction

_MAX_STEM = 40


def find(db: Reader, visitor: User | None, record_id: str) -> Record:
    return browsing.find(db, visitor, Layer.DATASET, record_id)


def published(db: Reader, visitor: User | None, record_id: str) -> Record:
    record = find(db, visitor, record_id)
    if record.state != State.PUBLISHED:
        raise NotFound("This record is not published yet. Add /draft to its address.")
    return record


def create(tx: Transaction, user: User, document: object) -> Record:
    metadata = schema.checked(document)
    if metadata.publication_state not in (None, "draft"):
        raise DomainError("A record starts as a draft. Upload its files, and then patch publication_state.")
    catalog = catalogs.chosen(tx, user, metadata.community)
    if catalog is None:
        raise DomainError("community must be the id of a community.")
    record_permissions.require_contributor(tx, user, catalog)
    collection_id = collections.create(tx, user, _collection_name(metadata), _workspace(tx, user, catalog))
    record = lifecycle.draft(tx, user, collection_id, deserializer.as_fields(metadata), catalog=catalog)
    documents.keep(tx, record, metadata)
    return record


def create_version(tx: Transaction, user: User, record_id: str, document: object) -> Record:
    """It starts with the files of the earlier version, and with its metadata unless a document is given."""
    earlier = publications.find(tx, user, record_id)
    metadata = msgspec.structs.replace(documents.metadata_of(tx, earlier), publication_date=None)
    draft = lifecycle.new_version(tx, user, earlier)
    metadata.version = draft.dataset.version
    wanted = metadata if document is None else schema.checked(document)
    if wanted.community != metadata.community:
        raise DomainError("A new version stays in its community.")
    # Files that only the old collection's access mode kept closed must not open when this one is submitted.
    draft = lifecycle.edit(tx, user, draft, {"restricted": deserializer.as_fields(metadata).restricted})
    documents.keep(tx, draft, metadata)
    return _store(tx, user, draft, metadata, wanted)


def patch(tx: Transaction, user: User, record: Record, operations: object) -> Record:
    if record.collection_id is None:
        raise Conflict("This record is no deposit. Change it where it was written.")
    if not permissions.is_judging(tx, user, record):
        permissions.require_publisher(tx, user, record.collection_id)
    before = documents.metadata_of(tx, record)
    after = documents.patched(before, operations)
    step = before.publication_state, after.publication_state
    if step in (("draft", "submitted"), ("draft", "published")):
        return _submit(tx, user, _store(tx, user, record, before, _completed(tx, user, after)))
    if msgspec.structs.replace(after, publication_state=before.publication_state) != before:
        record = _store(tx, user, record, before, after)
        if record.state == State.PUBLISHED and "restricted" in deserializer.changes(before, after):
            collection_access.open_files(tx, user, record)
    if step[0] != step[1]:
        _decide(tx, user, record, after.publication_state)
    return records.get(tx, record.id) or record


def delete_draft(tx: Transaction, user: User, record: Record) -> None:
    """A collection that was made for the deposit is marked as deleted with it, so an administrator can restore it."""
    permissions.require_publisher(tx, user, record.collection_id)
    if record.published_at or record.state != State.DRAFT:
        raise Conflict("This record has been published. Withdraw it instead.")
    is_deposit = _is_deposit(tx, record)
    lifecycle.withdraw(tx, user, record)
    if is_deposit:
        removal.delete(tx, user, _collection_of(tx, record))


def is_locked(db: Reader, record: Record) -> bool:
    return record.state != State.DRAFT or review_check.pending(db, record) is not None


def path_to_change(db: Reader, user: User, record_id: str, key: str) -> str:
    """Where a draft's file is in its collection, whose own rule then decides on the write."""
    record = find(db, user, record_id)
    if record.collection_id is None or is_locked(db, record):
        raise Forbidden("Only a draft's files can be changed. Make a new version, with version_of.")
    if not key:
        raise DomainError("Give the file a name.")
    return f"{_collection_of(db, record)}/{key}"


def public_versions(db: Reader, record: Record) -> list[Record]:
    return [each for each in versions.line(db, record) if each.public]


def _store(tx: Transaction, user: User, record: Record, before: Metadata, after: Metadata) -> Record:
    record = lifecycle.edit(tx, user, record, deserializer.changes(before, after))
    if _is_deposit(tx, record):
        documents.keep(tx, record, after)
    elif (after.community_specific or {}, after.alternate_identifiers) != ({}, before.alternate_identifiers):
        raise DomainError("community_specific and alternate_identifiers are kept only for records deposited here.")
    return record


def _completed(db: Reader, user: User, metadata: Metadata) -> Metadata:
    """B2SHARE asks for no creator and no licence, and a publication needs both."""
    if not metadata.titles or not metadata.titles[0].title.strip():
        raise DomainError("Add titles before you submit the record.")
    return msgspec.structs.replace(
        metadata,
        creators=metadata.creators or [schema.Creator(user.name)],
        license=metadata.license or schema.Licence(db.hub.settings.fdp_data_license),
    )


def _submit(tx: Transaction, user: User, record: Record) -> Record:
    """The collection of a draft that was made by another route is left as its managers set it."""
    return lifecycle.submit(tx, user, record, {}, open_collection=_is_deposit(tx, record), always_freeze=True)


def _is_deposit(db: Reader, record: Record) -> bool:
    return db.get(Deposit, record.id) is not None


def _collection_of(db: Reader, record: Record) -> str:
    entry = tree.get(db, record.collection_id or 0)
    assert entry, "a purge takes the publications with it"
    return entry.path


def _decide(tx: Transaction, user: User, record: Record, wanted: str | None) -> None:
    review = review_check.pending(tx, record)
    if review is None and wanted == "submitted":
        return  # a client that lost the answer is submitting again
    if review is None or wanted is None:
        raise DomainError(f"publication_state cannot become {wanted} now.")
    if wanted == "published":
        lifecycle.accept(tx, user, review.id)
    elif review.user_id == user.id or not permissions.can_decide(tx, user, review):
        lifecycle.cancel_review(tx, user, review.id)
    else:
        lifecycle.send_back(tx, user, review.id, "The reviewer asks for changes.")


def _workspace(db: Reader, user: User, catalog: Record) -> Workspace:
    """The community's own, or else the depositor's oldest."""
    own = db.get(Workspace, catalog.workspace_id) if catalog.workspace_id else None
    if own and workspaces.can_collaborate(db, user, own.id):
        return own
    joined = select(Workspace).join(Membership).where(Membership.user_id == user.id)
    if found := db.first(joined.order_by(col(Workspace.created_at), col(Workspace.id))):
        return found
    raise Forbidden("A deposit's files are kept in a workspace. Ask an administrator to add you to one.")


def _collection_name(metadata: Metadata) -> str:
    words = re.findall(r"[^\W_]+", metadata.titles[0].title if metadata.titles else "")
    return f"{' '.join(words)[:_MAX_STEM].strip() or 'Deposit'} {new_id()[:8]}"
