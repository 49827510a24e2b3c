"""What a bag of any profile says about its dataset, and what its files were called."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import msgspec

from connectors import xml
from connectors.bags import tagfiles
from connectors.bags.layouts import ddm
from connectors.bags.layouts.bagpack import DATACITE_FILE, DATASET_FILE
from connectors.bags.layouts.base import MAX_METADATA_BYTES
from connectors.bags.layouts.dans import DATASET_XML
from connectors.bags.layouts.swordbagit import SWORD_FILE
from connectors.bags.sources import CHUNK, Source
from connectors.bags.tagfiles import EMPTY_FOLDERS, ORIGINAL_NAMES, SOURCES_LABEL, BagInfo
from connectors.bags.terms import dataset_of, read_json_terms
from connectors.dataset import Dataset
from connectors.errors import FormatError

T = TypeVar("T")


def describe(source: Source, info: BagInfo) -> Dataset:
    """Read the richest description that can be read. A bag needs none to be valid."""
    readers: dict[str, Callable[[bytes], Dataset]] = {
        DATASET_FILE: Dataset.from_json,
        DATACITE_FILE: _read_datacite,
        DATASET_XML: lambda content: dataset_of(ddm.read(xml.parse(content))),
        SWORD_FILE: lambda content: dataset_of(read_json_terms(content)),
        "ro-crate-metadata.json": _read_crate,
        "data/ro-crate-metadata.json": _read_crate,
    }
    for path, read in readers.items():
        with suppress(FormatError, ValueError, RecursionError):
            if path in source.sizes and (dataset := read(source.read(path, limit=MAX_METADATA_BYTES))) != Dataset():
                return dataset
    labels = {"description": "External-Description", "identifier": "External-Identifier", "title": "Title"}
    return dataset_of({term: [value] for term, label in labels.items() if (value := info.get(label))})


def read_bag_info(source: Source) -> BagInfo:
    """Read the labels of a bag that is known to be valid."""
    declaration = tagfiles.read_declaration(source.read("bagit.txt", limit=CHUNK))
    content = source.read(declaration.info_file, limit=4 * CHUNK) if declaration.info_file in source.sizes else b""
    return tagfiles.read_info(content, declaration)


def original_names(source: Source, info: BagInfo) -> dict[str, str]:
    """Return, by path, the names of those files that the bag holds under another."""
    return _recorded(source, info, ORIGINAL_NAMES, dict[str, str]) or {}


def dataset_files(source: Source, info: BagInfo) -> dict[str, str]:
    """The name that each payload file was found under, by its path. Source metadata is not among them."""
    folder, originals = f"{info.get(SOURCES_LABEL)}/", original_names(source, info)
    payload = (path for path in source.sizes if path.startswith("data/"))
    is_ours = folder.startswith("data/source-metadata")
    return {path: originals.get(path, path[5:]) for path in payload if not (is_ours and path.startswith(folder))}


def dataset_folders(source: Source, info: BagInfo) -> list[str]:
    """List the dataset's empty folders: as the bag's writer recorded them, or else as the package holds them."""
    held = [path[5:] for path in source.empty_folders if path.startswith("data/")]
    return _recorded(source, info, EMPTY_FOLDERS, list[str]) or held


def source_documents(source: Source, info: BagInfo) -> dict[str, str]:
    """Return the paths of the documents that the description was read from, by name."""
    folder = f"{info.get(SOURCES_LABEL)}/"
    found = {path.removeprefix(folder): path for path in source.sizes if path.startswith(folder)}
    return {name: path for name, path in found.items() if name not in (ORIGINAL_NAMES, EMPTY_FOLDERS)}


def _recorded(source: Source, info: BagInfo, name: str, kind: type[T]) -> T | None:
    if (path := f"{info.get(SOURCES_LABEL)}/{name}") in source.sizes:
        with suppress(ValueError, msgspec.DecodeError):
            return msgspec.json.decode(source.read(path, limit=4 * MAX_METADATA_BYTES), type=kind)
    return None


def _read_datacite(content: bytes) -> Dataset:
    from connectors import formats

    return formats.read(content, "datacite")


def _read_crate(content: bytes) -> Dataset:
    from connectors import formats

    return formats.read(content, "ro-crate")
