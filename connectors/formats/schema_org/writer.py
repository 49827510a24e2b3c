"""schema.org markup. The vocabulary is inline, so that nobody has to fetch a context to read it."""

from collections import defaultdict

from connectors.dataset import (
    Access,
    Agent,
    Dataset,
    Distribution,
    Funding,
    Identifier,
    Instrument,
    License,
    Organisation,
    Period,
    Place,
    Subject,
)
from connectors.formats.json_values import Node, dump, pruned
from connectors.formats.tidy import tidy
from connectors.formats.values import agents, dates, identifiers, rights

TYPES = {
    "Dataset": "Dataset",
    "Collection": "Collection",
    "Software": "SoftwareSourceCode",
    "Image": "ImageObject",
    "Audiovisual": "VideoObject",
    "Sound": "AudioObject",
    "Book": "Book",
    "BookChapter": "Chapter",
    "JournalArticle": "ScholarlyArticle",
    "Dissertation": "Thesis",
    "Report": "Report",
}
RELATIONS = {
    "IsPartOf": "isPartOf",
    "HasPart": "hasPart",
    "IsDerivedFrom": "isBasedOn",
    "IsIdenticalTo": "sameAs",
    "IsDescribedBy": "subjectOf",
    "IsTranslationOf": "translationOfWork",
    "HasTranslation": "workTranslation",
    "References": "citation",
}

# Dataset search engines ignore markup whose description is outside these lengths.
_SHORTEST, _LONGEST = 50, 5000


def markup(dataset: Dataset, *, catalog: tuple[str, str] | None = None) -> Node:
    """The markup for a landing page, as a dict. `catalog` is the IRI and name of the catalog that holds the dataset."""
    dataset = tidy(dataset)
    found = {**_describe(dataset), "description": _searchable_description(dataset)}
    if catalog:
        found["includedInDataCatalog"] = {"@type": "DataCatalog", "@id": catalog[0], "name": catalog[1]}
    result: Node = pruned(found)
    return result


def script(dataset: Dataset, *, catalog: tuple[str, str] | None = None) -> str:
    """`markup` as JSON that is safe inside an HTML `script` element."""
    text = dump(markup(dataset, catalog=catalog))
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")


def write(dataset: Dataset) -> str:
    return dump(_describe(dataset))


def _describe(dataset: Dataset) -> Node:
    general = dataset.resource_type_general or "Dataset"
    return {
        "@context": {"@vocab": "https://schema.org/"},
        "@type": TYPES.get(general, "CreativeWork"),
        "@id": identifiers.cite_as(dataset),
        "identifier": _one_or_all([*map(_identifier, dataset.identifiers)]) or dataset.landing_page,
        "url": dataset.landing_page,
        "additionalType": _one_or_all(
            [each for each in (general not in TYPES and general, dataset.resource_type) if each]
        ),
        "name": dataset.title,
        "alternateName": [each.text for each in dataset.titles if each.text != dataset.title],
        "description": dataset.description,
        "keywords": [each.text for each in dataset.keywords],
        "about": [*map(_discipline, dataset.disciplines)],
        "creator": [*map(_agent, dataset.creators)],
        "contributor": [*map(_agent, dataset.contributors)],
        "maintainer": [{**_agent(each), "email": each.email} for each in dataset.contacts],
        "publisher": dataset.publisher and _organisation(dataset.publisher),
        "datePublished": dates.published(dataset),
        "dateCreated": dates.date_of(dataset, "Created"),
        "dateModified": dates.date_of(dataset, "Updated"),
        "version": dataset.version,
        "inLanguage": _one_or_all([*dataset.languages]),
        "license": _one_or_all([*map(_license, dataset.licenses)]),
        "isAccessibleForFree": dataset.access and dataset.access == Access.OPEN,
        "conditionsOfAccess": dataset.access and rights.EU_URIS[dataset.access],
        "temporalCoverage": _one_or_all([*map(_period, dataset.periods)]),
        "spatialCoverage": [*map(_place, dataset.places)],
        "funder": [*{each.funder: _funder(each) for each in dataset.funding}.values()],
        "funding": [
            _grant(each) for each in dataset.funding if each.award_number or each.award_uri or each.award_title
        ],
        "measurementTechnique": [*map(_instrument, dataset.instruments)],
        "encodingFormat": dataset.formats,
        "size": dataset.sizes,
        "distribution": [*map(_download, dataset.distributions)],
        **_relations(dataset),
    }


def _searchable_description(dataset: Dataset) -> str:
    text = dataset.description or dataset.title or ""
    if len(text) < _SHORTEST:
        names = "; ".join(each.name for each in dataset.creators[:3])
        facts = [dataset.title and f"titled “{dataset.title}”", names and f"by {names}"]
        facts.append(dataset.publisher and f"published by {dataset.publisher.name}")
        sentence = ", ".join(filter(None, ["This is the catalog record of a research output", *facts]))
        text = f"{text.rstrip('.')}. {sentence}." if dataset.description else f"{sentence}."
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _one_or_all(values: list[object]) -> object:
    return values[0] if len(values) == 1 else values


def _identifier(known: Identifier) -> object:
    return identifiers.link(known) or {"@type": "PropertyValue", "propertyID": known.scheme, "value": known.value}


def _agent(who: Agent) -> Node:
    return {
        "@type": "Organization" if agents.is_organisation(who) else "Person",
        "@id": identifiers.orcid_url(who.orcid) if who.orcid else who.ror,
        "name": who.name,
        "givenName": who.given_name,
        "familyName": who.family_name,
        "affiliation": [*map(_organisation, who.affiliations)],
    }


def _organisation(each: Organisation) -> Node:
    return {"@type": "Organization", "@id": each.ror, "name": each.name}


def _discipline(each: Subject) -> Node:
    return {"@type": "DefinedTerm", "@id": each.uri, "name": each.text, "inDefinedTermSet": each.scheme}


def _license(each: License) -> object:
    return each.uri or {"@type": "CreativeWork", "name": each.name or each.spdx}


def _period(each: Period) -> object:
    if each.start and each.end:
        return dates.as_range(each)
    return f"{each.start or '..'}/{each.end or '..'}" if each.start or each.end else each.text


def _place(place: Place) -> Node:
    shapes: list[object] = []
    if point := place.point:
        shapes.append({"@type": "GeoCoordinates", "latitude": point.latitude, "longitude": point.longitude})
    if box := place.box:
        shapes.append({"@type": "GeoShape", "box": f"{box.south} {box.west} {box.north} {box.east}"})
    if place.polygon:
        shapes.append({"@type": "GeoShape", "polygon": " ".join(f"{p.latitude} {p.longitude}" for p in place.polygon)})
    return {"@type": "Place", "name": place.name, "geo": _one_or_all(shapes)}


def _funder(each: Funding) -> Node:
    address = each.funder_identifier and identifiers.link(each.funder_identifier)
    return {"@type": "Organization", "@id": address, "name": each.funder}


def _grant(each: Funding) -> Node:
    award = {"identifier": each.award_number, "url": each.award_uri, "name": each.award_title}
    return {"@type": "Grant", **award, "funder": _funder(each)}


def _instrument(each: Instrument) -> Node:
    known = each.identifier and _identifier(each.identifier)
    return {"@type": "DefinedTerm", "additionalType": "Instrument", "name": each.name, "identifier": known}


def _download(each: Distribution) -> Node:
    return {
        "@type": "DataDownload",
        "name": each.title,
        "contentUrl": each.download_url or each.access_url,
        "url": each.access_url,
        "description": each.description,
        "license": _one_or_all([*map(_license, each.licenses)]),
        "encodingFormat": each.media_type or each.format,
        "contentSize": None if each.size is None else str(each.size),
        "sha256": each.sha256,
    }


def _relations(dataset: Dataset) -> Node:
    found: Node = defaultdict(list)
    for each in dataset.all_related:
        if each.relation != "IsCollectedBy" and (address := identifiers.link(each.identifier)):
            found[RELATIONS.get(each.relation or "", "citation")].append(address)
    return found
