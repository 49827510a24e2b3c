"""A dataset from an ISO 19115 record. Where the two encodings differ, a property is looked for under both names."""

from connectors.dataset import (
    Access,
    Dataset,
    Date,
    Identifier,
    Instrument,
    License,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats import gml
from connectors.formats.elements import children, find_all, name_of
from connectors.formats.iso19139.parties import add_parties
from connectors.formats.iso19139.properties import CITATION, RESOURCE, Languages, content, href, value, values
from connectors.formats.values import dates, identifiers, places, rights, terms
from connectors.formats.values.links import Link, add_links
from connectors.xml import Element

_DATES = {
    "publication": "Issued",
    "creation": "Created",
    "revision": "Updated",
    "lastUpdate": "Updated",
    "released": "Available",
}
_SIDES = ("westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude")
_DESCRIPTIONS = {
    f"{RESOURCE}/abstract": None,
    f"{RESOURCE}/purpose": "Other",
    "dataQualityInfo/*/lineage/*/statement": "Methods",
    "dataQualityInfo/*/lineage/*/processStep/*/description": "Methods",
    "resourceLineage/*/statement": "Methods",
    "resourceLineage/*/processStep/*/description": "Methods",
    f"{RESOURCE}/supplementalInformation": "Other",
}
# What no field holds, and a reader of maps asks first.
_TECHNICAL = {
    "Reference system": "referenceSystemInfo/*/referenceSystemIdentifier/*/code",
    "Representation": f"{RESOURCE}/spatialRepresentationType",
    "Scale denominator": f"{RESOURCE}/spatialResolution/*/equivalentScale/*/denominator",
    "Status": f"{RESOURCE}/status",
    "Update frequency": f"{RESOURCE}/resourceMaintenance/*/maintenanceAndUpdateFrequency",
    "Service type": f"{RESOURCE}/serviceType",
}
_FORMATS = (
    "distributionInfo/*/distributionFormat/*",
    "distributionInfo/*/distributor/*/distributorFormat/*",
    f"{RESOURCE}/resourceFormat/*",
)
_ASSOCIATIONS = {
    "largerWorkCitation": "IsPartOf",
    "isComposedOf": "HasPart",
    "source": "IsDerivedFrom",
    "revisionOf": "IsNewVersionOf",
}


def records(element: Element) -> list[Element]:
    """Switzerland's profile has a root of its own."""
    return [element] if name_of(element) in ("MD_Metadata", "MI_Metadata", "CHE_MD_Metadata") else []


def read(record: Element) -> Dataset:
    levels, languages = values(record, "hierarchyLevel", "metadataScope/*/resourceScope"), Languages(record)
    formats = [each for path in _FORMATS for each in find_all(record, path)]
    dataset = Dataset(
        # The standard takes a record without a level to describe a dataset.
        resource_type_general=terms.general_type(levels) if levels else "Dataset",
        disciplines=[*map(Subject, values(record, f"{RESOURCE}/topicCategory"))],
        instruments=[*map(_instrument, record.iter("{*}MI_Instrument"))],
        languages=values(record, f"{RESOURCE}/language", f"{RESOURCE}/defaultLocale/*/language")
        or [languages.main or ""],
        formats=[name for each in formats for name in values(each, "name", "formatSpecificationCitation/*/title")],
        sizes=[f"{size} MB" for size in values(record, "distributionInfo/*/transferOptions/*/transferSize")],
        version=value(record, f"{CITATION}/edition"),
    )
    _add_texts(dataset, record, languages)
    _add_keywords(dataset, record, languages)
    for add in (_add_identifiers, _add_links, _add_relatives, add_parties, _add_dates, _add_rights, _add_extents):
        add(dataset, record)
    return dataset


def _add_texts(dataset: Dataset, record: Element, languages: Languages) -> None:
    def texts(path: str) -> list[list[Text]]:
        return [languages.texts(each) for each in find_all(record, path)]

    for title in texts(f"{CITATION}/title"):
        dataset.titles += [
            Text(each.text, each.lang, "TranslatedTitle" if at else None) for at, each in enumerate(title)
        ]
    for title in texts(f"{CITATION}/alternateTitle"):
        dataset.titles += [Text(each.text, each.lang, "AlternativeTitle") for each in title]
    for path, kind in _DESCRIPTIONS.items():
        dataset.descriptions += [Text(each.text, each.lang, kind) for versions in texts(path) for each in versions]
    facts = [
        f"{label}: {', '.join(dict.fromkeys(found))}"
        for label, path in _TECHNICAL.items()
        if (found := values(record, path))
    ]
    dataset.descriptions.append(Text("\n".join(facts), type="TechnicalInfo"))


def _add_identifiers(dataset: Dataset, record: Element) -> None:
    codes = find_all(record, f"{CITATION}/identifier/*/code")
    stated = [*map(content, codes), *map(href, codes), *values(record, "dataSetURI")]
    dataset.identifiers = [Identifier(each, "") for each in stated if each]
    # It names the metadata file, and the dataset only if it is a persistent identifier.
    if known := identifiers.identifier(value(record, "fileIdentifier", "metadataIdentifier/*/code")):
        (dataset.identifiers if known.scheme in ("DOI", "Handle") else dataset.alternate_identifiers).append(known)


def _add_links(dataset: Dataset, record: Element) -> None:
    holders = [each for info in find_all(record, "distributionInfo") for each in info.iter("{*}onLine")]
    holders += find_all(record, f"{CITATION}/onlineResource") + find_all(
        record, f"{RESOURCE}/containsOperations/*/connectPoint"
    )
    names = ("linkage", "name", "description", "protocol", "function")
    links = [Link(*(value(each, name) for name in names)) for holder in holders for each in children(holder)]
    for picture in find_all(record, f"{RESOURCE}/graphicOverview/*"):
        links.append(Link(value(picture, "fileName"), value(picture, "fileDescription"), function="browseGraphic"))
    add_links(dataset, links, value(record, "dataSetURI"))


def _add_relatives(dataset: Dataset, record: Element) -> None:
    """Most are named by a catalog's own code, which means nothing elsewhere."""
    found: list[tuple[str | None, str | None]] = [(each, "IsPartOf") for each in values(record, "parentIdentifier")]
    found += [(href(each), None) for each in find_all(record, f"{RESOURCE}/operatesOn")]
    for each in find_all(record, f"{RESOURCE}/aggregationInfo/*") + find_all(
        record, f"{RESOURCE}/associatedResource/*"
    ):
        relation = _ASSOCIATIONS.get(value(each, "associationType") or "")
        paths = ("aggregateDataSetIdentifier/*/code", "name/*/identifier/*/code", "metadataReference")
        found += [
            (text, relation) for path in paths for code in find_all(each, path) for text in (content(code), href(code))
        ]
    for text, relation in found:
        if (known := identifiers.identifier(text)) and known.scheme != identifiers.LOCAL:
            dataset.related.append(Related(known, relation))


def _add_dates(dataset: Dataset, record: Element) -> None:
    for each in find_all(record, f"{CITATION}/date/*"):
        if day := dates.iso_date(value(each, "date")):
            stated = value(each, "dateType")
            kind = _DATES.get(stated or "")
            dataset.dates.append(Date(day, kind or "Other", None if kind else stated))
    first = dataset.dates[0].value if dataset.dates else None
    dataset.year = dates.year_in(dates.date_of(dataset, "Issued") or dates.date_of(dataset, "Created") or first)


def _add_keywords(dataset: Dataset, record: Element, languages: Languages) -> None:
    for group in find_all(record, f"{RESOURCE}/descriptiveKeywords/*"):
        kind, scheme = value(group, "type"), value(group, "thesaurusName/*/title")
        scheme_uri = next(filter(None, map(href, find_all(group, "thesaurusName/*/title"))), None)
        for keyword in find_all(group, "keyword"):
            subjects = [
                Subject(each.text, each.lang, scheme, href(keyword), scheme_uri) for each in languages.texts(keyword)
            ]
            (dataset.disciplines if kind == "discipline" else dataset.keywords).extend(subjects)
            if subjects and kind == "place":
                dataset.places.append(Place(subjects[0].text))
            elif subjects and kind == "instrument":
                dataset.instruments.append(Instrument(subjects[0].text, identifiers.identifier(href(keyword))))


def _instrument(element: Element) -> Instrument:
    code = value(element, "identifier/*/code")
    known = identifiers.identifier(next(filter(None, map(href, find_all(element, "identifier/*/code"))), code))
    name = value(element, "citation/*/title") or code or value(element, "type")
    return Instrument(name, known if known and known.scheme != identifiers.LOCAL else None)


def _add_rights(dataset: Dataset, record: Element) -> None:
    for constraints in find_all(record, f"{RESOURCE}/resourceConstraints/*"):
        for each in find_all(constraints, "useLimitation") + find_all(constraints, "otherConstraints"):
            address = href(each) or ""
            if "/LimitationsOnPublicAccess/" in address:  # INSPIRE's list
                dataset.access = Access.OPEN if address.endswith("/noLimitations") else Access.RESTRICTED
            else:
                rights.add_rights(dataset, [License(content(each), address)])
        if {"restricted", "confidential", "private"} & set(values(constraints, "accessConstraints")):
            dataset.access = Access.RESTRICTED


def _add_extents(dataset: Dataset, record: Element) -> None:
    for extent in find_all(record, f"{RESOURCE}/extent/*"):
        shapes = find_all(extent, "geographicElement/*")
        # One whose type code is false is an area that the data leaves out.
        for shape in (each for each in shapes if value(each, "extentTypeCode") not in ("0", "false")):
            box = places.box(*(value(shape, side) for side in _SIDES))
            dataset.places += [Place(value(shape, "geographicIdentifier/*/code"), box=box), *gml.places_in(shape)]
        if shapes:
            dataset.places.append(Place(value(extent, "description")))
        for span in find_all(extent, "temporalElement/*/extent/*"):
            instant = value(span, "timePosition")
            start, end = (
                value(span, f"{side}Position", f"{side}/*/timePosition") or instant for side in ("begin", "end")
            )
            dataset.periods.append(Period(start, end))
