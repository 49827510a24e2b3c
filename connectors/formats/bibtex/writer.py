"""Writing an entry that both BibTeX and biblatex accept."""

import re
import unicodedata

from connectors.dataset import Agent, Dataset
from connectors.formats.bibtex.latex import escape
from connectors.formats.values import agents, dates, identifiers, licenses
from connectors.formats.values.text import line

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_UNSAFE_VERBATIM = re.compile(r"[\\{}]")
_SEPARATOR = re.compile(r",|(?:^| )and(?: |$)", re.I)


def write(dataset: Dataset) -> str:
    """Always `@misc`: classic styles know no `@dataset`, and other types need fields that a dataset lacks."""
    published = dates.published_parts(dataset)
    doi = dataset.doi if dataset.doi and not _UNSAFE_VERBATIM.search(dataset.doi) else None
    fields = {
        "author": " and ".join(map(_name, dataset.creators)),
        # The inner braces keep a style from changing the capitals.
        "title": dataset.title and f"{{{escape(dataset.title)}}}",
        "year": f"{published[0]:04}" if published else None,
        "publisher": _escaped(dataset.publisher and dataset.publisher.name),
        "version": _escaped(dataset.version),
        "type": _escaped(dataset.resource_type_general),
        "doi": doi,
        "url": dataset.landing_page if doi and dataset.landing_page else identifiers.cite_as(dataset),
        "keywords": _escaped(", ".join(each.text for each in dataset.keywords)),
        "copyright": _escaped(next(map(licenses.label, dataset.licenses), None)),
        "abstract": _escaped(line(dataset.description)),
    }
    lines = [f"  {key} = {{{value}}},\n" for key, value in fields.items() if value]
    if len(published) > 1:
        lines.append(f"  month = {_MONTHS[published[1] - 1]},\n")
    return f"@misc{{{_key(dataset)},\n{''.join(lines)}}}\n"


def _escaped(text: str | None) -> str | None:
    return text and escape(text)


def _name(agent: Agent) -> str:
    parts = agents.name_parts(agent)
    if parts and parts[1]:
        return ", ".join(f"{{{escape(part)}}}" if _SEPARATOR.search(part) else escape(part) for part in parts)
    # Braces keep a name whole; an unmarked one is split by BibTeX's own rule, which suits people.
    is_whole = parts or agents.is_organisation(agent) or _SEPARATOR.search(agent.name)
    return f"{{{escape(agent.name)}}}" if is_whole else escape(agent.name)


def _key(dataset: Dataset) -> str:
    """First author, year and the title's first long word, such as `muller2024river`."""
    author = next(((agents.name_parts(each) or (each.name,))[0] for each in dataset.creators), "")
    long_words = [word for word in _words(dataset.title or "") if len(word) > 3]
    return "".join([*_words(author)[-1:], str(dataset.year or ""), *long_words[:1]]) or "dataset"


def _words(text: str) -> list[str]:
    return re.findall("[a-z0-9]+", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower())
