"""The vocabularies that a description in DCAT draws on."""

from connectors.formats import dublin_core
from connectors.rdf import DCAT, DCT, FOAF, RDF, RDFS, XSD, Namespace

ADMS = Namespace("http://www.w3.org/ns/adms#")
BIBO = Namespace("http://purl.org/ontology/bibo/")
CITO = Namespace("http://purl.org/spar/cito/")
DC = Namespace(dublin_core.ELEMENTS)
DCMITYPE = Namespace("http://purl.org/dc/dcmitype/")
FRBR = Namespace("http://purl.org/vocab/frbr/core#")
GEO = Namespace("http://www.opengis.net/ont/geosparql#")
LOCN = Namespace("http://www.w3.org/ns/locn#")
ORG = Namespace("http://www.w3.org/ns/org#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
PROV = Namespace("http://www.w3.org/ns/prov#")
SCHEMA = Namespace("http://schema.org/")
SKOS = Namespace("http://www.w3.org/2004/02/skos/core#")
SPDX = Namespace("http://spdx.org/rdf/terms#")
TIME = Namespace("http://www.w3.org/2006/time#")
VCARD = Namespace("http://www.w3.org/2006/vcard/ns#")

LANGUAGES = Namespace("http://publications.europa.eu/resource/authority/language/")
MEDIA_TYPES = Namespace("https://www.iana.org/assignments/media-types/")

# The value, or the start of a node's fragment, that stands where a profile demands what nobody has stated.
UNKNOWN = "unknown"

_NAMESPACES = {
    "adms": ADMS,
    "bibo": BIBO,
    "cito": CITO,
    "dc": DC,
    "dcat": DCAT,
    "dcmitype": DCMITYPE,
    "dct": DCT,
    "foaf": FOAF,
    "frbr": FRBR,
    "gsp": GEO,
    "locn": LOCN,
    "org": ORG,
    "owl": OWL,
    "prov": PROV,
    "rdf": RDF,
    "rdfs": RDFS,
    "schema": SCHEMA,
    "skos": SKOS,
    "spdx": SPDX,
    "vcard": VCARD,
    "xsd": XSD,
}
PREFIXES = {prefix: namespace.iri for prefix, namespace in _NAMESPACES.items()}

DATES = {kind: DCT[name] for name, kind in dublin_core.DATE_TYPES.items()}

_DUBLIN_CORE_RELATIONS = {kind: DCT[name] for name, kind in dublin_core.RELATION_TYPES.items()}
RELATIONS = _DUBLIN_CORE_RELATIONS | {
    # A FAIR Data Point builds its tree from the Dublin Core terms for these four, or DCAT-AP restricts their range.
    "IsPartOf": SCHEMA.isPartOf,
    "HasPart": SCHEMA.hasPart,
    "HasVersion": FRBR.realization,
    "IsDerivedFrom": PROV.wasDerivedFrom,
    "IsSourceOf": PROV.hadDerivation,
    "IsNewVersionOf": PROV.wasRevisionOf,
    "IsPreviousVersionOf": PROV.hadRevision,
    "IsIdenticalTo": SCHEMA.sameAs,
    "IsSupplementTo": FRBR.supplementOf,
    "IsSupplementedBy": FRBR.supplement,
    "Continues": FRBR.successorOf,
    "IsContinuedBy": FRBR.successor,
    "IsTranslationOf": FRBR.translationOf,
    "HasTranslation": FRBR.translation,
    "Cites": CITO.cites,
    "IsCitedBy": CITO.isCitedBy,
    "Documents": CITO.documents,
    "IsDocumentedBy": CITO.isDocumentedBy,
    "Describes": CITO.describes,
    "IsDescribedBy": CITO.isDescribedBy,
    "Reviews": CITO.reviews,
    "IsReviewedBy": CITO.isReviewedBy,
    "Compiles": CITO.compiles,
    "IsCompiledBy": CITO.isCompiledBy,
}
RELATION_TYPES = {predicate: kind for table in (_DUBLIN_CORE_RELATIONS, RELATIONS) for kind, predicate in table.items()}
RELATION_TYPES |= {DCAT.previousVersion: "IsNewVersionOf", DCAT.inSeries: "IsPartOf", FOAF.page: "IsDocumentedBy"}

DCMI_TYPES = {
    "Audiovisual": DCMITYPE.MovingImage,
    **{name: DCMITYPE[name] for name in ("Collection", "Dataset", "Event", "Image", "InteractiveResource")},
    **{name: DCMITYPE[name] for name in ("PhysicalObject", "Service", "Software", "Sound", "Text")},
}
