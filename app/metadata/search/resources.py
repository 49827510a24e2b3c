"""Collections, directories and files."""

from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import Select, bindparam, false, func, or_, select, true, union_all

from app.errors import DomainError
from app.metadata.search.selection import Selection
from app.metadata.search.viewer import Clause, Expression, Viewer
from app.metadata.system_triples import collection_rows
from app.metadata.terms import FS
from app.repository import paths, tree
from app.repository.tree import Entry, Kind, nodes
from app.store.transaction import Reader

CLASSES = {FS + kind.value: kind.value for kind in Kind}
MAX_DIRECTORIES = 200


class Resources(Selection):
    of_nodes = True

    def __init__(self, viewer: Viewer, types: Collection[str] = CLASSES) -> None:
        super().__init__(viewer)
        node, parent = self.node, self._parent = nodes.alias(), nodes.alias()
        self.source = node.outerjoin(parent, parent.c.id == node.c.parent_id)
        self.id, self.label = node.c.id, node.c.name
        self.key = func.coalesce(node.c.path, parent.c.path + "/" + node.c.name)
        # Members are at or below one of these. None is anywhere.
        self._tops: list[Entry] | None = None
        self.require(node.c.deleted_at.is_(None))
        self.require_type(types)

    def require_type(self, types: Iterable[str]) -> None:
        kinds = sorted({CLASSES[each] for each in types if each in CLASSES})
        if len(kinds) < len(CLASSES):
            self.require(self.node.c.kind.in_(kinds))
        if Kind.DIRECTORY in kinds and Kind.FILE not in kinds:
            self.supersets.append(select(nodes.c.id).where(nodes.c.path > ""))
        elif Kind.FILE not in kinds:
            self.supersets.append(select(collection_rows.c.id))

    def require_within(self, iris: Iterable[str], *, collections_only: bool = False) -> None:
        found = tree.get_many(self.db, (each for each in self.viewer.ids(iris) if each > 0)).values()
        tops = [each for each in found if not (collections_only and each.parent_id)]
        if self._tops is not None:
            tops = list({*_among(tops, self._tops), *_among(self._tops, tops)})
        if sum(bool(each.parent_id) and not each.is_file for each in tops) > MAX_DIRECTORIES:
            raise DomainError(f"A filter names at most {MAX_DIRECTORIES} directories.")
        self._tops = tops
        node, parent = nodes.alias(), nodes.alias()
        below = select(node.c.id).join_from(parent, node, node.c.parent_id == parent.c.id)
        below = below.where(self._holds(parent.c.path, parent.c.collection_id))
        self.supersets.append(union_all(below, select(nodes.c.id).where(nodes.c.id.in_([each.id for each in tops]))))

    def bounds(self) -> list[Clause]:
        listed = func.coalesce(self.node.c.collection_id, self._parent.c.collection_id).in_(self.viewer.collections)
        if self._tops is None:
            return [listed]
        below = self._holds(self._parent.c.path, self._parent.c.collection_id)
        return [listed, or_(self.id.in_([each.id for each in self._tops]), below)]

    def walk(self, db: Reader, count: int) -> list[int]:
        """The indexes give directories by path and their entries by name, which is not quite the order of paths.

        So the best so far are kept, and the walk goes on for as long as a directory can still hold a better one.
        """
        tops = self.viewer.collections if self._tops is None else [each.id for each in self._tops]
        highest = self.query(self.key.label("path"), self.id).where(self.id.in_(tops)).order_by(self.key).limit(count)
        best = [(row.path, row.id) for row in db.execute(highest)]
        rest_of_directory, later_directories = self._steps(count)
        directory, name = "", None
        while True:
            limit = best[-1][0] if len(best) == count else "\U0010ffff" * 2
            inside = name is not None and f"{directory}/{name}" < limit
            step = rest_of_directory if inside else later_directories
            rows = db.execute(step, {"directory": directory, "name": name, "limit": limit}).all()
            best = sorted({*best, *((f"{row.path}/{row.name}", row.id) for row in rows)})[:count]
            if len(rows) == count:
                directory, name = rows[-1].path, rows[-1].name
            elif inside:
                name = None
            else:
                return [subject for _, subject in best]

    def _steps(self, count: int) -> tuple[Select[Any], Select[Any]]:
        node, parent = self.node, self._parent
        # Adding nothing keeps the planner from indexes that do not give this order.
        path, collection_id = parent.c.path + "", parent.c.collection_id + 0
        entries = (
            select(parent.c.path, node.c.name, node.c.id)
            .join_from(parent, node, node.c.parent_id == parent.c.id)
            .where(collection_id.in_(self.viewer.collections), self._holds(path, collection_id), *self.conditions)
            .order_by(parent.c.path, parent.c.id, node.c.name)
            .limit(count)
        )
        return (
            entries.where(parent.c.path == bindparam("directory"), node.c.name > bindparam("name")),
            entries.where(parent.c.path > bindparam("directory"), parent.c.path < bindparam("limit")),
        )

    def _holds(self, path: Expression, collection_id: Expression) -> Clause:
        """Whether the content of that directory lies below the tops."""
        if self._tops is None:
            return true()
        whole = [each.id for each in self._tops if not each.parent_id]
        parts = [tree.at_or_below(path, each.path) for each in self._tops if each.parent_id and not each.is_file]
        return or_(collection_id.in_(whole) if whole else false(), *parts)


def _among(entries: list[Entry], tops: list[Entry]) -> list[Entry]:
    allowed = {each.path for each in tops}
    return [each for each in entries if not allowed.isdisjoint((each.path, *paths.ancestors(each.path)))]
