"""The Citation File Format, known by its file name CITATION.cff."""

import difflib
import re
from typing import TYPE_CHECKING

from connectors.dataset import Agent, Dataset, Date, Identifier, License, Organisation, Related, Subject, Text
from connectors.errors import FormatError
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.json_values import Node, node, nodes, pruned, string, strings
from connectors.formats.values import agents, dates, identifiers

if TYPE_CHECKING:
    import yaml

_MARK = re.compile(r"""^ *["']?cff-version["']? *:""", re.M)
_LISTS = ("authors", "contact", "identifiers", "references")
_TEXTS = ("title", "abstract", "version", "doi", "date-released", "license-url", "type", "url")
_KEYS = (*_LISTS, *_TEXTS, "license", "keywords", "preferred-citation", "repository-code")
_OTHER_KEYS = ("cff-version", "message", "commit", "repository", "repository-artifact")
_NAME_PARTS = ("name", "family-names", "given-names", "alias")
_TYPES = {"dataset": "Dataset", "software": "Software"}


def parse(text: str) -> Node:
    """Read the YAML, or say on which line it is at fault. Every value stays text, so version 1.10 is not 1.1."""
    import yaml

    loader = None
    try:
        loader = yaml.BaseLoader(text)
        top = loader.get_single_node()
        if not isinstance(top, yaml.MappingNode):
            raise FormatError("Line 1: A citation file is a list of keys, such as title and authors.")
        _check(top)
        document: Node = loader.construct_document(top)
    except yaml.MarkedYAMLError as error:
        # An open quote or bracket is noticed only further down, so where it began tells more.
        unclosed = error.context_mark and re.search("flow|quoted|simple key", error.context or "")
        mark = error.context_mark if unclosed else error.problem_mark
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise FormatError(f"Line {mark.line + 1 if mark else 1}: This is not valid YAML: {cause}.") from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise FormatError(f"Line {line}: YAML does not allow control characters.") from error
    except RecursionError:
        raise FormatError(f"Line {loader.line + 1 if loader else 1}: The YAML is nested too deeply.") from None
    return document


def _check(top: "yaml.MappingNode") -> None:
    seen = set()
    for key, value in top.value:
        name = str(key.value)
        if name in seen:
            raise _fault(key, f"{name} is given twice.")
        seen.add(name)
        if name not in (*_KEYS, *_OTHER_KEYS) and (meant := difflib.get_close_matches(name.lower(), _KEYS, 1, 0.85)):
            raise _fault(key, f"There is no key {name}. Did you mean {meant[0]}?")
        if name in _TEXTS and value.id != "scalar":
            raise _fault(key, f"{name} must be one text. If it holds a colon or a bracket, put it in quotes.")
        if name in _LISTS and value.id != "sequence" and value.value:
            raise _fault(key, f"{name} must be a list, with a dash before each entry.")
        for person in value.value if name in ("authors", "contact") else ():
            stated = {str(part.value) for part, text in person.value if text.value} if person.id == "mapping" else ()
            if not set(stated) & {*_NAME_PARTS, *(["email"] if name == "contact" else [])}:
                raise _fault(person, f"Each entry of {name} needs family-names and given-names, or a name.")


def _fault(at: "yaml.Node", message: str) -> FormatError:
    return FormatError(f"Line {at.start_mark.line + 1}: {message}")


def _records(text: str) -> list[Node]:
    return [parse(text)] if _MARK.search(text) else []


def read(item: Node) -> Dataset:
    own = [_identifier(each) for each in nodes(item.get("identifiers"), "value")]
    return Dataset(
        identifiers=[Identifier(each, "DOI") for each in strings(item.get("doi"))]
        + [each for each in own if each.scheme == "DOI"],
        alternate_identifiers=[each for each in own if each.scheme != "DOI"],
        landing_page=string(item.get("url")),
        titles=[*map(Text, strings(item.get("title")))],
        descriptions=[*map(Text, strings(item.get("abstract")))],
        creators=[*map(_agent, nodes(item.get("authors")))],
        contacts=[*map(_agent, nodes(item.get("contact")))],
        dates=[Date(each, "Issued") for each in strings(item.get("date-released"))],
        resource_type_general=_TYPES.get((string(item.get("type")) or "").lower()),
        keywords=[*map(Subject, strings(item.get("keywords")))],
        related=[
            *_related([node(item.get("preferred-citation"))], "IsDescribedBy"),
            *_related(nodes(item.get("references")), "References"),
            *_related([{"url": item.get("repository-code")}], "IsSupplementedBy"),
        ],
        licenses=[License(spdx=each) for each in strings(item.get("license")) if each]
        or [License(uri=each) for each in strings(item.get("license-url"))],
        version=string(item.get("version")),
    )


def _identifier(given: Node) -> Identifier:
    kind = (string(given.get("type")) or "").upper()
    return Identifier(string(given.get("value")) or "", kind if kind in ("DOI", "URL", "SWH") else "")


def _agent(given: Node) -> Agent:
    family = " ".join(filter(None, strings([given.get("name-particle"), given.get("family-names")])))
    first, suffix = string(given.get("given-names")), string(given.get("name-suffix"))
    is_person = bool(family or first or given.get("orcid") or given.get("affiliation"))
    spelled = ", ".join(filter(None, (family, first, suffix)))
    agent = Agent(
        spelled or string(given.get("name") or given.get("alias")) or "",
        first if family else None,
        family or None,
        "Personal" if is_person else "Organizational" if given.get("name") else None,
        affiliations=[*map(Organisation, strings(given.get("affiliation")))],
        email=string(given.get("email")),
    )
    return agents.identify(agent, [(string(given.get("orcid")), "ORCID")])


def _related(works: list[Node], relation: str) -> list[Related]:
    found = (identifiers.identifier(string(each.get("doi") or each.get("url"))) for each in works)
    return [Related(each, relation) for each in found if each and each.scheme != identifiers.LOCAL]


def _write(dataset: Dataset) -> str:
    import yaml

    published = dates.published(dataset) or ""
    spdx = [each.spdx for each in dataset.licenses if each.spdx]
    is_software = dataset.resource_type_general == "Software"
    document = {
        "cff-version": "1.2.0",
        "message": f"If you use this {'software' if is_software else 'dataset'}, please cite it as below.",
        "type": "software" if is_software else "dataset",
        "title": dataset.title or "Untitled",
        # The format insists on an author, and has this word for none.
        "authors": _people(dataset.creators) or [{"name": "anonymous"}],
        "contact": _people(dataset.contacts),
        "doi": dataset.doi,
        "url": dataset.landing_page,
        "version": dataset.version,
        "date-released": published[:10] if re.match(r"\d{4}-\d\d-\d\d", published) else None,
        "license": spdx[0] if len(spdx) == 1 else spdx,
        "license-url": next((each.uri for each in dataset.licenses if not each.spdx), None),
        "keywords": list(dict.fromkeys(each.text for each in dataset.keywords)),
        "abstract": dataset.description,
    }
    return yaml.safe_dump(pruned(document), allow_unicode=True, sort_keys=False, width=120)


def _people(listed: list[Agent]) -> list[Node]:
    people = []
    for each in listed:
        person: Node = {"name": each.name}
        if parts := agents.name_parts(each):
            affiliation = "; ".join(place.name for place in each.affiliations)
            person = {"family-names": parts[0], "given-names": parts[1], "affiliation": affiliation}
        people.append(person | {"orcid": each.orcid and identifiers.orcid_url(each.orcid), "email": each.email})
    return people


CFF = Format("cff", "CITATION.cff", "text/plain", "cff", Reader(Syntax.TEXT, _records, read), _write, signposted=False)
