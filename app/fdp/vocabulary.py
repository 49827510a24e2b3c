"""The vocabularies of a FAIR Data Point, beyond those of DCAT."""

from collections.abc import Sequence

from connectors.fdp.vocabulary import FDP, HYDRA, OLD, R3D
from connectors.formats.dcat import vocabulary as dcat
from connectors.rdf import DCT, LDP, SH, Literal, NamedNode, Namespace, Triple

ACL = Namespace("http://www.w3.org/ns/auth/acl#")
DASH = Namespace("http://datashapes.org/dash#")
DCATAP = Namespace("http://data.europa.eu/r5r/")
DATACITE = Namespace("http://purl.org/spar/datacite/")
PROF = Namespace("http://www.w3.org/ns/dx/prof/")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
VOID = Namespace("http://rdfs.org/ns/void#")

_SAMPLE = 1000
_NAMESPACES = {
    "acl": ACL,
    "datacite": DATACITE,
    "dash": DASH,
    "dcatap": DCATAP,
    "fdp": FDP,
    "fdp2016": OLD,
    "hydra": HYDRA,
    "ldp": LDP,
    "prof": PROF,
    "r3d": R3D,
    "sd": SD,
    "sh": SH,
    "void": VOID,
}
PREFIXES = dcat.PREFIXES | {prefix: namespace.iri for prefix, namespace in _NAMESPACES.items()}
# On one line, so that the lines of a text keep their numbers.
_PROLOGUE = "".join(f"@prefix {prefix}: <{iri}> . " for prefix, iri in {**PREFIXES, "dcterms": DCT.iri}.items())


def with_usual_prefixes(turtle: str) -> bytes:
    """Declare the usual prefixes before a text. The reference's parser knows them too, and schemas rely on that."""
    return (_PROLOGUE + turtle).encode(errors="replace")


def short_name(iri: str) -> str:
    """`dct:title` for a term of a known vocabulary, else the IRI in angle brackets."""
    known = (f"{prefix}:{iri.removeprefix(start)}" for prefix, start in PREFIXES.items() if iri.startswith(start))
    return next(known, f"<{iri}>")


def prefixes_in(triples: Sequence[Triple]) -> dict[str, str]:
    """The known prefixes that a document uses, going by its start and its end: the middle of a long one is links."""
    sample = triples if len(triples) < 2 * _SAMPLE else [*triples[:_SAMPLE], *triples[-_SAMPLE:]]
    values = {each.object for each in sample}
    terms = {each.predicate for each in sample} | {each.datatype if type(each) is Literal else each for each in values}
    iris = [term.value for term in terms if isinstance(term, NamedNode)]
    used = {iri[: max(iri.rfind("#"), iri.rfind("/")) + 1] for iri in iris}
    return {prefix: start for prefix, start in PREFIXES.items() if start in used}
