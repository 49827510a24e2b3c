"""Where a deposit goes, what it holds, and how far it has come."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import msgspec

from connectors.bags import Package
from connectors.dataset import Dataset
from connectors.errors import RemoteError


class DepositUnknown(RemoteError):
    """The archive may hold the deposit, and nothing here can find out. Someone has to look before it is sent again."""


@dataclass(frozen=True)
class Archive:
    protocol: str
    dialect: str
    url: str  # of the service document, or of a collection
    username: str = ""
    password: str = field(default="", repr=False)
    options: Mapping[str, str] = field(default_factory=dict, repr=False)


class Status(StrEnum):
    SENDING = "sending"
    PENDING = "pending"
    ARCHIVED = "archived"
    FAILED = "failed"


class Deposit(msgspec.Struct, frozen=True, omit_defaults=True, rename="camel"):
    """Stored as JSON between steps, so fields may be added but never renamed."""

    status: Status = Status.SENDING
    step: str = "start"  # the next one
    repeatable: bool = True  # whether the next step may run again when it is not known how it ended
    commits: bool = False  # whether the next step is the one after which the deposit cannot be called back
    message: str = ""
    archive_uri: str | None = None
    token: str | None = None  # what a later deposit of the dataset quotes to become a new version
    collection_url: str | None = None
    edit_url: str | None = None
    media_url: str | None = None
    add_url: str | None = None
    statement_url: str | None = None
    page_url: str | None = None
    packaging: str | None = None
    to_vault: bool = False
    part_size: int = 0
    parts_sent: int = 0
    file_name: str | None = None
    remarks: list[str] = []  # what the archive did not take as it was meant

    def then(self, step: str, *, repeatable: bool = True, commits: bool = False, **changes: Any) -> "Deposit":
        return self.changed(step=step, repeatable=repeatable, commits=commits, **changes)

    def pending(self, message: str = "") -> "Deposit":
        return self.then("poll", status=Status.PENDING, message=message)

    def archived(self, uri: str, message: str = "") -> "Deposit":
        return self.then("done", status=Status.ARCHIVED, archive_uri=uri, message=message)

    def failed(self, message: str) -> "Deposit":
        return self.then("done", status=Status.FAILED, message=message)

    def changed(self, **changes: Any) -> "Deposit":
        return msgspec.structs.replace(self, **changes)

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    @classmethod
    def from_json(cls, text: str | bytes) -> "Deposit":
        return msgspec.json.decode(text, type=cls)


@dataclass(frozen=True)
class Submission:
    package: Package
    dataset: Dataset
    key: str  # the same for every deposit of the dataset
    id: str  # of this deposit alone, and the same for each attempt at it
    restricted: bool = False
    previous: Deposit | None = None  # the last archived deposit of the dataset in this archive
