"""What the vault notes about a version. It is stored in the version itself, beside the bag's own files."""

from collections.abc import Iterable
from enum import StrEnum

import msgspec

from connectors.bags.terms import Terms
from connectors.dataset import Dataset
from connectors.premis import Event
from connectors.pronom import Format

RECORD_FOLDER = ".fairhaven"
RECORD_PATH = f"{RECORD_FOLDER}/deposit.json"
FORMATS_PATH = f"{RECORD_FOLDER}/formats.json"
PREMIS_PATH = f"{RECORD_FOLDER}/premis.xml"


class Access(StrEnum):
    OPEN = "open"
    RESTRICTED = "restricted"
    WITHDRAWN = "withdrawn"


class Record(msgspec.Struct, frozen=True, omit_defaults=True, rename="camel"):
    """A stored format: fields may be added but never renamed."""

    depositor_id: str
    access: Access
    dataset: Dataset
    sizes: dict[str, int]  # of every file of the bag
    terms: Terms | None = None  # as sent over SWORD, apart from any bag
    idempotency_key: str | None = None
    empty_folders: list[str] = []  # of the bag, since OCFL keeps none
    events: list[Event] = []  # of this version's making

    @property
    def payload(self) -> dict[str, int]:
        return {path: size for path, size in self.sizes.items() if path.startswith("data/")}

    @property
    def warnings(self) -> list[str]:
        """Tell what the vault changed, guessed or left out in taking the deposit."""
        return [
            each.detail for each in self.events if each.outcome != "success" and each.type != "format identification"
        ]

    def to_json(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self), indent=1)


class Formats(msgspec.Struct):
    """A stored format: the formats of a version's payload, each file's as a position in the list."""

    formats: list[Format]
    files: dict[str, int]

    @classmethod
    def of(cls, found: Iterable[tuple[str, Format]]) -> "Formats":
        positions: dict[Format, int] = {}
        files = {path: positions.setdefault(each, len(positions)) for path, each in found}
        return cls(list(positions), files)

    def get(self, path: str) -> Format | None:
        return self.formats[self.files[path]] if path in self.files else None
