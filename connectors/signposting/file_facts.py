"""What a repository's own documents say of its files beyond the common description: folders, originals, checksums."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

import msgspec

from connectors import rdf
from connectors.errors import FormatError
from connectors.headers import bare_type
from connectors.memory_limit import check_json
from connectors.signposting.checksums import Checksum, checksum
from connectors.signposting.discovery import Document
from connectors.signposting.parsing import FoundLink

_SPDX = "http://spdx.org/rdf/terms#"
_RDF_TYPES = (rdf.TURTLE, rdf.RDF_XML, rdf.JSON_LD, rdf.N_TRIPLES)
_OTHER_ALGORITHM = re.compile(rb"md5|sha[-_]?(1|224|384|512)", re.I)
_DATAVERSE_FILE = re.compile(r"/api/access/datafile/(\d+|:persistentId)$")
_TABLE = "text/tab-separated-values"


class Facts(msgspec.Struct):
    path: str | None = None
    size: int | None = None
    checksums: list[Checksum] = []
    # A table that Dataverse derived from an upload. Its stated size may leave out the line of column names.
    is_derived: bool = False
    original: FoundLink | None = None


def gather(items: list[FoundLink], documents: Iterable[Document]) -> tuple[dict[str, Facts], list[str]]:
    """Return what is known of the files by their unquoted URL, and remarks on what cannot be had."""
    facts: dict[str, Facts] = defaultdict(Facts)
    for document in documents:
        kind = bare_type(document.media_type)
        if kind in _RDF_TYPES and _OTHER_ALGORITHM.search(document.content):
            _add_checksums(facts, _in_rdf(document.content, kind))
        if kind.endswith("json") and (b'"checksum"' in document.content or _OTHER_ALGORITHM.search(document.content)):
            check_json(document.content)
            with suppress(ValueError, RecursionError):
                _from_json(facts, items, json.loads(document.content))
    remarks = []
    if lack_folders(items, facts):
        remarks.append("No export of this Dataverse lists its files, so they have no folders and were not checked.")
    for item in items:
        if bare_type(item.media_type) in (_TABLE, "") and _dataverse_id(item.href) and unquote(item.href) not in facts:
            facts[unquote(item.href)].is_derived = True
            if item.media_type:
                remarks.append(
                    f"{item.href} may be derived from an upload that no description names, and that is missing."
                )
    return dict(facts), remarks


def is_dataverse_export(document: Document) -> bool:
    return bare_type(document.media_type).endswith("json") and b'"dataFile"' in document.content


def lack_folders(items: list[FoundLink], facts: dict[str, Facts]) -> bool:
    """Tell whether these are files of a Dataverse whose own export, the only one with their folders, was not read."""
    return any(_dataverse_id(each.href) for each in items) and not any(each.path for each in facts.values())


def _add_checksums(facts: dict[str, Facts], found: Iterable[tuple[object, Checksum | None]]) -> None:
    for url, each in found:
        if each and isinstance(url, str):
            facts[unquote(url)].checksums.append(each)


def _in_rdf(content: bytes, media_type: str) -> Iterator[tuple[object, Checksum | None]]:
    """DCAT with `spdx:checksum`."""
    wanted = {rdf.DCAT.downloadURL.value, *(_SPDX + name for name in ("checksum", "algorithm", "checksumValue"))}
    said: dict[tuple[str, str], list[str]] = defaultdict(list)
    with suppress(FormatError):
        for each in rdf.stream(content, media_type, base="urn:x:"):
            if each.predicate.value in wanted:
                name = each.predicate.value.rpartition("#")[2]
                said[getattr(each.subject, "value", ""), name].append(getattr(each.object, "value", ""))
    for (subject, name), nodes in said.items():
        for node in nodes if name == "checksum" else ():
            algorithm = re.split("checksumAlgorithm_|[#/]", "".join(said.get((node, "algorithm"), ())[:1]))[-1]
            found = checksum(algorithm, "".join(said.get((node, "checksumValue"), ())[:1]))
            yield from ((url, found) for url in said.get((subject, "downloadURL"), [subject]))


def _from_json(facts: dict[str, Facts], items: list[FoundLink], document: Any) -> None:
    by_id = {found: item for item in items if (found := _dataverse_id(item.href))}
    by_key = {key: item for item in items for key in _invenio_keys(item.href)}
    for node in _objects(document):
        if isinstance(file := node.get("dataFile"), dict):
            if item := by_id.get(str(file.get("id"))) or by_id.get(str(file.get("persistentId"))):
                _from_dataverse(facts, item, node, file)
        elif isinstance(stated := node.get("checksum"), str) and (item := by_key.get(str(node.get("key")))):
            algorithm, _, value = stated.rpartition(":")
            _add_checksums(facts, [(item.href, checksum(algorithm or "md5", value))])
            facts[unquote(item.href)].size = _size(node.get("size"))
        elif "contentUrl" in node:  # schema.org and Croissant
            _add_checksums(facts, ((node["contentUrl"], checksum(name, value)) for name, value in node.items()))


def _from_dataverse(facts: dict[str, Facts], item: FoundLink, entry: dict[str, Any], file: dict[str, Any]) -> None:
    """Of an ingested table, the stated checksum is that of the upload, which `format=original` gives."""
    folder, name = entry.get("directoryLabel") or "", entry.get("label") or file.get("filename")
    stated = file["checksum"] if isinstance(file.get("checksum"), dict) else {"type": "md5", "value": file.get("md5")}
    checksums = list(filter(None, [checksum(stated.get("type"), stated.get("value"))]))
    own = facts[unquote(item.href)] = Facts(
        f"{folder}/{name}" if name else None, _size(file.get("filesize")), checksums
    )
    if any(file.get(key) for key in ("tabularData", "originalFileName", "originalFileFormat", "originalFileSize")):
        href = f"{item.href}{'&' if '?' in item.href else '?'}format=original"
        media_type, name = file.get("originalFileFormat"), file.get("originalFileName")
        is_usable = isinstance(media_type, str) and media_type.isascii() and media_type.isprintable()
        own.checksums, own.is_derived = [], True
        own.original = FoundLink("item", href, media_type if is_usable else None)
        facts[unquote(href)] = Facts(f"{folder}/{name or ''}", _size(file.get("originalFileSize")), checksums)


def _dataverse_id(url: str) -> str | None:
    if "/api/access/datafile/" not in url or not (found := _DATAVERSE_FILE.search(unquote(urlsplit(url).path))):
        return None
    return found[1] if found[1].isdecimal() else parse_qs(urlsplit(url).query).get("persistentId", [""])[0]


def _invenio_keys(url: str) -> list[str]:
    """InvenioRDM has `/files/KEY` and `/files/KEY/content`, and B2SHARE `/api/files/BUCKET/KEY`."""
    before, _, key = unquote(urlsplit(url).path).partition("/files/")
    if before.endswith("/api"):
        return [key.partition("/")[2]]
    return [key.removesuffix("/content") if "/api/" in before else key] if key else []


def _objects(document: Any) -> Iterator[dict[str, Any]]:
    waiting = [document]
    while waiting:
        if isinstance(value := waiting.pop(), dict):
            yield value
            waiting += value.values()
        elif isinstance(value, list):
            waiting += value


def _size(value: object) -> int | None:
    return value if isinstance(value, int) and value >= 0 else None
