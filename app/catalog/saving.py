"""The one way records are written. Callers check permission, with `app.catalog.permissions`."""

from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import ColumnElement, bindparam, case, delete, insert, select, true, update

from app.catalog import cascade, citation_url, placement, records, side_by_side, versions
from app.catalog.record import (
    INSTRUMENT,
    ROOT_ID,
    Layer,
    Origin,
    Record,
    RecordChanged,
    State,
)
from app.catalog.records import table
from app.catalog.tables import RecordMember
from app.errors import DomainError
from app.store import jobs
from app.store.bulk import insert_rows
from app.store.columns import new_id, table_of
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared, PreparedChange
from app.store.transaction import Transaction
from connectors.dataset import Dataset

# A record as it is stored, if it is, and as it should be.
Change = tuple[Record | None, Record]

_ERASED: dict[str, Any] = {
    "description": "{}",
    "source": None,
    "source_hash": None,
    "cited_as": "",
    "state": State.WITHDRAWN.value,
}
_HAS_SOMETHING_TO_ERASE = (table.c.description != _ERASED["description"]) | (table.c.state != _ERASED["state"])
_UPDATE = update(table).where(table.c.number == bindparam("stored_number"))
_UPDATE_ONE = PreparedChange(_UPDATE)
_ADD_MEMBER = PreparedChange(insert(table_of(RecordMember)))
_child = table.alias("child")
_HAVING_CHILDREN = Prepared(
    select(table.c.id).where(among(table.c.id, "ids"), select(_child).where(_child.c.parent_id == table.c.id).exists())
)
_LISTED = update(table).where(among(table.c.id, "ids"))
_RENEW = PreparedChange(_LISTED.values(revision=table.c.revision + 1))
_REDATE_DATASETS = PreparedChange(_LISTED.where(table.c.layer == Layer.DATASET.value, table.c.public))


def create(
    tx: Transaction,
    layer: str,
    parent: Record,
    dataset: Dataset,
    *,
    origin: Origin,
    state: State = State.DRAFT,
    owner_id: str | None = None,
    **fields: Any,
) -> Record:
    """`fields` are further fields of `Record`, such as `id` or `source`."""
    new = blank(tx, layer, origin)._replace(state=state.value, description=dataset.to_json(), **fields)
    [record] = write(tx, parent, [(None, new)])
    if owner_id:
        _ADD_MEMBER.run(tx, record_id=record.id, user_id=owner_id, role="owner")
    return record


def change(
    tx: Transaction, record: Record, *, dataset: Dataset | None = None, parent: Record | None = None, **fields: Any
) -> Record:
    """Replace the description, the parent, or fields such as `state` and `source`. No difference, no write."""
    stored = records.get(tx, record.id)
    if stored is None:
        raise DomainError("This record is derived from its dataset. Change the dataset instead.")
    if dataset is not None:
        fields["description"] = dataset.to_json()
    wanted = stored._replace(**fields)
    if wanted == stored and (parent is None or parent.id == stored.parent_id):
        return stored
    return write(tx, parent or records.parent(tx, stored), [(stored, wanted)])[0]


def touch(tx: Transaction, record_id: str) -> None:
    """Say that something outside the row, which its renditions show, has changed."""
    if stored := records.get(tx, record_id):
        write(tx, records.parent(tx, stored), [(stored, stored)])


def remove(tx: Transaction, record: Record) -> None:
    """Erase the record and all below it. What was ever public leaves a tombstone."""
    if record.id == ROOT_ID:
        raise DomainError("The root record cannot be deleted.")
    if stored := records.get(tx, record.id):
        remove_siblings(tx, records.parent(tx, stored), [stored])


def remove_siblings(tx: Transaction, parent: Record | None, doomed: Sequence[Record]) -> None:
    for owner in _with_children(tx, doomed):
        for batch in records.scan(tx, table.c.parent_id == owner.id, _HAS_SOMETHING_TO_ERASE):
            remove_siblings(tx, owner, batch)
    write(tx, parent, [(each, each._replace(**_ERASED)) for each in doomed])
    if unseen := [each.number for each in doomed if each.published_at is None]:
        tx.execute(delete(table).where(table.c.number.in_(unseen)))


def blank(tx: Transaction, layer: str, origin: Origin) -> Record:
    return Record(0, new_id(), str(layer), origin.value, None, None, State.DRAFT.value, False, 0, None, tx.now, tx.now)


def write(
    tx: Transaction, parent: Record | None, changes: Sequence[Change], datasets: Sequence[Dataset] = ()
) -> list[Record]:
    """Store children of one parent, with all that follows from it, in a fixed number of statements.

    A caller who has the new descriptions at hand gives them as `datasets`, which spares reading them again.
    """
    if not changes:
        return []
    parent = parent and records.get(tx, parent.id)
    first_free = side_by_side.first_free_number(tx, len(changes)) if any(old is None for old, _ in changes) else 0
    datasets = datasets or [new.dataset for _, new in changes]
    written = [
        (old, _completed(tx, parent, old, new, first_free + at, _sort_title(datasets[at])))
        for at, (old, new) in enumerate(changes)
    ]
    side_by_side.require_in_scope(tx, (each for pair in written for each in pair if each))
    insert_rows(tx, table, Record._fields, [new for old, new in written if old is None])
    replaced = [_changeable(new) for old, new in written if old]
    if len(replaced) == 1:
        _UPDATE_ONE.run(tx, **replaced[0])
    elif replaced:
        tx.execute(_UPDATE, replaced)
    ancestor_ids = _renew_ancestors(tx, written)
    _renew_children(tx, written)
    _renew_other_versions(tx, written)
    tx.emit(RecordChanged(tuple(new.id for _, new in written), ancestor_ids))
    return [new for _, new in written]


def create_root(hub: Hub) -> None:
    with hub.write(None) as tx:
        if not records.get(tx, ROOT_ID):
            root = blank(tx, Layer.REPOSITORY, Origin.WRITTEN)._replace(id=ROOT_ID, state=State.PUBLISHED.value)
            write(tx, None, [(None, root)])


def _completed(
    tx: Transaction, parent: Record | None, old: Record | None, new: Record, free_number: int, sort_title: str
) -> Record:
    """Fill in the fields that follow from the others."""
    placement.require_allowed(tx, new.layer, parent)
    public = new.state == State.PUBLISHED and (parent is None or parent.public)
    was_public = bool(old and old.public)
    noticed = (public or was_public) and new.layer in (Layer.DATASET, INSTRUMENT)
    catalog_id = new.id if new.layer == Layer.CATALOG else parent.catalog_id if parent else None
    return new._replace(
        number=old.number if old else free_number,
        parent_id=parent.id if parent else None,
        catalog_id=catalog_id,
        public_catalog_id=catalog_id if public else new.public_catalog_id,
        public=public,
        revision=new.revision + 1,
        datestamp=_seconds(tx) if noticed else new.datestamp,
        modified_at=tx.now,
        published_at=new.published_at or (tx.now if public else None),
        withdrawn_at=None if public else tx.now if was_public else new.withdrawn_at,
        withdrawal_reason=None if public else new.withdrawal_reason,
        kept_citation=None if public else new.kept_citation,
        cited_as=None if public else _cited_as(old, new),
        sort_title=sort_title,
    )


def _sort_title(dataset: Dataset) -> str:
    return " ".join((dataset.title or "").casefold().replace("\0", " ").split())[:60]


def _cited_as(old: Record | None, new: Record) -> str | None:
    """What is written into a record as it leaves the public, or afterwards, must not reach its tombstone."""
    if old is None or old.published_at is None:
        return None
    return citation_url.as_last_public(old) if new.cited_as is None else new.cited_as


def _changeable(record: Record) -> dict[str, Any]:
    values = record._asdict()
    values["stored_number"] = values.pop("number")
    del values["id"]
    return values


def _renew_children(tx: Transaction, changes: Sequence[Change]) -> None:
    replaced = [(old, new) for old, new in changes if old and new.layer != Layer.REPOSITORY]
    for owner in _with_children(tx, [new for old, new in replaced if _passed_down(old) != _passed_down(new)]):
        if owner.layer == Layer.CATALOG:
            _follow_catalog(tx, owner)
        else:
            _rewrite_children(tx, owner)
    for old, new in replaced:
        # A catalog may be large, and of its description only the credit shows in its records: one statement will do.
        if new.layer == Layer.CATALOG and _credit(old) != _credit(new):
            moved = case((table.c.public & table.c.datestamp.is_not(None), _seconds(tx)), else_=table.c.datestamp)
            held = update(table).where(table.c.catalog_id == new.id, table.c.id != new.id)
            tx.execute(held.values(revision=table.c.revision + 1, datestamp=moved))


def _follow_catalog(tx: Transaction, catalog: Record) -> None:
    if not catalog.public:
        cascade.hide(tx, catalog)
        _rewrite_children(tx, catalog, table.c.public == true())
        return
    waiting = cascade.unshown(tx, catalog.id)
    write(tx, catalog, [(each, each) for each in cascade.still_in(tx, catalog.id, waiting[: cascade.BATCH])])
    if len(waiting) > cascade.BATCH:
        jobs.enqueue(tx, cascade.ShowRecords(catalog.id), once=True)


def _rewrite_children(tx: Transaction, owner: Record, *conditions: ColumnElement[bool]) -> None:
    for batch in records.scan(tx, table.c.parent_id == owner.id, *conditions):
        write(tx, owner, [(child, child) for child in batch])


def _passed_down(record: Record) -> tuple[object, ...]:
    return record.public, record.catalog_id, record.layer != Layer.CATALOG and record.description


def _credit(catalog: Record) -> tuple[str | None, str | None]:
    return catalog.dataset.title, catalog.dataset.landing_page


def _seconds(tx: Transaction) -> int:
    return int(tx.now.timestamp())


def _with_children(tx: Transaction, candidates: Collection[Record]) -> list[Record]:
    if not candidates:
        return []
    found = {record_id for (record_id,) in _HAVING_CHILDREN.all(tx, ids=[each.id for each in candidates])}
    return [each for each in candidates if each.id in found]


def _renew_ancestors(tx: Transaction, changes: Sequence[Change]) -> tuple[str, ...]:
    """Work on a draft renews their revisions only: their dates would betray it."""
    touched = [each for pair in changes for each in pair if each]
    above = {ancestor for each in touched for ancestor in (each.parent_id, each.catalog_id, ROOT_ID) if ancestor}
    ancestor_ids = sorted(above - {each.id for each in touched})
    is_public, renewed_now = any(each.public for each in touched), ancestor_ids
    if tx.scope.is_parallel:
        renewed_now = [each for each in ancestor_ids if each != ROOT_ID]
        side_by_side.renew_root_at_commit(tx, [*renewed_now, *(new.id for _, new in changes)], is_public=is_public)
    if not is_public:
        _RENEW.run(tx, ids=renewed_now)
    else:
        _RENEW.run(tx, ids=renewed_now, modified_at=tx.now)
        if touched[0].layer in (Layer.DISTRIBUTION, Layer.DATA_RECORD):
            _REDATE_DATASETS.run(tx, ids=ancestor_ids, datestamp=_seconds(tx))
    return tuple(ancestor_ids)


def _renew_other_versions(tx: Transaction, changes: Sequence[Change]) -> None:
    """Each version lists and links to the public ones."""

    def as_listed(record: Record | None) -> object:
        shown = record.dataset if record and record.public else None
        return shown and (shown.identifiers, shown.version, shown.dates)

    for old, new in changes:
        if new.collection_id and as_listed(old) != as_listed(new):
            for other in versions.line(tx, new):
                if other.id != new.id:
                    touch(tx, other.id)
