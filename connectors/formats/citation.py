"""A finished citation, as plain text, in the styles that readers ask for most."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from connectors.dataset import Agent, Dataset
from connectors.errors import FormatError
from connectors.formats import journal_styles
from connectors.formats.tidy import tidy
from connectors.formats.values import agents, identifiers
from connectors.formats.values.terms import as_words

_KINDS = {"Dataset": "Data set", "Software": "Computer software", "Other": None}


@dataclass(frozen=True)
class Style:
    label: str
    render: Callable[[Dataset], str]


def cite(dataset: Dataset, style: str = "apa") -> str:
    """Write a dataset's citation as plain text, in one of `STYLES` or in a journal's CSL style."""
    if style in STYLES:
        return STYLES[style].render(tidy(dataset))
    if not journal_styles.exists(style):
        raise FormatError(f"There is no citation style {style}. Use {', '.join(STYLES)} or a CSL style such as nature.")
    return journal_styles.cite(dataset, style)


def _apa(dataset: Dataset) -> str:
    names = [_with_initials(each, " ") for each in dataset.creators]
    authors = f"{', '.join(names[:19])}, . . . {names[-1]}" if len(names) > 20 else _listed(names, ", & ")
    kind, year = _kind(dataset), f"({dataset.year or 'n.d.'})"
    title = _spaced(_title(dataset), dataset.version and f"(Version {dataset.version})", kind and f"[{kind}]")
    opening = [authors, year, title] if names else [title, year]
    publisher = _publisher(dataset)
    return _spaced(_sentences(*opening, None if publisher == authors else publisher), identifiers.cite_as(dataset))


def _datacite(dataset: Dataset) -> str:
    authors = "; ".join(map(_family_first, dataset.creators))
    lead = _spaced(authors, dataset.year and f"({dataset.year})")
    kind = dataset.resource_type_general
    rest = _sentences(
        _title(dataset), dataset.version and f"V. {dataset.version}", _publisher(dataset), kind and f"({kind})"
    )
    return _spaced(lead and f"{lead}:", rest, identifiers.cite_as(dataset))


def _harvard(dataset: Dataset) -> str:
    names = [_with_initials(each, "") for each in dataset.creators]
    authors = f"{names[0]} et al." if len(names) > 3 else _listed(names, " and ")
    year, title = f"({dataset.year or 'no date'})", f"‘{_title(dataset)}’"
    opening = _spaced(authors, year, title) if names else _spaced(title, year)
    address = identifiers.cite_as(dataset)
    version = dataset.version and f"Version {dataset.version}"
    return _sentences(opening, version, _publisher(dataset), address and f"Available at: {address}")


def _chicago(dataset: Dataset) -> str:
    names = [*map(_family_first, dataset.creators[:1]), *map(_given_first, dataset.creators[1:])]
    authors = f"{', '.join(names[:3])}, et al." if len(names) > 6 else _listed(names, ", and ")
    year, title = str(dataset.year or "n.d."), f"“{_sentences(_title(dataset))}”"
    opening = _spaced(_sentences(authors, year), title) if names else _spaced(title, _sentences(year))
    version = dataset.version and f"Version {dataset.version}"
    return _spaced(opening, _sentences(version, _publisher(dataset), identifiers.cite_as(dataset)))


def _title(dataset: Dataset) -> str:
    return dataset.title or "Untitled"


def _publisher(dataset: Dataset) -> str | None:
    return dataset.publisher and dataset.publisher.name


def _kind(dataset: Dataset) -> str | None:
    general = dataset.resource_type_general or "Dataset"
    return _KINDS.get(general, as_words(general))


def _with_initials(agent: Agent, gap: str) -> str:
    parts = agents.name_parts(agent)
    if not parts:
        return agent.name
    words = re.findall(r"[^\s.]+(?:\.-[^\s.]+)*", parts[1])
    initials = gap.join("-".join(f"{half[0]}." for half in word.split("-") if half) for word in words)
    return f"{parts[0]}, {initials}" if initials else parts[0]


def _family_first(agent: Agent) -> str:
    return ", ".join(filter(None, agents.name_parts(agent) or [agent.name]))


def _given_first(agent: Agent) -> str:
    return _spaced(*reversed(agents.name_parts(agent) or [agent.name]))


def _listed(names: list[str], last_separator: str) -> str:
    return last_separator.join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _spaced(*parts: object) -> str:
    return " ".join(str(part) for part in parts if part)


def _sentences(*parts: str | None) -> str:
    return " ".join(part if part.endswith((".", "?", "!")) else f"{part}." for part in parts if part)


STYLES = {
    "apa": Style("APA", _apa),
    "datacite": Style("DataCite", _datacite),
    "harvard": Style("Harvard", _harvard),
    "chicago": Style("Chicago", _chicago),
}
