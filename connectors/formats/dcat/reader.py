"""A dataset from DCAT of any version or profile, FAIR Data Points of 2016 included."""

import re

from msgspec.structs import replace

from connectors.dataset import (
    Dataset,
    Date,
    Funding,
    Identifier,
    Instrument,
    Organisation,
    Period,
    Place,
    Related,
    Subject,
    Text,
)
from connectors.formats import gml
from connectors.formats.dcat import distributions, parties
from connectors.formats.dcat.graph import Resource
from connectors.formats.dcat.vocabulary import (
    ADMS,
    DATES,
    DC,
    GEO,
    LOCN,
    OWL,
    PROV,
    RELATION_TYPES,
    SCHEMA,
    SKOS,
    TIME,
)
from connectors.formats.values import agents, dates, identifiers, places, terms
from connectors.rdf import DCAT, DCT, FOAF, RDFS


def read(resource: Resource) -> Dataset:
    titles = _texts(resource.all(DCT.title, DC.title) or resource.all(RDFS.label))
    descriptions = _texts(resource.all(DCT.description, DCT.abstract, DC.description))
    publishers = [Organisation(each.name, each.ror) for each in map(parties.read_agent, parties.publishers(resource))]
    versions = resource.known(DCAT.version, OWL.versionInfo, DCT.hasVersion)
    dataset = Dataset(
        titles=titles + _texts(resource.all(DCT.alternative), "AlternativeTitle"),
        # A description that repeats the title only satisfies the profile.
        descriptions=[] if descriptions == titles[:1] else descriptions,
        creators=[*map(parties.read_agent, parties.read_creators(resource))],
        contributors=parties.read_contributors(resource),
        contacts=[*map(parties.read_contact, resource.all(DCAT.contactPoint, ADMS.contactPoint))],
        publisher=next(iter(publishers), None),
        other_publishers=publishers[1:],
        year=dates.year_in(resource.text(DCT.issued, DCT.date, DC.date)),
        dates=[Date(text, kind) for kind, predicate in DATES.items() for text in resource.texts(predicate)],
        keywords=_keywords(resource),
        disciplines=[*map(_subject, resource.known(DCAT.theme))],
        instruments=[
            Instrument(each.label, _identifier(each, resource))
            for activity in resource.all(PROV.wasGeneratedBy)
            for each in activity.all(PROV.used)
        ],
        related=_related(resource),
        funding=_funding(resource),
        places=[*map(_place, resource.all(DCT.spatial))],
        periods=[*map(_period, resource.all(DCT.temporal))],
        languages=resource.texts(DCT.language, DC.language),
        formats=resource.texts(DC.format),
        sizes=resource.texts(SCHEMA.size),
        version=next(filter(None, (each.literal for each in versions)), None),
        distributions=[distributions.read(each, resource) for each in resource.all(DCAT.distribution)],
    )
    dataset.descriptions += _texts([each.labelled for each in resource.all(DCT.provenance)], "Methods")
    dataset.descriptions += _texts(resource.all(ADMS.versionNotes), "Other")
    for add in (_add_identifiers, _add_types, _add_rights):
        add(dataset, resource)
    return dataset


def _texts(values: list[Resource], kind: str | None = None) -> list[Text]:
    return [Text(each.literal, each.lang, kind) for each in values if each.literal]


def _notations(node: Resource) -> list[Identifier]:
    return [
        Identifier(each.text(SKOS.notation) or each.literal or each.iri or "", each.text(ADMS.schemaAgency) or "")
        for each in node.all(ADMS.identifier)
    ]


def _identifier(node: Resource, owner: Resource) -> Identifier | None:
    return next(iter(_notations(node)), None) or identifiers.identifier(node.own_iri(owner))


def _add_identifiers(dataset: Dataset, resource: Resource) -> None:
    noted = [known for each in _notations(resource) if (known := identifiers.identifier(each.value, each.scheme))]
    by_text = {identifiers.as_text(each): each for each in reversed(noted)}
    stated = [
        each.text(DCT.identifier) or each.literal or each.iri for each in resource.all(DCT.identifier, DC.identifier)
    ]
    dataset.identifiers = [by_text.get(text) or Identifier(text, "") for text in stated if text]
    dataset.alternate_identifiers = noted
    dataset.landing_page = resource.text(DCAT.landingPage, FOAF.homepage)
    if doi := identifiers.doi(resource.iri or ""):
        dataset.identifiers.append(Identifier(doi, "DOI"))
    elif not dataset.landing_page and not any(_resolves(each) for each in dataset.identifiers):
        dataset.landing_page = resource.iri


def _resolves(stated: Identifier) -> bool:
    known = identifiers.identifier(stated.value, stated.scheme)
    return bool(known and identifiers.link(known))


def _subject(node: Resource) -> Subject:
    scheme = next((each.label or each.iri for each in node.all(SKOS.inScheme)), None)
    is_ours = node.iri and re.search(r"[#-](?:subject|theme)-[0-9]+$", node.iri)
    return Subject(node.label or "", node.labelled.lang, scheme, node.text(SKOS.exactMatch) if is_ours else node.iri)


def _keywords(resource: Resource) -> list[Subject]:
    """A keyword and a subject with the same label are one."""
    concepts: dict[tuple[str, str | None], list[Subject]] = {}
    for each in map(_subject, resource.all(DCT.subject, DC.subject)):
        concepts.setdefault((each.text, each.lang), []).append(each)
    found = []
    for keyword in map(_subject, resource.all(DCAT.keyword)):
        found += concepts.pop((keyword.text, keyword.lang), [keyword])
    return found + [each for rest in concepts.values() for each in rest]


def _add_types(dataset: Dataset, resource: Resource) -> None:
    texts = [each.label or each.iri or "" for each in resource.all(DCT.type, DC.type)]
    general = terms.general_type(texts[:1]) or terms.general_type([*texts, *resource.texts(DCT.type)])
    dataset.resource_type_general = general or ("Collection" if resource.is_a(DCAT.DatasetSeries) else "Dataset")
    others = [text for text in texts if text != general and not identifiers.uri(text)]
    dataset.resource_type, dataset.other_types = next(iter(others), None), others[1:]


def _add_rights(dataset: Dataset, resource: Resource) -> None:
    own = distributions.licences_of(resource, resource)
    dataset.licenses = own or distributions.shared_licences(dataset.distributions)
    distributions.add_rights(dataset, resource, resource)


def _related(resource: Resource) -> list[Related]:
    found = [
        Related(known, RELATION_TYPES.get(predicate))
        for predicate in resource.properties
        if predicate in RELATION_TYPES or predicate == DCT.relation
        for each in resource.all(predicate)
        if each.term != resource.term
        and (known := _identifier(each, resource) or identifiers.identifier(identifiers.url(each.literal)))
    ]
    qualified = (each for node in resource.all(DCAT.qualifiedRelation) for each in node.all(DCT.relation))
    found += [Related(known) for each in qualified if (known := _identifier(each, resource))]
    for sample in resource.all(ADMS.sample):
        if address := identifiers.url(sample.text(DCAT.downloadURL, DCAT.accessURL) or sample.own_iri(resource)):
            found.append(Related(Identifier(address, "URL"), information=sample.label or "Sample"))
    typed = {each.identifier.value for each in found if each.relation}
    return [each for each in found if each.relation or each.identifier.value not in typed]


def _funding(resource: Resource) -> list[Funding]:
    def funder(node: Resource) -> Funding:
        known = _identifier(node, resource)
        return Funding(node.label or "", known and agents.funder_identifier(known.value, known.scheme))

    grants = [(grant, each) for grant in resource.all(SCHEMA.funding) for each in grant.all(SCHEMA.funder)]
    granting = {each.term for _, each in grants}
    return [
        replace(
            funder(each),
            award_number=grant.text(SCHEMA.identifier),
            award_uri=grant.text(SCHEMA.url),
            award_title=grant.label,
        )
        for grant, each in grants
    ] + [funder(each) for each in resource.all(SCHEMA.funder) if each.term not in granting]


def _place(node: Resource) -> Place:
    if node.literal:
        return places.from_text(node.literal)
    place = Place(node.label)
    for predicate in (DCAT.centroid, DCAT.bbox, LOCN.geometry, GEO.asWKT, GEO.asGML):
        for shape in filter(None, map(_geometry, node.texts(predicate))):
            if predicate == DCAT.bbox and shape.polygon:
                shape = Place(box=places.bounds([shape.polygon]))
            place.point, place.box = place.point or shape.point, place.box or shape.box
            place.polygon = place.polygon or shape.polygon
    return Place(node.iri) if place == Place() else place


def _geometry(text: str) -> Place | None:
    return gml.from_literal(text) if text.lstrip().startswith("<gml:") else places.from_geometry(text)


def _period(node: Resource) -> Period:
    def instant(bounds: list[Resource]) -> str | None:
        return next((each.text(TIME.inXSDDate, TIME.inXSDDateTime, TIME.inXSDDateTimeStamp) for each in bounds), None)

    if node.literal:
        return dates.period(node.literal) or Period(text=node.literal)
    start = node.text(DCAT.startDate, SCHEMA.startDate) or instant(node.all(TIME.hasBeginning))
    return Period(start, node.text(DCAT.endDate, SCHEMA.endDate) or instant(node.all(TIME.hasEnd)), node.label)
