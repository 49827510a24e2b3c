"""Croissant 1.0: schema.org with the files and the columns of tables, from which a program can load the rows."""

import json
import re
from collections.abc import Sequence
from typing import NamedTuple

from connectors.dataset import Dataset, Distribution
from connectors.formats import bibtex
from connectors.formats.format import Format
from connectors.formats.json_values import Node, dump, items
from connectors.formats.schema_org import writer as schema_org

_VERSION = "http://mlcommons.org/croissant/1.0"
# Loaders compare a document's context with the standard's, so it has the terms that we do not use as well.
_PLAIN_TERMS = (
    "citeAs column equivalentProperty extract field fileObject fileProperty fileSet format includes isLiveDataset "
    "jsonPath key md5 parentField path recordSet references regex repeated replace samplingRate separator source "
    "subField transform"
)
_TYPED_TERMS = {"data": "@json", "examples": "@json", "dataType": "@vocab"}
_CONTEXT = {
    "@language": "en",
    "@vocab": "https://schema.org/",
    "sc": "https://schema.org/",
    "cr": "http://mlcommons.org/croissant/",
    "rai": "http://mlcommons.org/croissant/RAI/",
    "dct": "http://purl.org/dc/terms/",
    "conformsTo": "dct:conformsTo",
    **{term: f"cr:{term}" for term in _PLAIN_TERMS.split()},
    **{term: {"@id": f"cr:{term}", "@type": kind} for term, kind in _TYPED_TERMS.items()},
}
_COPIED = ("name", "url", "identifier", "keywords", "license", "version", "inLanguage", "isAccessibleForFree")
_DATA_TYPES = {"integer": "sc:Integer", "number": "sc:Float", "boolean": "sc:Boolean", "date": "sc:Date"}
_DATA_TYPES["date and time"] = "sc:Date"


class Table(NamedTuple):
    """A file whose rows can be loaded. `columns` are names with types: integer, number, boolean, date or text."""

    file: Distribution
    columns: Sequence[tuple[str, str]]
    # What the rows are called, if not after the file.
    name: str | None = None


def write(dataset: Dataset, tables: Sequence[Table] = ()) -> str:
    """Describe a tidy dataset. A file without a checksum is left out, since Croissant insists on one."""
    markup = json.loads(schema_org.write(dataset))
    offered = [*dataset.distributions, *(each.file for each in tables)]
    files = {each.download_url: each for each in offered if each.download_url and each.sha256}
    taken: set[str] = set()
    keys = {address: _key(file.title or "file", taken) for address, file in files.items()}
    assert bibtex.BIBTEX.writer
    document = {
        "@context": _CONTEXT,
        "@type": "sc:Dataset",
        "conformsTo": _VERSION,
        **{name: markup.get(name) for name in _COPIED},
        "description": dataset.description or dataset.title,
        "datePublished": when if len(when := str(markup.get("datePublished"))) >= 10 else None,
        "creator": [*map(_party, items(markup.get("creator")))],
        "publisher": [*map(_party, items(markup.get("publisher")))],
        "citeAs": bibtex.BIBTEX.writer(dataset).strip(),
        "distribution": [_file_object(keys[address], file) for address, file in files.items()],
        "recordSet": [_record_set(each, keys[each.file.download_url or ""], taken) for each in tables],
    }
    return dump(document)


def _key(name: str, taken: set[str]) -> str:
    """Make an id that is used once, and is a valid relative IRI."""
    key = stem = re.sub(r"[^A-Za-z0-9./_-]+", "_", name).strip("./")[:200] or "unnamed"
    number = 1
    while key in taken:
        key = f"{stem}_{(number := number + 1)}"
    taken.add(key)
    return key


def _party(given: Node) -> Node:
    return {"@type": f"sc:{given.get('@type')}", "name": given.get("name"), "url": given.get("@id")}


def _file_object(key: str, file: Distribution) -> Node:
    return {
        "@type": "cr:FileObject",
        "@id": key,
        "name": file.title or key,
        "contentUrl": file.download_url,
        "contentSize": None if file.size is None else f"{file.size} B",
        "encodingFormat": file.media_type or "application/octet-stream",
        "sha256": file.sha256,
    }


def _record_set(table: Table, file_key: str, taken: set[str]) -> Node:
    key = _key(re.sub(r"\.[A-Za-z]+$", "", table.name or file_key), taken)
    fields = [
        {
            "@type": "cr:Field",
            "@id": _key(f"{key}/{name.replace('/', '_')}", taken),
            "name": name,
            "dataType": _DATA_TYPES.get(kind, "sc:Text"),
            "source": {"fileObject": {"@id": file_key}, "extract": {"column": name}},
        }
        for name, kind in table.columns
    ]
    return {"@type": "cr:RecordSet", "@id": key, "name": key, "field": fields}


# It is read as the schema.org that it is.
CROISSANT = Format("croissant", "Croissant", "application/ld+json", "json", None, write, signposted=False)
