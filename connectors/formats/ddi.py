"""DDI Codebook 2.5, read only. The study is in `stdyDscr`; `docDscr` describes the XML file itself."""

from connectors.dataset import (
    Agent,
    Dataset,
    Date,
    Funding,
    Identifier,
    License,
    Organisation,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats.elements import find_all, language_of, name_of, text_at, text_of, texts_at
from connectors.formats.format import Format, Reader, Syntax
from connectors.formats.values import agents, dates, identifiers, places, rights
from connectors.formats.values.text import line, unique
from connectors.xml import Element

_TITLES = {"titl": None, "parTitl": "TranslatedTitle", "subTitl": "Subtitle", "altTitl": "AlternativeTitle"}
_DATES = {"distStmt/distDate": "Issued", "prodStmt/prodDate": "Created", "distStmt/depDate": "Submitted"}
_CONTRIBUTORS = {
    "citation/rspStmt/othId": None,
    "citation/prodStmt/producer": "Producer",
    "citation/distStmt/depositr": "Other",
    "method/dataColl/dataCollector": "DataCollector",
}
_RELATIONS = {"relPubl": "IsReferencedBy", "relMat": "IsDocumentedBy", "relStdy": None, "othRefs": "References"}
_RIGHTS = ("dataAccs/useStmt/conditions", "dataAccs/useStmt/restrctn", "citation/prodStmt/copyright")


def _records(element: Element) -> list[Element]:
    return find_all(element, "stdyDscr")[:1] if name_of(element) == "codeBook" else []


def _read(study: Element) -> Dataset:
    holdings = [each.get("URI", "") for each in find_all(study, "citation/holdings")]
    publishers = find_all(study, "citation/distStmt/distrbtr") + find_all(study, "citation/prodStmt/producer")
    dataset = Dataset(
        identifiers=[
            Identifier(text_of(each), each.get("agency", "")) for each in find_all(study, "citation/titlStmt/IDNo")
        ],
        landing_page=next(filter(None, map(identifiers.url, holdings)), None),
        titles=[title for name, kind in _TITLES.items() for title in _texts(study, f"citation/titlStmt/{name}", kind)],
        descriptions=_texts(study, "stdyInfo/abstract") + _texts(study, "stdyInfo/sumDscr/abstract"),
        # A record in two languages repeats its authors.
        creators=unique(_agent(each) for each in find_all(study, "citation/rspStmt/AuthEnty")),
        contributors=[_agent(each, role) for path, role in _CONTRIBUTORS.items() for each in find_all(study, path)],
        contacts=[_agent(each) for each in find_all(study, "citation/distStmt/contact")],
        publisher=next((Organisation(name) for each in publishers if (name := _own_text(each))), None),
        dates=[Date(value, kind) for path, kind in _DATES.items() for value in _dates(study, f"citation/{path}")[:1]],
        resource_type_general="Dataset",
        resource_type=next(map(_own_text, find_all(study, "stdyInfo/sumDscr/dataKind")), None),
        keywords=[*map(_subject, find_all(study, "stdyInfo/subject/keyword"))],
        disciplines=[*map(_subject, find_all(study, "stdyInfo/subject/topcClas"))],
        related=[Related(known, kind) for name, kind in _RELATIONS.items() for known in _links(study, name)],
        funding=_funding(study),
        places=_places(study),
        periods=_periods(study, "timePrd") or _periods(study, "collDate"),
        languages=[language_of(each) or "" for each in find_all(study, "citation/titlStmt/titl")[:1]],
        formats=[text for book in study.iterancestors() for text in texts_at(book, "fileDscr/fileTxt/fileType")],
        version=text_at(study, "citation/verStmt/version"),
    )
    dataset.identifiers += [Identifier(doi, "DOI") for each in holdings if (doi := identifiers.doi(each))]
    dataset.year = next(filter(None, (dates.year_in(each.value) for each in dataset.dates)), None)
    rights.add_rights(dataset, [License(text) for path in _RIGHTS for text in texts_at(study, path)])
    return dataset


def _own_text(element: Element) -> str:
    """Without the text of links and concepts nested in the element."""
    return line(" ".join([element.text or "", *(each.tail or "" for each in element)])) or ""


def _texts(study: Element, path: str, kind: str | None = None) -> list[Text]:
    return [Text(text_of(each), language_of(each), kind) for each in find_all(study, path)]


def _dates(study: Element, path: str) -> list[str]:
    return [value for each in find_all(study, path) if (value := _date(each))]


def _date(element: Element) -> str | None:
    return dates.iso_date(element.get("date")) or dates.iso_date(text_of(element))


def _agent(element: Element, role: str | None = None) -> Agent:
    agent = Agent(_own_text(element), email=element.get("email"), role=role or element.get("role"))
    employer = Organisation(element.get("affiliation", ""))
    for link in find_all(element, "ExtLink"):
        value = link.get("URI") or text_of(link)
        if "affiliation" in link.get("role", "").lower():
            employer.ror = value
        else:
            agents.identify(agent, [(value, link.get("title"))])
    agent.affiliations = [employer]
    return agent


def _subject(element: Element) -> Subject:
    return Subject(_own_text(element), language_of(element), element.get("vocab"))


def _links(study: Element, name: str) -> list[Identifier]:
    found = []
    for material in find_all(study, f"othrStdyMat/{name}"):
        addresses = [each.get("URI") for each in material.iter("{*}holdings", "{*}ExtLink")]
        candidates = map(identifiers.identifier, [*addresses, *texts_at(material, "citation/titlStmt/IDNo")])
        found += identifiers.best_first([each for each in candidates if each and each.scheme != identifiers.LOCAL])[:1]
    return found


def _funding(study: Element) -> list[Funding]:
    """A grant names its agency by name or abbreviation, or not at all when there is only one."""
    agencies = find_all(study, "citation/prodStmt/fundAg")
    funders = unique(_own_text(each) for each in agencies)
    names = {each.get("abbr"): _own_text(each) for each in agencies if each.get("abbr")}
    grants = []
    for grant in find_all(study, "citation/prodStmt/grantNo"):
        agency = line(grant.get("agency")) or (funders[0] if len(funders) == 1 else "")
        grants.append(Funding(names.get(agency, agency), award_number=_own_text(grant)))
    granting = {each.funder for each in grants}
    return grants + [Funding(each) for each in funders if each not in granting]


def _places(study: Element) -> list[Place]:
    named = find_all(study, "stdyInfo/sumDscr/nation") + find_all(study, "stdyInfo/sumDscr/geogCover")
    found = [Place(_own_text(each)) for each in named]
    for box in find_all(study, "stdyInfo/sumDscr/geoBndBox"):
        found.append(
            Place(box=places.box(*(text_at(box, side) for side in ("westBL", "southBL", "eastBL", "northBL"))))
        )
    for polygon in find_all(study, "stdyInfo/sumDscr/boundPoly/polygon"):
        corners = [
            places.point(text_at(each, "gringLon"), text_at(each, "gringLat")) for each in find_all(polygon, "point")
        ]
        found.append(Place(polygon=places.ring(corners)))
    return found


def _periods(study: Element, name: str) -> list[Period]:
    found: list[Period] = []
    started = None
    for element in find_all(study, f"stdyInfo/sumDscr/{name}"):
        value, event = _date(element), element.get("event")
        if event == "start":
            found.append(started := Period(start=value))
        elif event == "end" and started:
            started.end, started = value, None
        elif event == "end":
            found.append(Period(end=value))
        else:
            found.append(
                Period(value, value) if value else dates.period(text_of(element)) or Period(text=text_of(element))
            )
    return found


DDI = Format(
    "ddi25",
    "DDI Codebook 2.5",
    "application/xml",
    "xml",
    Reader(Syntax.XML, _records, _read),
    namespace="ddi:codebook:2_5",
)
