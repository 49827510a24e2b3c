"""DOIs, Handles, ORCID iDs, ROR ids and URLs."""

import re
from urllib.parse import quote, unquote

from pyoxigraph import NamedNode

from connectors.dataset import Dataset, Identifier
from connectors.formats.values import terms
from connectors.formats.values.text import line, remembered
from connectors.oai.protocol import URI, valid_uri

LOCAL = "Local"

_DOI = re.compile(
    r"(?:((?:https?://)?(?:dx\.|www\.)?doi\.org/)|info:doi/|info:eu-repo/semantics/altIdentifier/doi/|urn:doi:)?"
    r"(?:doi: ?)?(10\.[0-9]{4,9}(?:\.[0-9]+)*(?:/|%2F)\S+)",
    re.I,
)
_HANDLE = re.compile(
    r"(?:((?:https?://)?hdl\.handle\.net/)|(hdl: ?|info:hdl/|info:eu-repo/semantics/altIdentifier/hdl/))?"
    r"([0-9][0-9A-Z.]*/\S+)",
    re.I,
)
# Unlabelled, "2020/17" is more likely a report number than a Handle.
_EVIDENT_HANDLE = re.compile(r"2[01]\.[0-9A-Z.]+/|[0-9]{5}(?:\.[0-9]+)*/", re.I)
_ORCID = re.compile(
    r"(?:(?:https?://)?(?:www\.)?orcid\.org/|orcid(?: id)?:? ?)*([0-9]{4}[- ]?){3}[0-9]{3}[0-9X]/?", re.I
)
_ROR = re.compile(r"(?:(?:https?://)?(?:www\.)?ror\.org/|ror: ?)?(0[a-hj-km-np-tv-z0-9]{6}[0-9]{2})/?", re.I)
_URL = re.compile(
    r"(?:https?|s?ftps?)://(?:[^/?#@\s]*@)?(?:\[[0-9a-f:.]+\]|[^/?#@:\s]+)(?::[0-9]{1,5})?(?:[/?#]|$)", re.I
)
_NAME = re.compile(r"(?:urn|info|ark):(?!//)\S", re.I)
_UNSAFE = re.compile(r'[ "<>\\^`{|}]|%(?![0-9A-Fa-f]{2})')
_EMAIL = re.compile(r"(?:mailto:)?([\w.+'-]{1,64}@[\w-]+(?:\.[\w-]+)+)", re.I)

_RANK = {"DOI": 0, "Handle": 1, "ARK": 2, "URN": 2, "PURL": 2, "w3id": 2, "URL": 3}
_RESOLVERS = {
    "DOI": "https://doi.org/",
    "Handle": "https://hdl.handle.net/",
    "ARK": "https://n2t.net/",
    "arXiv": "https://arxiv.org/abs/",
    "PMID": "https://pubmed.ncbi.nlm.nih.gov/",
    "Crossref Funder ID": "https://doi.org/10.13039/",
}


def doi(text: str) -> str | None:
    """The bare DOI, case kept, from a bare DOI, `doi:` or a doi.org URL."""
    match = _DOI.fullmatch(text.strip())
    return _decoded(match[2], is_url=bool(match[1])) if match else None


def handle(text: str, *, labelled: bool = False) -> str | None:
    """The bare Handle. `labelled` says that the source calls it one."""
    match = _HANDLE.fullmatch(text.strip())
    if match and (labelled or match[1] or match[2] or _EVIDENT_HANDLE.match(match[3])):
        return _decoded(match[3], is_url=bool(match[1]))
    return None


def orcid(text: str, *, verify: bool = True) -> str | None:
    """The bare ORCID iD. Readers pass `verify=False`: they report what a source says, wrong check digit or not."""
    if not _ORCID.fullmatch(text.strip()):
        return None
    digits = re.sub("[^0-9X]", "", text.upper())
    total = 0
    for digit in digits[:15]:
        total = (total + int(digit)) * 2
    if verify and "0123456789X"[(12 - total % 11) % 11] != digits[15]:
        return None
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def orcid_url(bare: str) -> str:
    return f"https://orcid.org/{bare}"


def ror(text: str) -> str | None:
    """The ROR id as a URL."""
    match = _ROR.fullmatch(text.strip())
    return f"https://ror.org/{match[1].lower()}" if match else None


def email(text: str | None) -> str | None:
    match = _EMAIL.fullmatch(text.strip()) if text else None
    return match[1] if match else None


def url(text: str | None) -> str | None:
    """A web or FTP address that is safe as a link and valid as an IRI."""
    text = line(text)
    return valid_iri(text) if text and _URL.match(text) else None


@remembered
def uri(written: str) -> str | None:
    """A `url`, or a name such as a URN."""
    text = line(written)
    return valid_iri(text) if text and (_URL.match(text) or _NAME.match(text)) else None


@remembered
def reference(written: str) -> str | None:
    """A value for an attribute of the type anyURI, which may be a mere code. It is not safe as a link."""
    text = line(written)
    return text and (text if URI.fullmatch(text.replace(" ", "_")) else valid_uri(text))


def identifier(text: str | None, scheme: str | None = None) -> Identifier | None:
    """Recognise an identifier. What it evidently is wins over what the source calls it."""
    value = line(text)
    if not value:
        return None
    scheme = terms.spelled(scheme, terms.IDENTIFIER_TYPES_4_7)
    as_handle = handle(value, labelled=scheme == "Handle")
    if not (as_handle and scheme == "Handle") and (as_doi := doi(as_handle or value)):
        return Identifier(as_doi, "DOI")
    if as_handle and (scheme in (None, "Handle", "URL", "DOI") or as_handle != value):
        return Identifier(as_handle, "Handle")
    if scheme and scheme not in ("DOI", "Handle", "URL", LOCAL):
        return Identifier(value, scheme)
    if address := url(value):
        return Identifier(address, "PURL" if address.partition("//")[2].startswith("purl.org/") else "URL")
    return Identifier(value, {"urn:": "URN", "ark:": "ARK"}.get(value[:4].lower(), LOCAL))


def link(known: Identifier) -> str | None:
    """Where an identifier resolves, if that is known."""
    if address := url(known.value):
        return address
    if resolver := _RESOLVERS.get(known.scheme):
        value = known.value.removeprefix("arXiv:") if known.scheme == "arXiv" else known.value
        return resolver + quote(value, safe="/:;()@,=+!*'$&", errors="ignore")
    return None


def as_text(known: Identifier) -> str:
    """The spelling for formats that have no place for the scheme."""
    return link(known) or known.value


def cite_as(dataset: Dataset) -> str | None:
    """The address to cite: that of the best identifier, else the landing page."""
    return next(filter(None, map(link, dataset.identifiers)), dataset.landing_page)


def add_address(dataset: Dataset, text: str | None) -> None:
    """File a reference's URL: a DOI or Handle in disguise is an identifier, anything else the landing page."""
    known = identifier(text)
    if known and known.scheme in ("DOI", "Handle"):
        dataset.identifiers.append(known)
    else:
        dataset.landing_page = dataset.landing_page or url(text)


def best_first(identifiers: list[Identifier]) -> list[Identifier]:
    """DOI, Handle, other persistent identifiers, URL, the rest; each once."""
    if len(identifiers) < 2:
        return identifiers
    distinct: dict[tuple[str, str], Identifier] = {}
    for each in identifiers:
        distinct.setdefault((each.scheme, each.value.lower() if each.scheme == "DOI" else each.value), each)
    return sorted(distinct.values(), key=lambda each: _RANK.get(each.scheme, 4))


def _decoded(value: str, *, is_url: bool) -> str | None:
    decoded = unquote(value) if is_url else value
    return decoded if "/" in decoded and decoded.isprintable() and " " not in decoded else None


def valid_iri(text: str) -> str | None:
    """Percent-encode what an IRI may not hold. None if that does not make it one."""
    text = _UNSAFE.sub(lambda match: quote(match[0]), text)
    if text.count("#") > 1:
        address, _, fragment = text.partition("#")
        text = f"{address}#{fragment.replace('#', '%23')}"
    if "[" in text and "://[" not in text:
        text = text.replace("[", "%5B").replace("]", "%5D")
    try:
        return NamedNode(text).value
    except ValueError:
        return None
