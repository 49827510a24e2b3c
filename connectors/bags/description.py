"""What a bag of any profile says about its dataset, and what its files were called."""

from collections.abc import Callable
from contextlib import suppress

import msgspec

from connectors import xml
from connectors.bags.layouts import ddm
from connectors.bags.layouts.bagpack import DATACITE_FILE, DATASET_FILE
from connectors.bags.layouts.base import MAX_METADATA_BYTES
from connectors.bags.layouts.dans import DATASET_XML
from connectors.bags.layouts.swordbagit import SWORD_FILE
from connectors.bags.sources import Source
from connectors.bags.tagfiles import ORIGINAL_NAMES, SOURCES_LABEL, BagInfo
from connectors.bags.terms import dataset_of, read_json_terms
from connectors.dataset import Dataset
from connectors.errors import FormatError


def describe(source: Source, info: BagInfo) -> Dataset:
    """Read the richest description that can be read. A bag needs none to be valid."""
    readers: dict[str, Callable[[bytes], Dataset]] = {
        DATASET_FILE: Dataset.from_json,
        DATACITE_FILE: _read_datacite,
        DATASET_XML: lambda content: dataset_of(ddm.read(xml.parse(content))),
        SWORD_FILE: lambda content: dataset_of(read_json_terms(content)),
    }
    for path, read in readers.items():
        with suppress(FormatError, ValueError, RecursionError):
            if path in source.sizes and (dataset := read(source.read(path, limit=MAX_METADATA_BYTES))) != Dataset():
                return dataset
    labels = {"description": "External-Description", "identifier": "External-Identifier", "title": "Title"}
    return dataset_of({term: [value] for term, label in labels.items() if (value := info.get(label))})


def dataset_files(source: Source, info: BagInfo) -> dict[str, str]:
    """The name that each payload file was found under, by its path. Source metadata is not among them."""
    folder, originals = f"{info.get(SOURCES_LABEL)}/", {}
    if (record := folder + ORIGINAL_NAMES) in source.sizes:
        with suppress(ValueError):
            originals = msgspec.json.decode(source.read(record, limit=MAX_METADATA_BYTES), type=dict[str, str])
    payload = (path for path in source.sizes if path.startswith("data/"))
    is_ours = folder.startswith("data/source-metadata")
    return {path: originals.get(path, path[5:]) for path in payload if not (is_ours and path.startswith(folder))}


def _read_datacite(content: bytes) -> Dataset:
    from connectors import formats

    return formats.read(content, "datacite")
