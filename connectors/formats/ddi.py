"""DDI Codebook 2.5, read only. The study is in `stdyDscr`; `docDscr` describes the XML file itself."""

from collections import Counter, defaultdict

from connectors.dataset import (
    Agent,
    Dataset,
    Date,
    Distribution,
    Funding,
    Identifier,
    License,
    Organisation,
    Period,
    Place,
    Related,
    RelatedItem,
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
_DESCRIPTIONS = {
    "stdyInfo/abstract": None,
    "stdyInfo/sumDscr/abstract": None,
    "citation/serStmt/serName": "SeriesInformation",
    "citation/serStmt/serInfo": "SeriesInformation",
    "stdyInfo/notes": "Other",
}
# What a survey is judged by. No field holds these, so they make up a description of its methods.
_METHODS = {
    "Universe": "stdyInfo/sumDscr/universe",
    "Unit of analysis": "stdyInfo/sumDscr/anlyUnit",
    "Time method": "method/dataColl/timeMeth",
    "Sampling procedure": "method/dataColl/sampProc",
    "Mode of collection": "method/dataColl/collMode",
    "Research instrument": "method/dataColl/resInstru",
    "Weighting": "method/dataColl/weight",
    "Response rate": "method/anlyInfo/respRate",
}
_CONTRIBUTORS = {
    "citation/rspStmt/othId": None,
    "citation/prodStmt/producer": "Producer",
    "citation/distStmt/depositr": "Other",
    "method/dataColl/dataCollector": "DataCollector",
}
_RELATIONS = {"relPubl": "IsReferencedBy", "relMat": "IsDocumentedBy", "relStdy": None, "othRefs": "References"}
_RIGHTS = (
    "dataAccs/useStmt/conditions",
    "dataAccs/useStmt/restrctn",
    "citation/prodStmt/copyright",
    "dataAccs/typeOfAccess",
)
_FURTHER_TERMS = ("specPerm", "confDec", "citReq", "deposReq", "disclaimer")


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
        descriptions=[each for path, kind in _DESCRIPTIONS.items() for each in _texts(study, path, kind)]
        + _methods(study),
        creators=_agents(study, "citation/rspStmt/AuthEnty"),
        contributors=[each for path, role in _CONTRIBUTORS.items() for each in _agents(study, path, role)],
        contacts=_agents(study, "citation/distStmt/contact"),
        publisher=next((Organisation(name) for each in publishers if (name := _own_text(each))), None),
        dates=[Date(value, kind) for path, kind in _DATES.items() for value in _dates(study, f"citation/{path}")[:1]],
        resource_type_general="Dataset",
        resource_type=next(map(_own_text, find_all(study, "stdyInfo/sumDscr/dataKind")), None),
        keywords=[*map(_subject, find_all(study, "stdyInfo/subject/keyword"))],
        disciplines=[*map(_subject, find_all(study, "stdyInfo/subject/topcClas"))],
        distributions=[_file(each) for book in study.iterancestors() for each in find_all(book, "fileDscr")],
        funding=_funding(study),
        places=_places(study),
        periods=_periods(study, "timePrd") or _periods(study, "collDate"),
        languages=[language_of(each) or "" for each in find_all(study, "citation/titlStmt/titl")[:1]],
        formats=[text for book in study.iterancestors() for text in texts_at(book, "fileDscr/fileTxt/fileType")],
        version=text_at(study, "citation/verStmt/version"),
    )
    dataset.identifiers += [Identifier(doi, "DOI") for each in holdings if (doi := identifiers.doi(each))]
    dataset.year = next(filter(None, (dates.year_in(each.value) for each in dataset.dates)), None)
    dataset.dates += [
        Date(day, "Updated")
        for each in find_all(study, "citation/verStmt/version")[:1]
        if (day := dates.iso_date(each.get("date")))
    ]
    dataset.dates += [Date(span, "Collected") for each in _periods(study, "collDate") if (span := dates.as_range(each))]
    rights.add_rights(dataset, [License(text) for path in _RIGHTS for text in texts_at(study, path)])
    further = (each for name in _FURTHER_TERMS for each in _texts(study, f"dataAccs/useStmt/{name}"))
    dataset.other_rights = [License(each.text, lang=each.lang) for each in further]
    _add_related(dataset, study)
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


def _methods(study: Element) -> list[Text]:
    lines: dict[str | None, list[str]] = defaultdict(list)
    for label, path in _METHODS.items():
        for each in find_all(study, path):
            if text := _own_text(each) or text_at(each, "concept"):
                lines[language_of(each)].append(f"{label}: {text}")
    return [Text("\n".join(dict.fromkeys(each)), lang, "Methods") for lang, each in lines.items()]


def _file(element: Element) -> Distribution:
    name, kind = text_at(element, "fileTxt/fileName"), text_at(element, "fileTxt/fileType")
    return Distribution(
        name, access_url=element.get("URI"), description=text_at(element, "fileTxt/fileCont"), format=kind
    )


def _agents(study: Element, path: str, role: str | None = None) -> list[Agent]:
    """The same name under another language is a translation, whereas in one language it is a namesake."""
    found: dict[tuple[str, int], Agent] = {}
    met: Counter[tuple[str, str | None]] = Counter()
    for agent, lang in unique((_agent(each, role), language_of(each)) for each in find_all(study, path)):
        met[agent.name, lang] += 1
        first = found.setdefault((agent.name, met[agent.name, lang]), agent)
        first.orcid, first.ror, first.email = (
            first.orcid or agent.orcid,
            first.ror or agent.ror,
            first.email or agent.email,
        )
        if not any(line(each.name) for each in first.affiliations):
            first.affiliations = agent.affiliations
    return list(found.values())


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
    return Subject(_own_text(element), language_of(element), element.get("vocab"), scheme_uri=element.get("vocabURI"))


def _add_related(dataset: Dataset, study: Element) -> None:
    for name, relation in _RELATIONS.items():
        for material in find_all(study, f"othrStdyMat/{name}"):
            addresses = [each.get("URI") for each in material.iter("{*}holdings", "{*}ExtLink")]
            candidates = map(identifiers.identifier, [*addresses, *texts_at(material, "citation/titlStmt/IDNo")])
            usable = identifiers.best_first([each for each in candidates if each and each.scheme != identifiers.LOCAL])
            dataset.related += [Related(known, relation) for known in usable[:1]]
            if title := text_at(material, "citation/titlStmt/titl") or _own_text(material):
                titles = [Text(title, language_of(material))]
                dataset.related_items.append(RelatedItem(next(iter(usable), None), relation, titles=titles))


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
