"""The Research Data Alliance's BagPack, whose generic profile accepts only BagIt 0.97."""

from collections.abc import Iterator

import msgspec

from connectors import xml
from connectors.bags.layouts.base import MAX_METADATA_BYTES, Draft, Layout, require_fields
from connectors.bags.sources import Source
from connectors.dataset import Distribution, Organisation

DATACITE_FILE, DATASET_FILE = "metadata/datacite.xml", "metadata/dataset.json"
IDENTIFIER = "https://raw.githubusercontent.com/RDAResearchDataRepositoryInteropWG/bagit-profiles/master/generic/0.1/profile.json"
_MANDATORY = ("identifier", "creators", "titles", "publisher", "publicationYear", "resourceType")


class BagPack(Layout):
    version = "0.97"

    def tag_files(self, draft: Draft) -> dict[str, bytes]:
        dataset = draft.dataset
        needed = {"a title": dataset.title, "a creator": dataset.creators, "an identifier": draft.identifier}
        require_fields("bagpack", {**needed, "a publisher": draft.publisher})
        return description_files(draft)

    def info(self, draft: Draft) -> list[tuple[str, str | None]]:
        return [("BagIt-Profile-Identifier", IDENTIFIER)]

    def violations(self, source: Source) -> Iterator[str]:
        if DATACITE_FILE in source.sizes:
            root = xml.parse(source.read(DATACITE_FILE, limit=MAX_METADATA_BYTES))
            yield from (f"{DATACITE_FILE} lacks {name}." for name in _MANDATORY if root.find(f"{{*}}{name}") is None)


def description_files(draft: Draft) -> dict[str, bytes]:
    """DataCite XML for others, the whole description as JSON, and what makes the bag's folder an RO-Crate."""
    from connectors import formats
    from connectors.formats.ro_crate import writer as ro_crate

    publisher = draft.dataset.publisher or (Organisation(draft.publisher) if draft.publisher else None)
    dataset = msgspec.structs.replace(draft.dataset, publisher=publisher)
    payload = (Distribution(x.name, None, None, x.media_type, x.size, x.sha256) for x in draft.payload)
    return {
        DATACITE_FILE: formats.write(dataset, "datacite"),
        DATASET_FILE: dataset.to_json().encode(),
        # A tag file, so that the payload is exactly the dataset's files.
        ro_crate.FILE_NAME: ro_crate.beside_files(dataset, payload, ["data"]),
    }
