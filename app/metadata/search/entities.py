"""Shared entities, users and workspaces of some classes."""

from collections.abc import Collection

from sqlalchemy import or_, select, union_all

from app.metadata.search.selection import Selection
from app.metadata.search.viewer import Clause, Viewer, some
from app.metadata.tables import INDEXED_LABEL_LENGTH, aliases, entities, statements
from app.metadata.terms import FS, TYPE
from app.store.transaction import Reader

_PRINCIPALS = frozenset({FS + "User", FS + "Workspace"})


class Entities(Selection):
    of_nodes = False

    def __init__(self, viewer: Viewer, types: Collection[str]) -> None:
        super().__init__(viewer)
        row = self.source = entities.alias()
        self.id, self.label, self.key = row.c.id, row.c.label, row.c.term
        self._types = viewer.ids(types)
        said = statements.alias()
        typed = (said.c.predicate == (viewer.graph.register.id_of(TYPE) or 0), said.c.object.in_(self._types))
        self._member = or_(row.c.type_id.in_(self._types), some([said], said.c.subject == row.c.id, *typed))
        # Users and workspaces have no statement of their type.
        principals = select(entities.c.id).where(entities.c.type_id.in_(viewer.ids(_PRINCIPALS.intersection(types))))
        self.members = union_all(select(said.c.subject.label("id")).where(*typed), principals)
        self.supersets.append(self.members)

    def bounds(self) -> list[Clause]:
        return [self._member, self.viewer.sees_entity(self.source)]

    def walk(self, db: Reader, count: int) -> list[int]:
        return list(db.execute(self.query(self.id).order_by(self.key).limit(count)).scalars())

    def narrow_to_label(self, label: str) -> None:
        """Only tells where to look: the caller adds the condition."""
        start = label[:INDEXED_LABEL_LENGTH]
        holders = (
            select(key.label("id")).where(table.c.type_id.in_(self._types), table.c.label == start)
            for table, key in ((entities, entities.c.id), (aliases, aliases.c.entity_id))
        )
        self.supersets = [union_all(*holders)]

    def first_by_label(self, count: int) -> list[int]:
        self.require(self.label.is_not(None))
        return self.first_by([self.label, self.id], count, self._walk_labels)

    def _walk_labels(self, db: Reader, count: int) -> list[int]:
        ordered = self.query(self.label, self.id).order_by(self.label, self.id).limit(count)
        by_further_type = self.id.in_(select(aliases.c.entity_id).where(aliases.c.type_id.in_(self._types)))
        ways = (self.source.c.type_id.in_(self._types), by_further_type)
        found = {(row.label, row.id) for way in ways for row in db.execute(ordered.where(way))}
        return [subject for _, subject in sorted(found)[:count]]
