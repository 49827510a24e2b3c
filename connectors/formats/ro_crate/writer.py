"""Writing an RO-Crate 1.1, on its own or beside its files."""

import json
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any
from urllib.parse import quote

import msgspec

from connectors.dataset import Dataset, Distribution
from connectors.formats.json_values import Node, dump
from connectors.formats.schema_org import writer as schema_org
from connectors.formats.tidy import tidy

FILE_NAME = "ro-crate-metadata.json"
# A crate need not list all that it holds.
MAX_LISTED_FILES = 1000

_VERSION = "https://w3id.org/ro/crate/1.1"
# The one term that we use and the crate's context lacks.
_CONTEXT = [f"{_VERSION}/context", {name: f"http://schema.org/{name}" for name in ("sha256", "funding")}]


def write(dataset: Dataset) -> str:
    """Write a crate that stands alone, and names the files by their download addresses."""
    return _crate(dataset, [_file(each.download_url, each) for each in dataset.distributions if each.download_url])


def beside_files(dataset: Dataset, files: Iterable[Distribution], folders: Sequence[str] = ()) -> bytes:
    """Write the crate of a folder. A file's title is its path from there, as is each of `folders`."""
    listed = [_file(quote(each.title or ""), each) for each in islice(files, MAX_LISTED_FILES)]
    below = [{"@type": "Dataset", "@id": f"{quote(each)}/", "name": each} for each in folders]
    return _crate(tidy(dataset), [*below, *listed]).encode()


def _crate(dataset: Dataset, parts: list[Node]) -> str:
    root = json.loads(schema_org.write(msgspec.structs.replace(dataset, distributions=[])))
    del root["@context"]
    root |= {"@id": "./", "@type": "Dataset", "author": root.pop("creator", None), "hasPart": parts}
    root["description"] = dataset.description or dataset.title
    root["license"] = [
        {"@type": "CreativeWork", "@id": each.uri, "name": each.name or each.spdx or each.uri}
        for each in dataset.licenses
    ]
    if dataset.resource_type_general not in (None, "Dataset"):
        root["additionalType"] = dataset.resource_type_general
    root["citation"] = [
        {"@type": "CreativeWork", "@id": each} for each in root.get("citation", ()) if isinstance(each, str)
    ]
    descriptor = {"@id": FILE_NAME, "@type": "CreativeWork", "conformsTo": {"@id": _VERSION}, "about": root}
    graph: dict[str, Node] = {}
    _flattened(descriptor, graph)
    return dump({"@context": _CONTEXT, "@graph": list(graph.values())})


def _file(address: str, file: Distribution) -> Node:
    return {
        "@type": "File",
        "@id": address,
        "name": file.title,
        "encodingFormat": file.media_type,
        "contentSize": None if file.size is None else str(file.size),
        "sha256": file.sha256,
    }


def _flattened(value: Any, graph: dict[str, Node]) -> Any:
    """Move every entity into the graph, and leave a reference in its place."""
    if isinstance(value, list):
        members = [_flattened(each, graph) for each in value]
        return members[0] if len(members) == 1 and isinstance(members[0], dict) else members
    if not isinstance(value, dict) or "@type" not in value:
        return value
    key = value.get("@id") or f"#{str(value['@type']).lower()}-{len(graph)}"
    entity = graph.setdefault(key, {"@id": key})
    for name, member in value.items():
        if name not in entity:
            entity[name] = _flattened(member, graph)
    return {"@id": key}
