"""The trigram index of each subject's name and texts: FTS5 on SQLite, pg_trgm on PostgreSQL."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from sqlalchemy import CompoundSelect, column, delete, func, insert, literal_column, select, table, true, union_all

from app.metadata.rows import MANY, change_many, select_many
from app.metadata.search.tables import backlog, progress
from app.metadata.search.text import fold
from app.metadata.system_triples import workspace_rows
from app.metadata.tables import entities, statements
from app.metadata.terms import WORKSPACE
from app.repository.tree import nodes
from app.store.transaction import Reader, Transaction

index = table("subject_fulltext", column("rowid"), column("content"))
_trigrams = table("subject_fulltext_trigrams", column("term"), column("doc"))

LAST_INDEXED = select(func.coalesce(func.max(progress.c.last_node_id), 0)).scalar_subquery()
_NOT_COVERED = (select(backlog.c.id), select(nodes.c.id).where(nodes.c.id > LAST_INDEXED))
_TEXTS = (
    select(nodes.c.id, nodes.c.name).where(nodes.c.id.in_(MANY)),
    select(entities.c.id, entities.c.label).where(entities.c.id.in_(MANY), entities.c.created_in.is_(None)),
    select(entities.c.id, workspace_rows.c.title).where(
        entities.c.id.in_(MANY),
        workspace_rows.c.id == func.substr(entities.c.term, 2),
        entities.c.term.startswith(WORKSPACE),
    ),
    select(statements.c.subject, statements.c.text).where(
        statements.c.subject.in_(MANY), statements.c.text.is_not(None)
    ),
)


def candidates(db: Reader, needle: str) -> CompoundSelect[Any]:
    """The `id` of every subject that has the folded text in a name or a literal, and of some that do not."""
    found = select(index.c.rowid.label("id"))
    if not db.on_sqlite:
        found = found.where(index.c.content.contains(needle, autoescape=True))
    elif len(needle) < 3:
        found = select(_trigrams.c.doc.label("id")).where(_trigrams.c.term.between(needle, needle + "\U0010ffff" * 2))
    else:
        phrase = '"' + needle.replace('"', '""') + '"'
        found = found.where(literal_column(index.name).op("MATCH")(phrase))
    return union_all(found, *_NOT_COVERED)


def refresh(tx: Transaction, ids: Collection[int]) -> None:
    texts: dict[int, list[str]] = defaultdict(list)
    for query in _TEXTS:
        for subject, text in select_many(tx, query, ids):
            if text:
                texts[subject].append(fold(text))
    change_many(tx, delete(index).where(index.c.rowid.in_(MANY)), ids)
    # Thanks to the padding, every one or two characters are the start of some trigram.
    if rows := [{"rowid": subject, "content": "\n".join(texts[subject]) + "\n\n"} for subject in sorted(texts)]:
        tx.execute(insert(index), rows)


def refresh_range(tx: Transaction, after: int, size: int) -> int | None:
    """Index the next subjects anew and drop whatever else lies among them. Gives the last id, or None at the end."""
    ids: list[int] = []
    for key in (entities.c.id, nodes.c.id):
        ids += tx.execute(select(key).where(key > after).order_by(key).limit(size - len(ids))).scalars()
    among = index.c.rowid <= ids[-1] if ids else true()
    tx.execute(delete(index).where(index.c.rowid > after, among))
    refresh(tx, ids)
    return ids[-1] if ids else None
