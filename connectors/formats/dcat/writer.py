"""A dataset as DCAT-AP 3. Every node is named, and typed as the profile's ranges ask."""

from urllib.parse import quote

from connectors.dataset import (
    Access,
    Agent,
    Checksum,
    Dataset,
    Distribution,
    Identifier,
    License,
    Organisation,
    Subject,
)
from connectors.formats.dcat.statements import Statements, dated, tagged
from connectors.formats.dcat.vocabulary import (
    ADMS,
    BIBO,
    DATES,
    DC,
    DCMI_TYPES,
    GEO,
    LANGUAGES,
    LOCN,
    MEDIA_TYPES,
    ORG,
    OWL,
    PROV,
    RELATIONS,
    SCHEMA,
    SKOS,
    SPDX,
    VCARD,
)
from connectors.formats.tidy import tidy_distribution
from connectors.formats.values import dates, file_types, identifiers, languages, places, rights
from connectors.formats.values.text import UNAVAILABLE
from connectors.rdf import DCAT, DCT, FOAF, RDF, RDFS, XSD, Literal, NamedNode, Triple

_AGENT_CLASSES = {"Personal": [FOAF.Person], "Organizational": [FOAF.Organization], None: []}


def dataset_triples(dataset: Dataset, subject: NamedNode) -> list[Triple]:
    out = Statements(subject)
    out.state(RDF.type, DCAT.Dataset)
    for add in (_texts, _identifiers, _agents, _contacts, _dates, _rights, _subjects, _coverage, _origins, _form):
        add(out, dataset)
    for each in dataset.distributions:
        out.state(DCAT.distribution, _distribution(out, each, out.node("distribution")))
    return out.triples()


def distribution_triples(distribution: Distribution, subject: NamedNode) -> list[Triple]:
    out = Statements(subject)
    _distribution(out, tidy_distribution(distribution) or Distribution(), subject)
    return out.triples()


def _texts(out: Statements, dataset: Dataset) -> None:
    main = [each for each in dataset.titles if each.type in (None, "TranslatedTitle")] or dataset.titles[:1]
    titles = [tagged(each.text, each.lang) for each in main] or [Literal(UNAVAILABLE)]
    out.state(DCT.title, *titles)
    out.state(DCT.alternative, *(tagged(each.text, each.lang) for each in dataset.titles if each not in main))
    abstract_first = sorted(dataset.descriptions, key=lambda each: each.type is not None)
    # The profile requires a description.
    out.state(DCT.description, *([tagged(each.text, each.lang) for each in abstract_first] or titles[:1]))


def _identifiers(out: Statements, dataset: Dataset) -> None:
    out.state(DCT.identifier, *map(identifiers.as_text, dataset.identifiers))
    for each in dataset.identifiers + dataset.alternate_identifiers:
        out.state(ADMS.identifier, _notation(out, each))
    if dataset.landing_page:
        page = NamedNode(dataset.landing_page)
        out.state(DCAT.landingPage, page)
        out.add(page, RDF.type, FOAF.Document)


def _notation(out: Statements, known: Identifier) -> NamedNode:
    node = out.node("identifier", None, ADMS.Identifier)
    out.add(node, SKOS.notation, known.value)
    out.add(node, ADMS.schemaAgency, known.scheme)
    return node


def _identified(out: Statements, name: str, known: Identifier | None, describing: object = None) -> NamedNode:
    """The node for something with an identifier, which is spelled out unless the node's IRI says it all."""
    node = out.node(name, known and (identifiers.link(known) or identifiers.uri(known.value)), describing=describing)
    if known and identifiers.identifier(node.value) != known:
        out.add(node, ADMS.identifier, _notation(out, known))
    return node


def _agent(out: Statements, name: str, who: Agent) -> NamedNode:
    iris = [iri for iri in (who.orcid and identifiers.orcid_url(who.orcid), who.ror) if iri]
    facts = (who.name, who.given_name, who.family_name, who.kind, iris, who.affiliations)
    node = out.node(name, next(iter(iris), None), FOAF.Agent, *_AGENT_CLASSES[who.kind], describing=facts)
    out.add(node, FOAF.name, who.name)
    out.add(node, FOAF.givenName, who.given_name)
    out.add(node, FOAF.familyName, who.family_name)
    out.add(node, OWL.sameAs, *(NamedNode(iri) for iri in iris if iri != node.value))
    out.add(node, ORG.memberOf, *[_organisation(out, "organisation", each) for each in who.affiliations])
    return node


def _organisation(out: Statements, name: str, each: Organisation) -> NamedNode:
    return _agent(out, name, Agent(each.name, kind="Organizational", ror=each.ror))


def _agents(out: Statements, dataset: Dataset) -> None:
    creators = [_agent(out, "creator", each) for each in dataset.creators]
    out.state(DCT.creator, *creators)
    if len(creators) > 1:  # statements have no order, and a citation needs one
        out.state(BIBO.authorList, order := out.node("authors", None, RDF.Seq))
        for position, creator in enumerate(creators, 1):
            out.add(order, RDF[f"_{position}"], creator)
    if dataset.publisher:
        out.state(DCT.publisher, _organisation(out, "publisher", dataset.publisher))
    for each in dataset.contributors:
        out.state(DCT.contributor, contributor := _agent(out, "contributor", each))
        if each.role:
            out.state(PROV.qualifiedAttribution, attribution := out.node("attribution", None, PROV.Attribution))
            out.add(attribution, PROV.agent, contributor)
            out.add(attribution, DCAT.hadRole, role := out.node("role", None, DCAT.Role))
            out.add(role, RDFS.label, each.role)


def _contacts(out: Statements, dataset: Dataset) -> None:
    for each in dataset.contacts:
        out.state(DCAT.contactPoint, node := out.node("contact", None, VCARD.Kind))
        out.add(node, VCARD.fn, each.name)
        out.add(node, VCARD.hasEmail, NamedNode("mailto:" + quote(each.email, safe="@+'")) if each.email else None)
        out.add(node, VCARD.hasUID, NamedNode(identifiers.orcid_url(each.orcid)) if each.orcid else None)
        out.add(node, VCARD["organization-name"], *(organisation.name for organisation in each.affiliations))


def _dates(out: Statements, dataset: Dataset) -> None:
    for kind, predicate in DATES.items():
        out.state(predicate, dated(dates.published(dataset) if kind == "Issued" else dates.date_of(dataset, kind)))


def _concept(out: Statements, name: str, subject: Subject) -> NamedNode:
    node = out.node(name, subject.uri, SKOS.Concept, describing=subject)
    out.add(node, SKOS.prefLabel, tagged(subject.text, subject.lang))
    if subject.uri and subject.uri != node.value:
        out.add(node, SKOS.exactMatch, NamedNode(subject.uri))
    if subject.scheme:
        out.add(node, SKOS.inScheme, scheme := out.node("scheme", None, SKOS.ConceptScheme))
        out.add(scheme, DCT.title, subject.scheme)
    return node


def _subjects(out: Statements, dataset: Dataset) -> None:
    out.state(DCAT.keyword, *(tagged(each.text, each.lang) for each in dataset.keywords))
    out.state(DCT.subject, *[_concept(out, "subject", each) for each in dataset.keywords if each.uri or each.scheme])
    out.state(DCAT.theme, *[_concept(out, "theme", each) for each in dataset.disciplines])
    if general := dataset.resource_type_general:
        known = DCMI_TYPES.get(general)
        out.state(DCT.type, _concept(out, "type", Subject(general, uri=known.value if known else None)))
    if dataset.resource_type:
        out.state(DCT.type, _concept(out, "type", Subject(dataset.resource_type)))


def _rights(out: Statements, dataset: Dataset) -> None:
    # A FAIR Data Point allows one licence; any further terms are rights statements.
    _terms(out, out.subject, dataset.licenses[:1], dataset.licenses[1:], dataset.access)
    if dataset.access == Access.EMBARGOED:  # the EU's list has no word for it
        out.state(DCT.rights, out.node("access", rights.COAR_URIS[Access.EMBARGOED], DCT.RightsStatement))


def _terms(
    out: Statements, owner: NamedNode, licences: list[License], others: list[License], access: Access | None
) -> None:
    for predicate, kind, listed in (
        (DCT.license, DCT.LicenseDocument, licences),
        (DCT.rights, DCT.RightsStatement, others),
    ):
        for each in listed:
            out.add(owner, predicate, node := out.node("license", each.uri, kind))
            out.add(node, RDFS.label, each.name)
            out.add(node, SPDX.licenseId, each.spdx)
    if access:
        out.add(owner, DCT.accessRights, out.node("access", rights.EU_URIS[access], DCT.RightsStatement))


def _coverage(out: Statements, dataset: Dataset) -> None:
    for place in dataset.places:
        out.state(DCT.spatial, node := out.node("place", None, DCT.Location))
        out.add(node, SKOS.prefLabel, place.name)
        shapes = {
            DCAT.centroid: place.point and places.point_wkt(place.point),
            DCAT.bbox: place.box and places.box_wkt(place.box),
            LOCN.geometry: places.polygon_wkt(place.polygon) if place.polygon else None,
        }
        for predicate, wkt in shapes.items():
            out.add(node, predicate, Literal(wkt, datatype=GEO.wktLiteral) if wkt else None)
    for period in dataset.periods:
        out.state(DCT.temporal, node := out.node("period", None, DCT.PeriodOfTime))
        out.add(node, DCAT.startDate, dated(period.start))
        out.add(node, DCAT.endDate, dated(period.end))
        out.add(node, RDFS.label, period.text)


def _origins(out: Statements, dataset: Dataset) -> None:
    for related in dataset.all_related:
        predicate = RELATIONS.get(related.relation or "", DCT.relation)
        out.state(predicate, _identified(out, "related", related.identifier, related.identifier))
    if dataset.instruments:
        out.state(PROV.wasGeneratedBy, activity := out.node("activity", None, PROV.Activity))
    for instrument in dataset.instruments:
        out.add(
            activity, PROV.used, node := _identified(out, "instrument", instrument.identifier, instrument.identifier)
        )
        out.add(node, RDF.type, PROV.Entity)
        out.add(node, RDFS.label, instrument.name)
    for each in dataset.funding:
        out.state(SCHEMA.funder, funder := _identified(out, "funder", each.funder_identifier, each.funder))
        out.add(funder, RDF.type, FOAF.Agent, FOAF.Organization)
        out.add(funder, FOAF.name, each.funder)
        out.state(SCHEMA.funding, grant := out.node("grant", None, SCHEMA.Grant))
        out.add(grant, SCHEMA.funder, funder)
        out.add(grant, SCHEMA.identifier, each.award_number)
        out.add(grant, SCHEMA.url, each.award_uri and NamedNode(each.award_uri))
        out.add(grant, SCHEMA.name, each.award_title)


def _form(out: Statements, dataset: Dataset) -> None:
    for tag in dataset.languages:
        code = languages.three_letter_code(tag)
        out.state(DCT.language, code and out.node("language", LANGUAGES.iri + code.upper(), DCT.LinguisticSystem))
    out.state(DC.format, *dataset.formats)
    out.state(SCHEMA.size, *dataset.sizes)
    out.state(DCAT.version, dataset.version)


def _distribution(out: Statements, each: Distribution, node: NamedNode) -> NamedNode:
    """The profile allows a distribution one licence, one rights statement and one checksum."""
    out.add(node, RDF.type, DCAT.Distribution)
    out.add(node, DCT.title, each.title)
    out.add(node, DCT.description, each.description)
    pages = filter(None, [each.access_url or each.download_url, *each.other_access_urls])
    out.add(node, DCAT.accessURL, *map(NamedNode, pages))
    out.add(node, DCAT.downloadURL, *map(NamedNode, filter(None, [each.download_url, *each.other_download_urls])))
    _terms(out, node, each.licenses[:1], [*each.licenses[1:], *each.rights][:1], each.access)
    if each.media_type:
        out.add(node, DCAT.mediaType, out.node("media-type", MEDIA_TYPES.iri + each.media_type, DCT.MediaType))
    if stated := each.format or (each.media_type and file_types.file_type(each.media_type)):
        out.add(node, DCT.format, _format(out, stated))
    if each.size is not None:
        out.add(node, DCAT.byteSize, Literal(str(each.size), datatype=XSD.nonNegativeInteger))
    for known in [Checksum("sha256", each.sha256)] if each.sha256 else each.checksums[:1]:
        algorithm = out.node("algorithm", f"{SPDX.iri}checksumAlgorithm_{known.algorithm}", SPDX.ChecksumAlgorithm)
        out.add(node, SPDX.checksum, checksum := out.node("checksum", None, SPDX.Checksum))
        out.add(checksum, SPDX.algorithm, algorithm)
        out.add(checksum, SPDX.checksumValue, Literal(known.value, datatype=XSD.hexBinary))
    return node


def _format(out: Statements, stated: str) -> NamedNode:
    node = out.node("format", address := identifiers.uri(stated), DCT.MediaTypeOrExtent)
    if not address:
        out.add(node, RDFS.label, stated)
    elif address.startswith(file_types.AUTHORITY):
        out.add(node, SKOS.inScheme, NamedNode(file_types.SCHEME))
    return node
