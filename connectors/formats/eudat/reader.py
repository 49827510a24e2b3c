"""EUDAT's schemas descend from DataCite's, so this is the DataCite reader plus what they add."""

from connectors.dataset import Agent, Dataset, Instrument, Period
from connectors.formats.datacite import kernel, xml_reader
from connectors.formats.elements import children, find_all, name_of, text_of, texts_at
from connectors.formats.values import identifiers, terms
from connectors.xml import Element

_OWN_WRAPPERS = frozenset(
    {
        *("identifiers", "publishers", "resourceTypes", "instruments", "keywords", "disciplines", "languages"),
        *("contacts", "spatialCoverages", "temporalCoverages"),
    }
)
_WRAPPERS = xml_reader.WRAPPERS | _OWN_WRAPPERS


def records(element: Element) -> list[Element]:
    if name_of(element) != "resource" or "datacite.org" in element.tag:
        return []
    is_eudat = "eudat.eu" in element.tag or any(
        name_of(each) in ("identifiers", "publishers") for each in children(element)
    )
    return [element] if is_eudat else []


def read(resource: Element) -> Dataset:
    dataset = xml_reader.walk(resource, _HANDLERS, _WRAPPERS)
    for date in dataset.dates:
        date.type = "Available" if date.type == "Embargo" else date.type
    if not dataset.resource_type_general:
        types = texts_at(resource, "resourceTypes/resourceType")
        dataset.resource_type_general, dataset.resource_type = terms.general_type(types), terms.specific_type(types)
    return kernel.complete(dataset)


def _community(dataset: Dataset, element: Element) -> None:
    dataset.community = text_of(element)


def _instrument(dataset: Dataset, element: Element) -> None:
    known = identifiers.identifier(element.get("instrumentIdentifier"), element.get("instrumentIdentifierType"))
    dataset.instruments.append(Instrument(text_of(element), known))


def _contact(dataset: Dataset, element: Element) -> None:
    text = text_of(element)
    dataset.contacts.append(Agent(text, email=identifiers.email(text)))


def _period(dataset: Dataset, element: Element) -> None:
    start, end = (text_of(next(iter(find_all(element, name)), None)) for name in ("startDate", "endDate"))
    first, *others = texts_at(element, "span") or [element.text or ""]
    dataset.periods += [Period(start, end, first), *(Period(text=each) for each in others)]


_HANDLERS: dict[str, xml_reader.Handler] = xml_reader.HANDLERS | {
    "keyword": lambda d, e: d.keywords.append(xml_reader.subject(e, "keywordScheme")),
    "discipline": lambda d, e: d.disciplines.append(xml_reader.subject(e, "disciplineScheme")),
    "community": _community,
    "instrument": _instrument,
    "contact": _contact,
    "spatialCoverage": xml_reader.location,
    "temporalCoverage": _period,
}
