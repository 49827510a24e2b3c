"""RIS, the tagged format of EndNote and its kin."""

import re
from collections import defaultdict

from connectors.dataset import Agent, Dataset, Date, Identifier, Organisation, Subject, Text
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.values import agents, dates, identifiers
from connectors.formats.values.text import line

Entry = dict[str, list[str]]

_TYPES = {
    "Dataset": "DATA",
    "Software": "COMP",
    "Image": "FIGURE",
    "Audiovisual": "VIDEO",
    "Sound": "SOUND",
    "Book": "BOOK",
    "BookChapter": "CHAP",
    "ConferencePaper": "CPAPER",
    "ConferenceProceeding": "CONF",
    "JournalArticle": "JOUR",
    "Dissertation": "THES",
    "Report": "RPRT",
    "Standard": "STAND",
}
_GENERAL_TYPES = {tag: general for general, tag in _TYPES.items()} | {"DBASE": "Dataset"}
_TAGGED = re.compile(r"\s*([A-Z][A-Z0-9])\s{1,2}[-–—](?:\s+(.*))?")


def _records(text: str) -> list[Entry]:
    entries: list[Entry] = []
    values = None
    for each in text.split("\n"):
        match = _TAGGED.fullmatch(each)
        if match and match[1] == "TY":
            entries.append(defaultdict(list))
        if match and entries:
            values = entries[-1][match[1]]
            values.append(match[2] or "")
        elif values:
            values[-1] += "\n" + each
    return entries


def _read(entry: Entry) -> Dataset:
    def every(*tags: str) -> list[str]:
        return [value.strip() for tag in tags for value in entry.get(tag, ()) if value.strip()]

    def first(*tags: str) -> str:
        return next(iter(every(*tags)), "")

    issued = "-".join(filter(None, first("DA", "Y1", "PY").split("/")[:3]))
    dataset = Dataset(
        identifiers=[Identifier(each, "DOI") for each in every("DO")],
        titles=[*map(Text, every("TI", "T1"))],
        descriptions=[*map(Text, every("AB", "N2"))],
        creators=[Agent(each.rstrip(",")) for each in every("AU", "A1")],
        contributors=[Agent(each.rstrip(",")) for each in every("A2", "A3", "A4", "ED")],
        publisher=Organisation(first("PB")),
        year=dates.year_in(first("PY", "Y1", "DA")),
        dates=[Date(issued, "Issued")],
        resource_type_general=_GENERAL_TYPES.get(first("TY").upper()),
        resource_type=first("M3"),
        keywords=[Subject(word) for each in every("KW") for word in each.split("\n")],
        languages=every("LA"),
        version=first("ET"),
    )
    for address in every("UR"):
        identifiers.add_address(dataset, address)
    return dataset


def _write(dataset: Dataset) -> str:
    published = dates.published_parts(dataset)
    address = identifiers.cite_as(dataset)
    fields = [
        ("TY", _TYPES.get(dataset.resource_type_general or "Dataset", "GEN")),
        ("TI", dataset.title),
        *(("AU", _name(each)) for each in dataset.creators),
        ("PY", f"{published[0]:04}" if published else None),
        ("DA", "/".join(f"{part:02}" for part in published) if len(published) > 1 else None),
        ("PB", dataset.publisher and dataset.publisher.name),
        ("ET", dataset.version),
        ("M3", dataset.resource_type),
        ("AB", line(dataset.description)),
        *(("KW", each.text) for each in dataset.keywords),
        ("LA", next(iter(dataset.languages), None)),
        ("DO", dataset.doi),
        ("UR", dataset.landing_page if dataset.doi and dataset.landing_page else address),
    ]
    return "".join(f"{tag}  - {value}\r\n" for tag, value in fields if value) + "ER  - \r\n"


def _name(agent: Agent) -> str:
    if parts := agents.name_parts(agent):
        return ", ".join(filter(None, parts))
    # A final comma keeps reference managers from taking an organisation's last word for a family name.
    return f"{agent.name}," if agents.is_organisation(agent) and "," not in agent.name else agent.name


RIS = Format(
    "ris",
    "RIS",
    "application/x-research-info-systems",
    "ris",
    Reader(Syntax.TEXT, _records, _read),
    _write,
    concatenates=True,
    signposted=False,
)
