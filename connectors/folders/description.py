"""What a folder's own files say about it, as the fields of a publication. Form and command both read it here."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from connectors import formats, xml
from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.folders import publication_fields, readme
from connectors.formats import cff, datapackage, ro_crate, zenodo
from connectors.formats.json_values import Node
from connectors.formats.tidy import tidy
from connectors.formats.values import dates, identifiers, licenses
from connectors.formats.values.html_text import without_html
from connectors.text import decode

MAX_BYTES = 8 * 1024 * 1024
_README_CHARACTERS = 20_000

_ORCID = re.compile(r"""^[^#\n]*?(?:\borcid["']?[ \t]*:[ \t]*["']?|(?=https?://orcid\.org/\d))([^"'\n,<}#]+)""", re.M)
_DATE = re.compile(
    r"""^[^#\n]*?\b(date-released|publication_date|embargo_date)["']?[ \t]*:[ \t]*["']?([^"'\n,}#]+)""", re.M
)
_ACCESS = re.compile(r'"access_right"\s*:\s*"(?!\s*(?:open|embargoed|restricted|closed)\s*")([^"]*)', re.I)
_NOTHING = ("", "null", "~")


@dataclass
class Description:
    """`fields` are by the API's names. A fault names its file and line, and nothing is taken from that file."""

    fields: dict[str, Any] = field(default_factory=dict)
    # The file that each field came from.
    sources: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    # What a file says and a publication has no place for.
    notes: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(self.sources.values()))

    def fill(self, name: str, fields: dict[str, Any]) -> None:
        for key, value in fields.items():
            if value and key not in self.fields:
                self.fields[key], self.sources[key] = value, name


def describe(names: Iterable[str], read: Callable[[str, int], bytes]) -> Description:
    """Read the files at the top of a folder. The first of `READERS` that gives a field wins, and the README is last.

    `read` gives at most that many bytes from the start of the named file.
    """
    present, found = {name.lower(): name for name in names}, Description()
    for name in filter(None, map(present.get, READERS)):
        try:
            dataset = _read(name, read(name, MAX_BYTES + 1))
        except FormatError as error:
            cause = str(error)
            found.faults.append(f"{name}, l{cause[1:]}" if cause.startswith("Line ") else f"{name}: {cause}")
            continue
        found.fill(name, publication_fields.of(dataset))
        if len(dataset.licenses) > 1 and found.sources.get("license") == name:
            found.notes.append(f"{name} gives several licences, and a publication has one: {found.fields['license']}.")
    if name := next(filter(None, map(present.get, readme.NAMES)), ""):
        title, summary = readme.title_and_summary(_lenient(read(name, _README_CHARACTERS * 4))[:_README_CHARACTERS])
        found.fill(name, {"title": title, "description": summary})
    return found


def _read(name: str, content: bytes) -> Dataset:
    if len(content) > MAX_BYTES:
        raise FormatError(f"It is read only up to {MAX_BYTES // 2**20} MiB.")
    is_xml = name.lower().endswith(".xml")
    text = (_lenient(content) if is_xml else decode(content)).replace("\r\n", "\n").replace("\r", "\n")
    text = unicodedata.normalize("NFC", text)
    dataset = READERS[name.lower()](text, content)
    for each in dataset.descriptions:
        each.text = without_html(each.text)
    dataset = tidy(dataset)
    for position, fault in _faults(text, dataset):
        raise FormatError(f"Line {text.count(chr(10), 0, max(position, 0)) + 1}: {fault}")
    return dataset


def _faults(text: str, dataset: Dataset) -> Iterator[tuple[int, str]]:
    """Find the values that a lenient reader would drop, each with its position."""
    people = (*dataset.creators, *dataset.contributors, *dataset.contacts)
    stated = [(each.start(1), each[1].strip()) for each in _ORCID.finditer(text)]
    for position, orcid in [*stated, *((text.find(each.orcid), each.orcid) for each in people if each.orcid)]:
        if orcid not in _NOTHING and not any(map(identifiers.orcid, (orcid, re.split(r"[\s)\]]", orcid)[0]))):
            yield position, f"{orcid} is not an ORCID iD; check its digits."
    for match in _DATE.finditer(text):
        if match[2].strip() not in _NOTHING and not _is_clear_date(match[2].strip()):
            yield match.start(2), f"{match[1]} must be a date such as 2030-01-31, and is {match[2].strip()}."
    for match in _ACCESS.finditer(text):
        yield match.start(1), f"access_right must be open, embargoed, restricted or closed, and is {match[1]}."
    usable = [each for each in dataset.licenses if each.uri or licenses.known_license(each.spdx or "")]
    if dataset.licenses and not usable:
        given = dataset.licenses[0].spdx or dataset.licenses[0].name or ""
        position = text.find(given, max(text.lower().find("licen"), 0))
        yield position, f"{given} is no SPDX identifier, such as CC-BY-4.0. Give one, or the licence's URL."


def _is_clear_date(text: str) -> bool:
    """Of 01/02/2030 a reader keeps only the year, which would end an embargo early."""
    read = dates.iso_date(text)
    return bool(read) and (read == text or not str(read).isdecimal())


def _lenient(content: bytes) -> str:
    try:
        return decode(content)
    except FormatError as error:
        cut_inside_character = getattr(error.__context__, "reason", "").endswith(("end of data", "truncated data"))
        return content.decode("utf-8" if cut_inside_character else "cp1252", errors="ignore")


def _json(text: str, *lists: str) -> Node:
    try:
        document = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise FormatError(f"Line {error.lineno}: This is not valid JSON: {error.msg}.") from error
    except (RecursionError, ValueError):
        raise FormatError("Line 1: The JSON is nested too deeply, or has a number that is too long.") from None
    if not isinstance(document, dict):
        raise FormatError("Line 1: It must be a JSON object, in braces.")
    for key in lists:
        if not isinstance(document.get(key) or [], list):
            line = text.count("\n", 0, max(text.find(f'"{key}"'), 0)) + 1
            raise FormatError(f"Line {line}: {key} must be a list, in square brackets.")
    return document


def _package(text: str, _: bytes) -> Dataset:
    # Its name is a slug, and the README has a better title.
    return datapackage.read(_json(text, "contributors", "licenses", "keywords") | {"name": None})


def _crate(text: str, _: bytes) -> Dataset:
    roots = ro_crate.reader.records(_json(text, "@graph"))
    if not roots:
        raise FormatError("Line 1: Its @graph lacks the entry ro-crate-metadata.json, or the dataset that is about.")
    return ro_crate.reader.read(roots[0])


def _datacite(text: str, content: bytes) -> Dataset:
    try:
        return formats.read(content, "datacite")
    except FormatError as error:
        # The reader skips leading blank lines, which its own count of lines then lacks.
        skipped = text[: len(text) - len(text.lstrip())].count("\n")
        line = getattr(error.__cause__, "lineno", 1) + skipped
        raise FormatError(f"Line {line}: {xml.clean(re.sub(r', line .*', '.', str(error)))}") from error


READERS: dict[str, Callable[[str, bytes], Dataset]] = {
    "citation.cff": lambda text, _: cff.read(cff.parse(text)),
    "datapackage.json": _package,
    "ro-crate-metadata.json": _crate,
    ".zenodo.json": lambda text, _: zenodo.read(zenodo.deposit_in(_json(text, "creators", "contributors"))),
    "datacite.xml": _datacite,
}
