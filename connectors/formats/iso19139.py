"""ISO 19115 geographic metadata in the XML encoding of ISO 19139, read only."""

import re

from connectors.dataset import (
    Access,
    Agent,
    Dataset,
    Date,
    Distribution,
    Funding,
    Identifier,
    Instrument,
    License,
    Organisation,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats.elements import children, find_all, name_of, text_of
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.values import agents, dates, identifiers, places, rights, terms
from connectors.formats.values.text import line
from connectors.xml import Element

_HREF = "{http://www.w3.org/1999/xlink}href"
_RESOURCE = "identificationInfo/*"
_CITATION = f"{_RESOURCE}/citation/*"

_CREATOR_ROLES = frozenset({"author", "originator", "principalInvestigator", "owner"})
_CONTRIBUTOR_ROLES = {
    "custodian": "DataManager",
    "distributor": "Distributor",
    "editor": "Editor",
    "processor": "DataCurator",
    "rightsHolder": "RightsHolder",
    "sponsor": "Sponsor",
}
_DATES = {"publication": "Issued", "creation": "Created", "revision": "Updated"}
_SIDES = ("westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude")
_NAMES_DOI = re.compile(r"\bDOI\b|digital object identifier", re.I)


def _records(element: Element) -> list[Element]:
    return [element] if name_of(element) in ("MD_Metadata", "MI_Metadata") else []


def _read(record: Element) -> Dataset:
    levels = _values(record, "hierarchyLevel")
    dataset = Dataset(
        titles=[*map(Text, _values(record, f"{_CITATION}/title"))],
        descriptions=[*map(Text, _values(record, f"{_RESOURCE}/abstract"))],
        # The standard takes a record without a level to describe a dataset.
        resource_type_general=terms.general_type(levels) if levels else "Dataset",
        disciplines=[*map(Subject, _values(record, f"{_RESOURCE}/topicCategory"))],
        instruments=[*map(_instrument, record.iter("{*}MI_Instrument"))],
        languages=_values(record, f"{_RESOURCE}/language") or _values(record, "language"),
        formats=_values(record, "distributionInfo/*/distributionFormat/*/name")
        + _values(record, f"{_RESOURCE}/resourceFormat/*/name"),
        sizes=[f"{size} MB" for size in _values(record, "distributionInfo/*/transferOptions/*/transferSize")],
        version=_value(record, f"{_CITATION}/edition"),
    )
    dataset.titles += [Text(text, type="AlternativeTitle") for text in _values(record, f"{_CITATION}/alternateTitle")]
    dataset.descriptions += [Text(text, type="Other") for text in _values(record, f"{_RESOURCE}/purpose")]
    lineage = _values(record, "dataQualityInfo/*/lineage/*/statement")
    dataset.descriptions += [Text(text, type="Methods") for text in lineage]
    for add in (_add_identifiers, _add_links, _add_parties, _add_dates, _add_keywords, _add_rights, _add_extents):
        add(dataset, record)
    return dataset


def _content(holder: Element) -> str | None:
    """A property's value: the code, string, anchor or number that it holds."""
    inner = next(children(holder), holder)
    return line(inner.get("codeListValue")) or text_of(inner).strip() or _href(holder)


def _href(holder: Element) -> str | None:
    return next(children(holder), holder).get(_HREF)


def _values(element: Element, path: str) -> list[str]:
    return [value for each in find_all(element, path) if (value := _content(each))]


def _value(element: Element, path: str) -> str | None:
    return next(iter(_values(element, path)), None)


def _add_identifiers(dataset: Dataset, record: Element) -> None:
    codes = find_all(record, f"{_CITATION}/identifier/*/code")
    stated = [*map(_content, codes), *map(_href, codes), *_values(record, "dataSetURI")]
    dataset.identifiers = [Identifier(each, "") for each in stated if each]
    # It names the metadata file, and the dataset only if it is a persistent identifier.
    if known := identifiers.identifier(_value(record, "fileIdentifier")):
        (dataset.identifiers if known.scheme in ("DOI", "Handle") else dataset.alternate_identifiers).append(known)


def _add_links(dataset: Dataset, record: Element) -> None:
    options = [each for info in find_all(record, "distributionInfo") for each in info.iter("{*}onLine")]
    for link in (each for option in options for each in children(option)):
        address, name = identifiers.url(_value(link, "linkage")), _value(link, "name")
        if not address:
            continue
        if (doi := identifiers.doi(address)) and _NAMES_DOI.search(f"{name} {_value(link, 'protocol')}"):
            dataset.identifiers.append(Identifier(doi, "DOI"))
        elif _value(link, "function") == "download" or "download" in (_value(link, "protocol") or "").lower():
            dataset.distributions.append(Distribution(name, address))
        elif not dataset.landing_page and not doi:
            dataset.landing_page = address
        else:
            dataset.related.append(Related(Identifier(address, "URL")))


def _party(party: Element) -> Agent:
    person, organisation = _value(party, "individualName"), _value(party, "organisationName")
    ror = next(filter(None, map(_href, find_all(party, "organisationName"))), None)
    email = _value(party, "contactInfo/*/address/*/electronicMailAddress")
    if not person:
        return Agent(organisation or "", kind="Organizational", ror=ror, email=email)
    agent = Agent(person, kind="Personal", affiliations=[Organisation(organisation or "", ror)], email=email)
    links = [*map(_href, find_all(party, "individualName")), *_values(party, "contactInfo/*/onlineResource/*/linkage")]
    agent.orcid = agents.identify(Agent(person), [(each, None) for each in links]).orcid
    return agent


def _add_parties(dataset: Dataset, record: Element) -> None:
    creators: dict[str | None, Agent] = {}
    publishers: dict[str, Agent] = {}
    for party in find_all(record, f"{_CITATION}/citedResponsibleParty/*") + find_all(
        record, f"{_RESOURCE}/pointOfContact/*"
    ):
        agent, role = _party(party), _value(party, "role") or ""
        if role in _CREATOR_ROLES:
            creators.setdefault(line(agent.name), agent)
        elif role in ("publisher", "resourceProvider"):
            publishers.setdefault(role, agent)
        elif role == "pointOfContact":
            dataset.contacts.append(agent)
        elif role == "funder":
            dataset.funding.append(Funding(agent.name, agents.funder_identifier(agent.ror)))
        else:
            agent.role = _CONTRIBUTOR_ROLES.get(role, "Other")
            dataset.contributors.append(agent)
    dataset.creators = list(creators.values())
    dataset.contributors += map(Agent, _values(record, f"{_RESOURCE}/credit"))
    dataset.contacts = dataset.contacts or [*map(_party, find_all(record, "contact/*"))]
    if publisher := publishers.get("publisher") or publishers.get("resourceProvider"):
        employers = [each for each in publisher.affiliations if each.name]
        dataset.publisher = employers[0] if employers else Organisation(publisher.name, publisher.ror)


def _add_dates(dataset: Dataset, record: Element) -> None:
    for each in find_all(record, f"{_CITATION}/date/*"):
        if value := dates.iso_date(_value(each, "date")):
            dataset.dates.append(Date(value, _DATES.get(_value(each, "dateType") or "", "Other")))
    first = dataset.dates[0].value if dataset.dates else None
    dataset.year = dates.year_in(dates.date_of(dataset, "Issued") or dates.date_of(dataset, "Created") or first)


def _add_keywords(dataset: Dataset, record: Element) -> None:
    for group in find_all(record, f"{_RESOURCE}/descriptiveKeywords/*"):
        kind, scheme = _value(group, "type"), _value(group, "thesaurusName/*/title")
        for keyword in find_all(group, "keyword"):
            subject = Subject(_content(keyword) or "", scheme=scheme, uri=_href(keyword))
            (dataset.disciplines if kind == "discipline" else dataset.keywords).append(subject)
            if kind == "place":
                dataset.places.append(Place(subject.text))
            elif kind == "instrument":
                dataset.instruments.append(Instrument(subject.text, identifiers.identifier(subject.uri)))


def _instrument(element: Element) -> Instrument:
    code = _value(element, "identifier/*/code")
    known = identifiers.identifier(next(filter(None, map(_href, find_all(element, "identifier/*/code"))), code))
    name = _value(element, "citation/*/title") or code or _value(element, "type")
    return Instrument(name, known if known and known.scheme != identifiers.LOCAL else None)


def _add_rights(dataset: Dataset, record: Element) -> None:
    for constraints in find_all(record, f"{_RESOURCE}/resourceConstraints/*"):
        for each in find_all(constraints, "useLimitation") + find_all(constraints, "otherConstraints"):
            address = _href(each) or ""
            if "/LimitationsOnPublicAccess/" in address:  # INSPIRE's list
                dataset.access = Access.OPEN if address.endswith("/noLimitations") else Access.RESTRICTED
            else:
                rights.add_rights(dataset, [License(_content(each), address)])
        if {"restricted", "confidential", "private"} & set(_values(constraints, "accessConstraints")):
            dataset.access = Access.RESTRICTED


def _add_extents(dataset: Dataset, record: Element) -> None:
    for shape in find_all(record, f"{_RESOURCE}/extent/*/geographicElement/*"):
        box = places.box(*(_value(shape, side) for side in _SIDES))
        dataset.places.append(Place(_value(shape, "geographicIdentifier/*/code"), box=box))
        # EPSG:4326, the usual reference system, puts latitude first.
        dataset.places += [places.latitude_first(text_of(each)) for each in shape.iter("{*}posList")]
    for span in find_all(record, f"{_RESOURCE}/extent/*/temporalElement/*/extent/*"):
        instant = _value(span, "timePosition")
        start = _value(span, "beginPosition") or _value(span, "begin/*/timePosition") or instant
        dataset.periods.append(
            Period(start, _value(span, "endPosition") or _value(span, "end/*/timePosition") or instant)
        )


ISO_19139 = Format(
    "iso19139",
    "ISO 19139",
    "application/vnd.iso.19139+xml",
    "xml",
    Reader(Syntax.XML, _records, _read),
    namespace="http://www.isotc211.org/2005/gmd",
)
