"""Reading BibTeX, with LaTeX turned into text."""

import re

from connectors.dataset import Agent, Dataset, Date, Identifier, License, Organisation, Subject, Text
from connectors.errors import FormatError
from connectors.formats.bibtex.latex import to_text
from connectors.formats.values import dates, identifiers, rights, terms

Entry = tuple[str, dict[str, str]]

_ENTRY = re.compile(r"^[ \t]*@[A-Za-z]+\s*[{(]", re.M)
_VERBATIM_NOISE = re.compile(r"\\url\b|[\\{}]")


def records(text: str) -> list[Entry]:
    if not _ENTRY.search(text) or text.startswith(("@prefix", "@base", "PREFIX", "TY ")):
        return []
    from bibtexparser.entrypoint import parse_string
    from bibtexparser.library import Library
    from bibtexparser.middlewares import RemoveEnclosingMiddleware
    from bibtexparser.model import Entry as ParsedEntry

    library = parse_string(text.replace("\xa0", " "))
    entries = list(library.entries)
    for block in library.failed_blocks:
        # A repeated key or field is untidy, but the entry is whole.
        if not isinstance(repeated := block.ignore_error_block, ParsedEntry):
            raise FormatError(
                f"The BibTeX entry on line {(block.start_line or 0) + 1} is broken. Check its braces and quotes."
            )
        entries += RemoveEnclosingMiddleware().transform(Library([repeated])).entries
    entries.sort(key=lambda each: each.start_line or 0)
    return [(each.entry_type, {field.key.lower(): str(field.value) for field in each.fields}) for each in entries]


def read(entry: Entry) -> Dataset:
    kind, fields = entry

    def text(*keys: str) -> str:
        # In TeX a line break is only a space.
        return to_text(" ".join(next(filter(None, map(fields.get, keys)), "").split()))

    dataset = Dataset(
        identifiers=[Identifier(_VERBATIM_NOISE.sub("", fields.get("doi", "")), "DOI")],
        alternate_identifiers=[Identifier(text("isbn"), "ISBN")],
        titles=[Text(text("title")), Text(text("subtitle"), type="Subtitle")],
        descriptions=[Text(text("abstract"))],
        creators=_agents(fields.get("author", ""), None),
        contributors=_agents(fields.get("editor", ""), "Editor"),
        publisher=Organisation(text("publisher", "institution", "school", "organization")),
        year=dates.year_in(text("year", "date")),
        dates=[Date(text("date") or _issued(text("year"), text("month"), text("day")), "Issued")],
        resource_type_general=terms.general_type([kind, text("type")]),
        resource_type=terms.specific_type([text("type")]),
        keywords=[*map(Subject, re.split("[,;]", text("keywords", "keyword")))],
        languages=[text("language", "langid")],
        version=text("version", "edition"),
    )
    for key in ("url", "howpublished"):
        identifiers.add_address(dataset, identifiers.url(_VERBATIM_NOISE.sub("", fields.get(key, ""))))
    rights.add_rights(dataset, [License(text("license", "copyright"))])
    return dataset


def _issued(year: str, month: str, day: str) -> str:
    number = month if month.isdigit() else dates.month_number(month)
    return "-".join(filter(None, [year, str(number), day])) if number else year


def _agents(names: str, role: str | None) -> list[Agent]:
    from bibtexparser.middlewares.names import parse_single_name_into_parts, split_multiple_persons_names

    found = []
    for name in split_multiple_persons_names(names):
        parts = parse_single_name_into_parts(name, strict=False)
        given, family = to_text(" ".join(parts.first)), to_text(" ".join(parts.von + parts.last))
        if name.count(",") > 2 or not given:  # one word, or braced as a whole
            found.append(Agent("" if name == "others" else to_text(name), role=role))
        else:
            whole = ", ".join([family, given, *map(to_text, parts.jr)])
            found.append(Agent(whole, given, family, "Personal", role=role))
    return found
