"""The hierarchy of disciplines, and which of them a record's subjects point to. It serves the search alone."""

import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import msgspec

from app import shipped
from app.errors import ConfigurationError
from app.search import words
from app.store.hub import Hub, per_hub
from connectors.dataset import Subject

_SHIPPED = shipped.VOCABULARY / "disciplines.yaml"
# What sources put before a discipline's name: a scheme's abbreviation, or its number in one.
_LEAD = re.compile(r"^(?:(?:fos|ford|for|dfg|ddc) )?(?:[0-9]+ )*")
_PARTS = re.compile(r"[>/|;:,()]| - ")
_NONE: set[str] = set()
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


class _Entry(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    parent: str | None = None
    same: list[str] = []
    terms: list[str] = []


@dataclass
class Discipline:
    name: str
    # Its own name and those of the disciplines above it.
    lineage: tuple[str, ...]
    children: list["Discipline"] = field(default_factory=list)


class Hierarchy:
    def __init__(self, *files: Path) -> None:
        self.roots: list[Discipline] = []
        self.by_name: dict[str, Discipline] = {}
        # Changes with the files, and so with what the index must hold.
        self.edition = 0
        self._by_spelling: dict[str, Discipline] = {}
        self._by_term: dict[str, set[str]] = {}
        self._keys = lru_cache(10_000)(_key)
        self._names_for = lru_cache(100_000)(self._look_up)
        for file in files:
            for entry in self._read(file):
                self._add(entry, file)

    def named(self, text: str) -> Discipline | None:
        """The discipline of which this is the name, or another name."""
        return self.by_name.get(text) or self._by_spelling.get(self._keys(text))

    def of(self, stated: Iterable[Subject], keywords: Iterable[Subject]) -> set[str]:
        """The names of the disciplines that the subjects point to, and of all above them."""
        found: set[str] = set()
        for subjects, is_stated in ((stated, True), (keywords, False)):
            for each in subjects:
                found |= self._names_for(each.text, each.uri, is_stated)
        return found

    def _look_up(self, text: str, uri: str | None, is_stated: bool) -> set[str]:
        for whole in (uri, text):
            if whole and (found := self._by_term.get(_key(whole))):
                return found
        # A path such as "Earth science > Oceans" or a list, and in a stated discipline also "Medieval history".
        if "://" in text or not (is_stated or _PARTS.search(text)):
            return _NONE
        parts = [_key(each) for each in _PARTS.split(text)]
        found = {name for part in parts for name in self._by_term.get(part, ())}
        if is_stated and not found:
            endings = (part.split(" ", at)[-1] for part in parts for at in range(1, min(part.count(" "), 8) + 1))
            found = next((set(each.lineage) for each in map(self._by_spelling.get, endings) if each), found)
        return found

    def _read(self, file: Path) -> Iterator[_Entry]:
        try:
            content = file.read_bytes()
            self.edition = zlib.crc32(content, self.edition)
            yield from msgspec.yaml.decode(content, type=list[_Entry] | None) or []
        except (OSError, msgspec.MsgspecError) as error:
            raise ConfigurationError(f"The disciplines in {file} cannot be read: {error}") from error

    def _add(self, entry: _Entry, file: Path) -> None:
        parent = self.named(entry.parent) if entry.parent else None
        if entry.parent and not parent:
            raise ConfigurationError(f"In {file}, the parent of {entry.name}, {entry.parent}, must come before it.")
        if not all(map(_key, (entry.name, *entry.same, *entry.terms))):
            raise ConfigurationError(f"In {file}, a name or term of {entry.name!r} has no letters.")
        known = self.named(entry.name)
        if known and parent and known.lineage[1:] != parent.lineage:
            raise ConfigurationError(f"In {file}, {entry.name} cannot move: it is {' < '.join(known.lineage)}.")
        if not known:
            known = self.by_name[entry.name] = Discipline(entry.name, (entry.name, *(parent.lineage if parent else ())))
            (parent.children if parent else self.roots).append(known)
        for spelling in (entry.name, *entry.same):
            self._by_spelling.setdefault(_key(spelling), known)
        for term in (entry.name, *entry.same, *entry.terms):
            self._by_term.setdefault(_key(term), set()).update(known.lineage)


@per_hub
def hierarchy(hub: Hub) -> Hierarchy:
    """The shipped disciplines with the site's own."""
    return Hierarchy(_SHIPPED, *filter(None, [hub.settings.search_disciplines]))


def _key(text: str) -> str:
    """One form for the spellings of a name, an address or a code such as `inlandWaters`."""
    found = words.split(_CAMEL.sub(" ", text.replace("&", " and ").rpartition("://")[2]))
    return _LEAD.sub("", " ".join(found)).replace("sciences", "science")
