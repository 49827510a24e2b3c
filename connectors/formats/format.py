"""What the registry knows about a format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from connectors.dataset import Dataset
from connectors.formats.source_values import Value

_SHARED_MEDIA_TYPES = ("application/xml", "text/xml", "application/json", "application/ld+json", "text/plain")


class Syntax(Enum):
    """What a reader is handed: an lxml element, decoded JSON, or a string."""

    XML = "XML"
    JSON = "JSON"
    TEXT = "text"


@dataclass(frozen=True)
class Reader:
    syntax: Syntax
    # The records in a parsed document; none if the document is in another format.
    records: Callable[[Any], Sequence[Any]]
    # May leave values as the source spells them, since its result is tidied.
    read: Callable[[Any], Dataset]
    # A record's values, for accounting. Needed only where a record is neither XML nor made of dicts and lists.
    values: Callable[[Any], Iterable[Value]] | None = None


@dataclass(frozen=True)
class Format:
    name: str
    label: str
    media_type: str
    extension: str  # without the dot
    reader: Reader | None = None
    # Is handed a tidy dataset. XML comes back without a declaration.
    writer: Callable[[Dataset], str] | None = None
    # With both, and a writer, it is on offer over OAI-PMH. A harvest looks for the namespace among a source's formats.
    namespace: str | None = None
    schema: str | None = None
    concatenates: bool = False  # documents written one after another make one document
    # Of a format with a writer: whether a dataset's page offers it, and whether it is then a `describedby` link too.
    exported: bool = True
    signposted: bool = True

    @property
    def is_xml(self) -> bool:
        return self.media_type.endswith("xml")

    @property
    def has_own_media_type(self) -> bool:
        return self.media_type not in _SHARED_MEDIA_TYPES


@dataclass(frozen=True)
class ReadOptions:
    """What is known about a source that its records do not say."""

    default_type: str | None = None  # resourceTypeGeneral for records that give no clue
    default_discipline: str | None = None
    compiled_by_as_instrument: bool = False  # IsCompiledBy also marks software, so it is off by default
