from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from connectors.bags import names
from connectors.bags.contents import BagContents, PayloadFile
from connectors.bags.sources import Source
from connectors.dataset import Dataset
from connectors.errors import FormatError

MAX_METADATA_BYTES = 64 * 1024 * 1024


@dataclass(frozen=True)
class Draft:
    """A bag about to be written. The payload has its final paths."""

    contents: BagContents
    payload: Sequence[PayloadFile]
    options: Mapping[str, str]
    today: date

    @property
    def dataset(self) -> Dataset:
        return self.contents.dataset

    @property
    def publisher(self) -> str | None:
        return self.dataset.publisher.name if self.dataset.publisher else self.options.get("publisher")

    @property
    def identifier(self) -> str | None:
        dataset = self.dataset
        if dataset.doi:
            return f"https://doi.org/{dataset.doi}"
        return dataset.landing_page or next((each.value for each in dataset.identifiers), None)


class Layout:
    version = "1.0"
    sha256_spellings: tuple[str, ...] = ("sha256",)
    sources_in_payload = False  # for profiles that allow no tag files of ours

    def clean_name(self, name: str) -> str:
        return names.portable(name)

    def check_options(self, options: Mapping[str, str]) -> None:
        """Raise `FormatError` for a value that cannot be used."""

    def tag_files(self, draft: Draft) -> dict[str, bytes]:
        raise NotImplementedError

    def info(self, draft: Draft) -> list[tuple[str, str | None]]:
        return []

    def violations(self, source: Source) -> Iterator[str]:
        """The rules that a BagIt Profile document cannot express."""
        return iter(())


def require_fields(kind: str, fields: Mapping[str, object]) -> None:
    if missing := [name for name, value in fields.items() if not value]:
        raise FormatError(f"A {kind} bag needs what this dataset lacks: {', '.join(missing)}.")
