"""Which records would stop fitting if the model changed."""

import time
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from sqlalchemy import func, select

from app.accounts.user import User, require_admin
from app.catalog import distributions, records
from app.catalog.record import Origin, Record
from app.catalog.records import LIVE, RECORDS, table
from app.fdp import layers, statements, validation
from app.fdp.documents import Documents
from app.fdp.model import current, schemas
from app.fdp.model.current import Model
from app.fdp.shapes import violations
from app.store.transaction import Reader

MAX_LISTED = 50
SECONDS = 15
_BATCH = 200
# A publication's ZIP and its first file stand for all its distributions, which differ only in what the hub states.
_DERIVED_CHECKED = 2
_CHECKED = (LIVE, layers.INCLUDED, table.c.origin != Origin.HARVESTED.value)


class Misfit(NamedTuple):
    record: Record
    faults: list[str]


class Impact(NamedTuple):
    misfits: list[Misfit]
    checked: int
    total: int
    # The `after` that goes on where this stopped, if it stopped early.
    next: int | None


def of_drafts(db: Reader, user: User, schema_ids: Iterable[str], after: int = 0) -> Impact:
    """Try the stored records against the model as it would be with these drafts released."""
    model = current.of(db)
    drafts = {each: schemas.draft_of(db, user, each) for each in schema_ids}
    versions = [schemas.as_version(key, each, schemas.next_version(model, key)) for key, each in drafts.items()]
    return of_model(db, user, model.changed([*model.released, *versions]), after)


def of_model(db: Reader, user: User, changed: Model, after: int = 0) -> Impact:
    """List records with faults under `changed` that they do not have now. Harvested ones follow their own source."""
    require_admin(user)
    now, then, deadline = Documents(db), Documents(db, changed), time.monotonic() + SECONDS
    misfits: list[Misfit] = []
    checked, total = 0, db.scalar(select(func.count()).select_from(table).where(*_CHECKED))
    for record in _records(db, after):
        if len(misfits) >= MAX_LISTED or time.monotonic() > deadline:
            return Impact(misfits, checked, total, record.number - 1)
        checked += 1
        for each in (record, *islice(distributions.derived_records(db, record), _DERIVED_CHECKED)):
            if faults := _faults(then, each):
                known = _faults(now, each)
                misfits += [Misfit(each, faults)] if set(faults) - set(known) else []
    return Impact(misfits, checked, total, None)


def _records(db: Reader, after: int) -> Iterator[Record]:
    query = RECORDS.where(*_CHECKED).order_by(table.c.number).limit(_BATCH)
    while batch := records.fetch(db, query.where(table.c.number > after)):
        yield from batch
        after = batch[-1].number


def _faults(documents: Documents, record: Record) -> list[str]:
    verdict = validation.judge(documents, None, record, documents.description(record))
    return violations.worded(verdict.document, statements.subject_of(documents.hub, record), verdict.violations)
