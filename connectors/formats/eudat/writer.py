"""EUDAT Core 1.0 and Extended 1.1, valid for any dataset. Their lists are older than DataCite's."""

import re

from msgspec.structs import replace

from connectors.dataset import Agent, Dataset, Funding, Identifier, Instrument, Period, Related, Subject
from connectors.formats.datacite import kernel
from connectors.formats.datacite import xml_writer as datacite
from connectors.formats.markup import branch, leaf, leaves, root
from connectors.formats.values import identifiers, rights, terms
from connectors.formats.values.text import UNAVAILABLE, unique

# Namespace and schema.
CORE = ("http://schema.eudat.eu/schema/kernel-1", "http://schema.eudat.eu/meta/kernel-core-1.0/schema.xsd")
EXTENDED = ("http://schema.eudat.eu/schemas/v1.1", "https://schema.eudat.eu/schemas/v1.1/eudat-extended.xsd")

_OWN_IDENTIFIER_TYPES = terms.Terms("ARK DOI Handle PURL URL URN")
_IDENTIFIER_TYPES = terms.IDENTIFIER_TYPES.without("CSTR RRID")
_RESOURCE_TYPES = terms.RESOURCE_TYPES.without("Award Instrument Project StudyRegistration")
_CONTRIBUTOR_TYPES = terms.CONTRIBUTOR_TYPES.without("Translator")
_RELATION_TYPES = terms.Terms(
    "isPublishedIn",
    *terms.RELATION_TYPES.without("IsPublishedIn Collects IsCollectedBy HasTranslation IsTranslationOf").values,
)
_WORD = re.compile("[A-Za-z]{2,}")


def write_core(dataset: Dataset) -> str:
    general = dataset.resource_type_general or "Other"
    related = unique(Related(each.identifier) for each in _related(dataset))
    parts = [
        branch(
            "titles",
            [
                leaf("title", each.text, each.lang)
                for each in sorted(kernel.titles(dataset), key=lambda each: bool(each.type))
            ],
        ),
        branch(
            "resourceTypes",
            leaves("resourceType", dict.fromkeys([general, dataset.resource_type, *dataset.other_types])),
        ),
        branch("creators", [branch("creator", [leaf("creatorName", each.name)]) for each in dataset.creators]),
        branch(
            "contributors",
            [branch("contributor", [leaf("contributorName", each.name)]) for each in dataset.contributors],
        ),
        branch("keywords", [leaf("keyword", each.text, each.lang) for each in dataset.keywords]),
        branch("relatedIdentifiers", map(datacite.related_identifier, related)),
        branch("rightsList", leaves("rights", rights.as_texts(dataset))),
        branch("descriptions", [leaf("description", each.text, each.lang) for each in dataset.descriptions]),
        branch("contacts", [leaf("contact", each.email or each.name) for each in dataset.contacts]),
        branch("fundingReferences", map(_core_funding, dataset.funding)),
    ]
    return root("resource", *CORE, _shared(dataset) + parts)


def write_extended(dataset: Dataset) -> str:
    general, specific = kernel.resource_type(dataset, _RESOURCE_TYPES)
    own = _own_identifiers(dataset)
    others = [each for each in dataset.identifiers + dataset.alternate_identifiers if each not in own]
    parts = [
        branch("titles", map(datacite.title, kernel.titles(dataset))),
        branch("resourceTypes", [leaf("resourceType", specific, resourceTypeGeneral=general)]),
        branch("creators", [datacite.agent("creator", each) for each in dataset.creators]),
        branch("contributors", map(_contributor, dataset.contributors)),
        branch("keywords", [_subject("keyword", each) for each in dataset.keywords]),
        branch("dates", [datacite.date(*each) for each in kernel.dated(dataset) if each[1] != "Coverage"]),
        branch("alternateIdentifiers", map(datacite.alternate_identifier, others)),
        branch("relatedIdentifiers", map(datacite.related_identifier, _related(dataset))),
        branch("rightsList", map(datacite.rights, kernel.rights_list(dataset))),
        branch("descriptions", map(datacite.description, dataset.descriptions)),
        branch(
            "contacts", [leaf("contact", c.email or c.name, contactType=c.email and "email") for c in dataset.contacts]
        ),
        branch("fundingReferences", map(datacite.funding_reference, dataset.funding)),
    ]
    return root("resource", *EXTENDED, _shared(dataset) + parts)


def _shared(dataset: Dataset) -> list[str]:
    publishers = [each.name for each in (dataset.publisher, *dataset.other_publishers) if each]
    return [
        branch(
            "identifiers",
            [leaf("identifier", each.value, identifierType=each.scheme) for each in _own_identifiers(dataset)],
        ),
        branch("publishers", leaves("publisher", publishers or [UNAVAILABLE])),
        leaf("publicationYear", kernel.year(dataset)),
        leaf("community", dataset.community),
        branch("instruments", map(_instrument, dataset.instruments)),
        branch("disciplines", [_subject("discipline", each) for each in dataset.disciplines]),
        branch("languages", leaves("language", dataset.languages)),
        branch("sizes", leaves("size", dataset.sizes)),
        branch("formats", leaves("format", dataset.formats)),
        leaf("version", dataset.version),
        branch(
            "spatialCoverages",
            [datacite.location("spatialCoverage", each, dataset.spellings) for each in dataset.places],
        ),
        branch("temporalCoverages", map(_period, dataset.periods)),
    ]


def _own_identifiers(dataset: Dataset) -> list[Identifier]:
    """Those of the six types allowed; an alternate identifier only when there is nothing else."""
    for candidates in (
        [*dataset.identifiers, identifiers.identifier(dataset.landing_page)],
        dataset.alternate_identifiers,
    ):
        if legal := unique(kernel.typed(each, _OWN_IDENTIFIER_TYPES) for each in candidates if each):
            return legal
    return [Identifier(UNAVAILABLE, "URL")]


def _related(dataset: Dataset) -> list[Related]:
    return [
        replace(
            each,
            identifier=known,
            relation=_RELATION_TYPES.find(each.relation),
            resource_type_general=_RESOURCE_TYPES.find(each.resource_type_general),
            information=None,
        )
        for each in dataset.all_related
        if (known := kernel.typed(each.identifier, _IDENTIFIER_TYPES))
    ]


def _subject(name: str, each: Subject) -> str:
    return leaf(
        name, each.text, each.lang, **{f"{name}Scheme": each.scheme}, schemeURI=each.scheme_uri, valueURI=each.uri
    )


def _contributor(each: Agent) -> str:
    return datacite.agent("contributor", each, each.role and (_CONTRIBUTOR_TYPES.find(each.role) or "Other"))


def _instrument(each: Instrument) -> str:
    if not (known := each.identifier):
        return leaf("instrument", each.name)
    kind = known.scheme if known.scheme in _IDENTIFIER_TYPES.values or _WORD.fullmatch(known.scheme) else None
    return leaf("instrument", each.name or known.value, instrumentIdentifier=known.value, instrumentIdentifierType=kind)


def _period(each: Period) -> str:
    def bound(name: str, value: str | None) -> str:
        # A time of day is only allowed in UTC.
        return leaf(name, value if not value or value.endswith("Z") else value.partition("T")[0], format="ISO-8601")

    return branch(
        "temporalCoverage", [bound("startDate", each.start), bound("endDate", each.end), leaf("span", each.text)]
    )


def _core_funding(each: Funding) -> str:
    return branch("fundingReference", [leaf("funderName", each.funder), datacite.award_number(each)])
