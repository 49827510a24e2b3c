"""The text files of a bag: its declaration, `bag-info.txt`, manifests and `fetch.txt`."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from connectors.errors import FormatError

ACCESS_LABEL = "Access-Rights"
SOURCES_LABEL = "Source-Metadata"
ORIGINAL_NAMES = "original-names.json"
EMPTY_FOLDERS = "empty-folders.json"
PREMIS_FILE = "metadata/premis.xml"
MANIFEST_NAME = re.compile(r"(tag)?manifest-([^/]+)\.txt")

_LINE = re.compile(r"[^\r\n]+")
_ESCAPED = re.compile("%(25|0[AaDd])")
_ESCAPED_BEFORE_1_0 = re.compile("%(0[AaDd])")


@dataclass(frozen=True)
class Declaration:
    version: str
    encoding: str = "UTF-8"

    @property
    def is_strict(self) -> bool:
        return not self.version.startswith("0.")

    @property
    def info_file(self) -> str:
        return "package-info.txt" if self.version in ("0.93", "0.94", "0.95") else "bag-info.txt"


@dataclass(frozen=True)
class BagInfo:
    fields: list[tuple[str, str]]

    def get(self, label: str) -> str | None:
        return next((value for name, value in self.fields if name.lower() == label.lower()), None)


def write_declaration(version: str) -> bytes:
    return f"BagIt-Version: {version}\nTag-File-Character-Encoding: UTF-8\n".encode()


def write_info(fields: Iterable[tuple[str, str | None]]) -> bytes:
    """Leave out empty values, and keep each on one line so that no value can pass for a label."""
    lines = (f"{label}: {' '.join(value.split())}\n" for label, value in fields if value and value.strip())
    return "".join(lines).encode(errors="replace")


def manifest_line(path: str, checksum: str) -> bytes:
    """Paths are portable names, which hold nothing that needs escaping."""
    return f"{checksum}  {path}\n".encode()


def read_declaration(content: bytes) -> Declaration:
    if content.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise FormatError("bagit.txt starts with a byte-order mark. Save it as UTF-8 without one.")
    lines = list(_lines("bagit.txt", content, "UTF-8"))
    fields = BagInfo([(label.strip(), value.strip()) for label, _, value in (line.partition(":") for line in lines)])
    version, encoding = fields.get("BagIt-Version"), fields.get("Tag-File-Character-Encoding")
    if not version or not encoding:
        raise FormatError("bagit.txt must give BagIt-Version and Tag-File-Character-Encoding.")
    if not re.fullmatch(r"0\.9[3-7]|1\.0", version):
        raise FormatError(f"bagit.txt gives the BagIt version {version}. Versions 0.93 to 1.0 can be read.")
    declaration = Declaration(version, encoding)
    if declaration.is_strict and lines != [f"BagIt-Version: {version}", f"Tag-File-Character-Encoding: {encoding}"]:
        raise FormatError("bagit.txt must be exactly two lines, each with one space after the colon and none before.")
    return declaration


def read_info(content: bytes, declaration: Declaration) -> BagInfo:
    name, fields = declaration.info_file, list[tuple[str, list[str]]]()
    for line in _lines(name, content, declaration.encoding):
        label, colon, value = line.partition(":")
        if line[0] in " \t" and fields:
            fields[-1][1].append(line.strip())
        elif not colon or not label.strip():
            raise FormatError(f"{name} has a line that is not 'Label: value': {line[:80]!r}.")
        elif declaration.is_strict and label != label.strip():
            raise FormatError(f"{name} has white space around the label {label.strip()[:80]!r}.")
        else:
            fields.append((label.strip(), [value.strip()]))
    return BagInfo([(label, " ".join(parts).strip()) for label, parts in fields])


def read_manifest(name: str, content: bytes, declaration: Declaration) -> Iterator[tuple[str, str]]:
    """Yield each path, as written but unescaped, with its checksum in lower case."""
    for line in _lines(name, content, declaration.encoding):
        if not (entry := re.fullmatch(r"[ \t]*([0-9A-Fa-f]+)[ \t]+(.+)", line)):
            raise FormatError(f"{name} has a line that is not a checksum and a path: {line[:80]!r}.")
        yield _unescaped(entry[2], declaration), entry[1].lower()


def read_fetch(content: bytes, declaration: Declaration) -> Iterator[str]:
    """Yield the paths. The URLs are never followed."""
    for line in _lines("fetch.txt", content, declaration.encoding):
        if not (entry := re.fullmatch(r"[A-Za-z][\w+.-]*:\S+[ \t]+(?:\d+|-)[ \t]+(.+)", line)):
            raise FormatError(f"fetch.txt has a line that is not a URL, a length and a path: {line[:80]!r}.")
        yield _unescaped(entry[1], declaration)


def _unescaped(path: str, declaration: Declaration) -> str:
    escaped = _ESCAPED if declaration.is_strict else _ESCAPED_BEFORE_1_0
    return escaped.sub(lambda found: chr(int(found[1], 16)), path)


def _lines(name: str, content: bytes, encoding: str) -> Iterator[str]:
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        raise FormatError(f"{name} is not written in {encoding}, the encoding it has to be in.") from error
    except (LookupError, ValueError) as error:
        raise FormatError(f"bagit.txt names the unknown character encoding {encoding!r}.") from error
    return (line[0] for line in _LINE.finditer(text.removeprefix("\ufeff")) if line[0].strip())
