"""PIDINST 1.0, the description of an instrument, read only. It maps as DataCite recommends."""

from connectors.dataset import Agent, Dataset, Date, Related, Subject, Text
from connectors.formats.datacite.xml_reader import typed_identifier
from connectors.formats.elements import find_all, name_of, text_at, text_of, texts_at
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.values import agents
from connectors.xml import Element

_RELATIONS = {"HasComponent": "HasPart", "IsComponentOf": "IsPartOf"}


def _records(element: Element) -> list[Element]:
    return [element] if name_of(element) == "instrument" else []


def _read(instrument: Element) -> Dataset:
    alternates = find_all(instrument, "alternateIdentifiers/alternateIdentifier")
    technical = texts_at(instrument, "description") + [
        f"Model: {each}" for each in texts_at(instrument, "model/modelName")
    ]
    subjects = texts_at(instrument, "instrumentTypes/instrumentType/instrumentTypeName")
    events = {each.get("dateType"): text_of(each) for each in find_all(instrument, "dates/date")}
    in_service = f"{events.get('Commissioned', '')}/{events.get('DeCommissioned', '')}".removesuffix("/")
    return Dataset(
        identifiers=[typed_identifier(each, "identifierType") for each in find_all(instrument, "identifier")],
        alternate_identifiers=[typed_identifier(each, "alternateIdentifierType") for each in alternates],
        landing_page=text_at(instrument, "landingPage"),
        titles=[*map(Text, texts_at(instrument, "name"))],
        descriptions=[Text(each, type="TechnicalInfo") for each in technical],
        creators=_organisations(instrument, "manufacturer", None),
        contributors=_organisations(instrument, "owner", "HostingInstitution"),
        dates=[Date(in_service, "Available")],
        resource_type_general="Instrument",
        keywords=[*map(Subject, subjects + texts_at(instrument, "measuredVariables/measuredVariable"))],
        related=[*map(_related, find_all(instrument, "relatedIdentifiers/relatedIdentifier"))],
    )


def _organisations(instrument: Element, name: str, role: str | None) -> list[Agent]:
    found = []
    for each in find_all(instrument, f"{name}s/{name}"):
        agent = Agent(
            text_at(each, f"{name}Name") or "", kind="Organizational", email=text_at(each, f"{name}Contact"), role=role
        )
        known = [(text_of(one), one.get(f"{name}IdentifierType")) for one in find_all(each, f"{name}Identifier")]
        found.append(agents.identify(agent, known))
    return found


def _related(element: Element) -> Related:
    relation = element.get("relationType", "")
    return Related(typed_identifier(element, "relatedIdentifierType"), _RELATIONS.get(relation, relation))


PIDINST = Format("pidinst", "PIDINST", "application/xml", "xml", Reader(Syntax.XML, _records, _read))
