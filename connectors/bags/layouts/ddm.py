"""DANS Dataset Metadata, version 2: the `dataset.xml` of a deposit."""

import re
from collections.abc import Iterator, Mapping
from datetime import date

from lxml import etree

from connectors import xml
from connectors.bags import licences
from connectors.bags.layouts.base import Draft, require_fields
from connectors.dataset import Agent

TERMS = "http://purl.org/dc/terms/"
NAMESPACES = {
    "ddm": "http://schemas.dans.knaw.nl/dataset/ddm-v2/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": TERMS,
    "dcx-dai": "http://easy.dans.knaw.nl/schemas/dcx/dai/",
    "id-type": "http://easy.dans.knaw.nl/schemas/vocab/identifier-type/",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
INTERDISCIPLINARY = "E10000"
_PROFILE_ORDER = re.compile(
    r"title (description |abstract )+(creator(Details)? )+created available (audience )+accessRights personalData "
)


def write(draft: Draft) -> bytes:
    dataset, options = draft.dataset, draft.options
    description = _text(dataset.description) or options.get("description")
    creators = [each for each in dataset.creators if _text(each.name)]
    licence = _licence(draft)
    needed = {"a title": _text(dataset.title), "a description": description, "a creator": creators}
    require_fields("dans", {**needed, "a licence with a URL": licence})

    root = etree.Element(_name("ddm:DDM"), nsmap=NAMESPACES)
    profile = _add(root, "ddm:profile")
    _add(profile, "dc:title", dataset.title)
    _add(profile, "dc:description", description)
    for creator in creators:
        _add_creator(profile, creator)
    _add(profile, "ddm:created", _created(draft))
    _add(profile, "ddm:available", draft.today.isoformat())
    for code in audiences(options):
        _add(profile, "ddm:audience", code)
    _add(profile, "ddm:accessRights", access_rights(draft))
    _add(profile, "ddm:personalData").set("present", options.get("personal_data", "Unknown"))

    details = _add(root, "ddm:dcmiMetadata")
    _add(details, "dcterms:license", licence, kind="dcterms:URI")
    _add_details(details, draft, creators)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def read(root: xml.Element) -> dict[str, list[str]]:
    """The DCMI terms that a page needs."""
    terms: dict[str, list[str]] = {}
    for element in root.iterfind("*/*"):
        term = etree.QName(element).localname.removesuffix("Details")
        parts = [element.findtext(f".//dcx-dai:{part}", "", NAMESPACES) for part in ("surname", "initials")]
        name = ", ".join(filter(None, parts)) or element.findtext(".//dcx-dai:name", "", NAMESPACES)
        if text := _text(name or element.text):
            terms.setdefault(term, []).append(text)
    return terms


def audiences(options: Mapping[str, str]) -> list[str]:
    return [code.strip() for code in options.get("audience", INTERDISCIPLINARY).split(",")]


def access_rights(draft: Draft) -> str:
    if draft.contents.restricted is False:
        return "OPEN_ACCESS"
    return draft.options.get("restricted_access", "REQUEST_PERMISSION")


def violations(root: xml.Element) -> Iterator[str]:
    """The order that the schema prescribes, and the rules that it leaves out."""
    if root.tag != _name("ddm:DDM"):
        yield "metadata/dataset.xml is not DANS Dataset Metadata, version 2."
        return
    order = "".join(f"{etree.QName(each).localname} " for each in root.iterfind("ddm:profile/*", NAMESPACES))
    if not _PROFILE_ORDER.fullmatch(order):
        yield (
            "ddm:profile must hold, in this order: one title, descriptions, creators, one created, one available, "
            "audiences, one accessRights and one personalData."
        )
    stated = root.findall("ddm:dcmiMetadata/dcterms:license", NAMESPACES)
    with_url = [
        each for each in stated if each.get(_name("xsi:type"), "").endswith("URI") and _is_url(_text(each.text))
    ]
    if len(with_url) != 1:
        yield "metadata/dataset.xml needs exactly one dcterms:license of the type dcterms:URI."
    if root.find("ddm:dcmiMetadata/dcterms:rightsHolder", NAMESPACES) is None:
        yield "metadata/dataset.xml needs a dcterms:rightsHolder."
    if any(_text(each.text) == "RightsHolder" for each in root.iterfind(".//dcx-dai:author/dcx-dai:role", NAMESPACES)):
        yield "In metadata/dataset.xml no author may have the role RightsHolder."


def _licence(draft: Draft) -> str | None:
    """The station's own spelling where an option gives it, and else the usual one."""
    given = draft.options.get("license")
    if not (own := next(filter(_is_url, (each.uri for each in draft.dataset.licenses)), None)):
        return given if _is_url(given) else None
    spellings = licences.configured(own, draft.options), given and licences.is_same(given, own) and given
    return next((each for each in spellings if each and _is_url(each)), licences.stock_uri(own))


def _add_details(details: xml.Element, draft: Draft, creators: list[Agent]) -> None:
    dataset = draft.dataset
    holders = [each.name for each in dataset.contributors if each.role == "RightsHolder" and _text(each.name)]
    fallback = draft.options.get("rights_holder")
    plain: dict[str, list[str] | list[str | None]] = {
        "dcterms:rightsHolder": holders or ([fallback] if fallback else [each.name for each in creators]),
        "dcterms:alternative": [each.text for each in dataset.titles if each.text != dataset.title][:1],
        "dc:contributor": [each.name for each in dataset.contributors if each.role != "RightsHolder"],
        "dc:subject": [each.text for each in dataset.keywords],
        "dcterms:publisher": [draft.publisher],
        "dc:language": dataset.languages,
        "dcterms:spatial": [each.name for each in dataset.places],
        "dcterms:temporal": [each.text for each in dataset.periods],
        "dcterms:source": [dataset.landing_page],
    }
    for name, values in plain.items():
        for value in filter(_text, values):
            _add(details, name, value)
    if dataset.doi:
        _add(details, "dcterms:identifier", dataset.doi, kind="id-type:DOI")


def _add_creator(profile: xml.Element, creator: Agent) -> None:
    family, _, given = creator.name.partition(",")
    family, given = _text(creator.family_name or family), _text(creator.given_name or given)
    if creator.kind == "Organizational":
        _add(_add(_add(profile, "dcx-dai:creatorDetails"), "dcx-dai:organization"), "dcx-dai:name", creator.name)
    elif not (family and given):
        _add(profile, "dc:creator", creator.name)
    else:
        author = _add(_add(profile, "dcx-dai:creatorDetails"), "dcx-dai:author")
        _add(author, "dcx-dai:initials", given)
        _add(author, "dcx-dai:surname", family)
        if creator.orcid and re.fullmatch(r"([0-9]{4}-){3}[0-9]{3}[0-9X]", creator.orcid):
            _add(author, "dcx-dai:ORCID", f"https://orcid.org/{creator.orcid}")
        if creator.affiliations:
            _add(_add(author, "dcx-dai:organization"), "dcx-dai:name", creator.affiliations[0].name)


def _created(draft: Draft) -> str:
    dates = [each.value for kind in ("Created", "Issued") for each in draft.dataset.dates if each.type == kind]
    for value in [*dates, str(draft.dataset.year)]:
        if (found := re.match(r"[0-9]{4}(-[0-9]{2}){0,2}", value)) and _exists(found[0]):
            return found[0]
    return draft.today.isoformat()


def _exists(day: str) -> bool:
    try:
        return bool(date.fromisoformat(f"{day}-01-01"[:10]))
    except ValueError:
        return False


def _add(parent: xml.Element, name: str, text: str | None = None, *, kind: str | None = None) -> xml.Element:
    child = etree.SubElement(parent, _name(name), {_name("xsi:type"): kind} if kind else {})
    child.text = _text(text) or None
    return child


def _name(prefixed: str) -> str:
    prefix, _, local = prefixed.partition(":")
    return f"{{{NAMESPACES[prefix]}}}{local}"


def _text(text: str | None) -> str:
    return xml.clean(text or "").strip()


def _is_url(text: str | None) -> bool:
    return bool(text and re.fullmatch(r"https?://\S+", text))
