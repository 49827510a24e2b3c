"""What the next version of an object is to be: the changes that a depositor has asked for so far."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import msgspec

from connectors.bags.terms import Terms


class Packaging(StrEnum):
    BAG = "bag"
    ZIP = "zip"
    FILE = "file"


@dataclass(frozen=True)
class Upload:
    path: Path  # alone in a scratch folder
    name: str
    packaging: Packaging


@dataclass(frozen=True)
class Change:
    upload: Upload | None = None
    terms: Terms | None = None
    replace_files: bool = False
    replace_terms: bool = False
    remove_file: str | None = None


class Part(msgspec.Struct, frozen=True):
    id: str
    name: str  # by which the depositor finds it again; a file keeps it in the payload
    packaging: Packaging
    size: int
    sent_as: str | None = None  # where the name had to be changed


class Plan(msgspec.Struct, omit_defaults=True, rename="camel"):
    """Stored as JSON while the deposit is in progress."""

    parts: list[Part] = []
    keeps_files: bool = True  # those of the newest version
    removed: list[str] = []
    terms: Terms | None = None  # None keeps the description as it is
    stated_access: list[str] = []

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    @property
    def changes_files(self) -> bool:
        return bool(self.parts or self.removed or not self.keeps_files)

    @property
    def is_one_bag(self) -> bool:
        return not self.keeps_files and [part.packaging for part in self.parts] == [Packaging.BAG]

    def apply(self, change: Change, earlier_terms: Terms) -> None:
        if change.replace_files:
            self.parts, self.removed, self.keeps_files = [], [], False
        if change.remove_file:
            self.parts = [part for part in self.parts if part.name != change.remove_file]
            self.removed.append(change.remove_file)
        if change.terms is not None:
            terms = {} if change.replace_terms else dict(earlier_terms if self.terms is None else self.terms)
            for term, values in change.terms.items():
                terms[term] = list(dict.fromkeys([*terms.get(term, ()), *values]))
            self.terms = terms
            self.stated_access = change.terms.get("accessRights", [] if change.replace_terms else self.stated_access)
