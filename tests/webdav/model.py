"""What the file tree should do, as a tree of dicts."""

from dataclasses import dataclass, field
from itertools import count


@dataclass(eq=False)
class Item:
    """A directory has no versions. `deleted` is a moment; 0 is never."""

    versions: list = field(default_factory=list)
    children: dict = field(default_factory=dict)
    deleted: int = 0
    # The directory and name that a rename took a file from, until it is written again.
    left: tuple | None = None

    def all(self):
        yield self
        for child in self.children.values():
            yield from child.all()

    def named(self):
        """The children but for those set aside, which only count as stored bytes."""
        return [(name, child) for name, child in self.children.items() if "replaced" not in name]

    def copy(self):
        return Item(self.versions[-1:], {name: each.copy() for name, each in self.children.items() if not each.deleted})


class Model:
    """Each operation gives the status that the hub must answer with."""

    def __init__(self):
        self.root, self.clock = Item(), count(1)

    def stored_bytes(self):
        return sum(len(content) for item in self.root.all() for content in item.versions)

    def find(self, path, *, deleted=False):
        item = self.root
        for name in path:
            item = item and item.children.get(name)
        return item if item and (deleted or not item.deleted) else None

    def clashes(self, path, is_file):
        item = self.find(path)
        return item and bool(item.versions) != is_file

    def make(self, path, is_file):
        parent = self.find(path[:-1]) or self.make(path[:-1], is_file=False)
        item = parent.children.get(path[-1])
        if item and bool(item.versions) != is_file:
            self.set_aside(path)
        item = parent.children.setdefault(path[-1], Item())
        item.deleted, item.left = 0, None
        return item

    def set_aside(self, path):
        self.mark_deleted(path)
        siblings = self.find(path[:-1]).children
        siblings[f"replaced {next(self.clock)}"] = siblings.pop(path[-1])

    def put(self, path, content):
        if any(self.clashes(path[:end], end == len(path)) for end in range(1, len(path) + 1)):
            return 409
        status = 204 if self.find(path) else 201
        self.make(path, is_file=True).versions.append(content)
        return status

    def mkcol(self, path):
        if self.find(path):
            return 405
        parent = self.find(path[:-1])
        if not parent or parent.versions:
            return 409
        self.make(path, is_file=False)
        return 201

    def delete(self, path):
        if not self.find(path):
            return 404
        item = self.find(path)
        directory, name = item.left or (Item(), "")
        if (successor := directory.children.get(name)) and successor.versions and not successor.deleted:
            # An editor's save.
            directory.children[name] = self.find(path[:-1]).children.pop(path[-1])
            item.versions, item.left = item.versions + successor.versions, None
        else:
            self.mark_deleted(path)
        return 204

    def mark_deleted(self, path):
        now = next(self.clock)
        for item in self.find(path, deleted=True).all():
            item.deleted = item.deleted or now

    def undelete(self, path):
        item = self.find(path, deleted=True)
        if not (item and item.deleted):
            return 409 if item else 404
        together = [each for each in item.all() if each.deleted == item.deleted]
        for each in together + [self.find(path[:end], deleted=True) for end in range(len(path))]:
            each.deleted = 0
        return 200

    def purge(self, path):
        del self.find(path[:-1], deleted=True).children[path[-1]]
        return 204

    def transfer(self, path, target, moving, overwrite):
        source, parent, taken = self.find(path), self.find(target[:-1]), self.find(target)
        if not source:
            return 404
        if path == target[: len(path)] or target == path[: len(target)]:
            return 403
        if not parent or parent.versions:
            return 409
        if taken and not overwrite:
            return 412
        occupant = parent.children.get(target[-1])
        takes_its_history = moving and not taken and len(source.versions) > 1
        if occupant and occupant.versions and source.versions and not takes_its_history:
            self.put(target, source.versions[-1])
            if moving:
                self.set_aside(path)
        else:
            if occupant:
                self.set_aside(target)
            parent.children[target[-1]] = self.find(path[:-1]).children.pop(path[-1]) if moving else source.copy()
            if moving and source.versions:
                self.note_rename(source, (self.find(path[:-1]), path[-1]))
        return 204 if taken else 201

    def note_rename(self, item, left):
        for other in self.root.all():
            other.left = None if other.left == left else other.left
        item.left = left
