"""A publication's files as a tree: one folder at a time, or those whose path matches. Nothing here checks access."""

import re
from collections.abc import Callable, Collection, Iterable
from fnmatch import translate
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, func, or_, select

from app.catalog.files import File
from app.errors import DomainError, NotFound
from app.repository import tree
from app.repository.tree import Entry, nodes, parents
from app.store.transaction import Reader
from connectors.folders import left_out

MAX_FILTER = 200
_FEW = 10


class Folder(NamedTuple):
    """With the number and the size of the files in and below it."""

    path: str
    files: int
    size: int


class Level(NamedTuple):
    folder: Folder
    # A page of what lies directly in it, folders first.
    items: list[Folder | File]
    total: int


class FileTree:
    """Paths are relative to the collection, whose name is not public. Files named in `without` are not there."""

    def __init__(
        self,
        db: Reader,
        collection_id: int | None,
        without: Collection[str] = (),
        without_folders: Collection[str] = (),
    ) -> None:
        top = tree.get(db, collection_id or 0)
        assert top, "a purge takes the publications with it"
        self._db, self._top = db, top
        self._listed: list[ColumnElement[bool]] = [nodes.c.kind == tree.Kind.FILE.value, tree.LIVE]
        self._listed += [func.lower(nodes.c.name).not_in(sorted(without))] if without else []
        self._listed += [~(parents.c.path + "/").contains(f"/{name}/", autoescape=True) for name in without_folders]

    def level(self, path: str, *, offset: int = 0, limit: int) -> Level:
        """Return a folder and a page of its content. Folders without any file are left out."""
        whole_path = f"{self._top.path}/{path}".rstrip("/")
        below = self._entries(tree.at_or_below(parents.c.path, whole_path))
        sums = below.with_only_columns(parents.c.path, func.count(), func.sum(tree.ENTRIES.selected_columns.size))
        by_child: dict[str, tuple[int, int]] = {}
        rows: Iterable[Any] = self._db.execute(sums.group_by(parents.c.path))
        for directory, count, size in rows:
            child = directory[len(whole_path) + 1 :].partition("/")[0]
            known = by_child.get(child, (0, 0))
            by_child[child] = known[0] + count, known[1] + int(size or 0)
        if path and not by_child:
            raise NotFound("The dataset has no such folder.")
        folder = Folder(path, *(sum(each[part] for each in by_child.values()) for part in (0, 1)))
        own, _ = by_child.pop("", (0, 0))
        folders = [Folder(f"{path}/{name}".lstrip("/"), *by_child[name]) for name in sorted(by_child)]
        items: list[Folder | File] = [*folders[offset : offset + limit]]
        if own and len(items) < limit:
            page = self._entries(parents.c.path == whole_path).order_by(nodes.c.name)
            items += self._files(page.offset(max(offset - len(folders), 0)).limit(limit - len(items)))
        return Level(folder, items, len(folders) + own)

    def all_files(self, limit: int | None = None) -> list[File]:
        return self._files(self._entries().order_by(parents.c.path, nodes.c.name).limit(limit))

    def named(self, names: Iterable[str]) -> list[File]:
        """Return the files at the top that have one of these lower-case names, in any letter case and in that order.

        Where all lies in one folder, as after uploading one in the browser, that is the top.
        """
        wanted = list(names)
        initials = {letter for each in wanted for letter in (each[0], each[0].upper())}
        near = or_(*(and_(nodes.c.name >= each, nodes.c.name < chr(ord(each) + 1)) for each in sorted(initials)))
        query = self._entries(nodes.c.parent_id == self._main_folder(), near, func.lower(nodes.c.name).in_(wanted))
        return sorted(self._files(query), key=lambda each: wanted.index(each.entry.name.lower()))

    def paths(self, fits: Callable[[str], object]) -> list[tuple[str, int]]:
        """Return the path and id of each file that fits, in order. The databases do not agree on letter case."""
        query = select(parents.c.path, nodes.c.name, nodes.c.id).select_from(tree.LOCATED)
        rows: Iterable[Any] = self._db.execute(
            query.where(parents.c.collection_id == self._top.id, *self._listed)
        ).all()
        start = len(self._top.path) + 1
        return sorted((path, key) for above, name, key in rows if fits(path := f"{above}/{name}"[start:]))

    def files_at(self, found: list[tuple[str, int]]) -> list[File]:
        """Return the files that `paths` found, less those that have gone since."""
        entries = tree.get_many(self._db, (key for _, key in found))
        there = (entries[key] for _, key in found if key in entries)
        return [
            File(x.path.partition("/")[2], x) for x in there if x.collection_id == self._top.id and not x.deleted_at
        ]

    def _main_folder(self) -> int:
        folder = self._top
        while True:
            found = tree.children(self._db, folder.id, limit=_FEW)
            inside = [each for each in found if not left_out.reason(each.name)]
            if len(found) == _FEW or len(inside) != 1 or inside[0].is_file:
                return folder.id
            folder = inside[0]

    def _entries(self, *where: ColumnElement[bool]) -> Any:
        return tree.ENTRIES.where(parents.c.collection_id == self._top.id, *self._listed, *where)

    def _files(self, query: Any) -> list[File]:
        return [File(each.path.partition("/")[2], each) for each in map(Entry._make, self._db.execute(query))]


def matcher(text: str) -> Callable[[str], bool]:
    """Read a filter: words that must all be in the path, in any letter case. One with `*` or `?` must fit its end."""
    if len(text) > MAX_FILTER:
        raise DomainError(f"A filter has at most {MAX_FILTER} characters.")
    words = text.casefold().split()
    plain = [each for each in words if not {"*", "?"} & set(each)]
    patterns = [re.compile(translate(f"*/{each}")).match for each in words if each not in plain]

    def fits(path: str) -> bool:
        folded = path.casefold()
        for each in plain:
            if each not in folded:
                return False
        return all(match(f"/{folded}") for match in patterns)

    return fits
