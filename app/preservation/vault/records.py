"""What the vault notes about a version. It is stored in the version itself, beside the bag's own files."""

from enum import StrEnum

import msgspec

from connectors.bags.terms import Terms
from connectors.dataset import Dataset

RECORD_FOLDER = ".fairhaven"
RECORD_PATH = f"{RECORD_FOLDER}/deposit.json"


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

    @property
    def payload(self) -> dict[str, int]:
        return {path: size for path, size in self.sizes.items() if path.startswith("data/")}

    def to_json(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self), indent=1)
