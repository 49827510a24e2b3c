"""Finding the payloads in OAI-PMH and CSW responses."""

from connectors.errors import FormatError
from connectors.formats import dublin_core
from connectors.formats.elements import by_name, children, find_all, name_of, text_at, text_of
from connectors.xml import Element

_CONTAINERS = frozenset(
    {"OAI-PMH", "GetRecord", "ListRecords", "GetRecordByIdResponse", "GetRecordsResponse", "SearchResults"}
)
_BOOKKEEPING = frozenset({"responseDate", "request", "resumptionToken", "SearchStatus", "RequestId"})


def payloads(element: Element) -> list[Element]:
    """The metadata inside an envelope; any other element is its own payload."""
    name = name_of(element)
    if name in _CONTAINERS:
        return _contents(element)
    if name == "record" and "header" in by_name(element):
        if _is_deleted(element):
            raise FormatError(f"The record {text_at(element, 'header/identifier')} is deleted and has no metadata.")
        return [each for metadata in find_all(element, "metadata") for each in payloads(metadata)]
    if name == "metadata":
        first = next(children(element), None)
        # Some sources put Dublin Core elements straight into `metadata`.
        return [] if first is None else [element if _is_bare_term(first) else first]
    parent = element.getparent()
    return [parent if parent is not None and _is_bare_term(element) else element]


def _contents(container: Element) -> list[Element]:
    if errors := find_all(container, "error"):
        reasons = "; ".join(f"{each.get('code')}: {text_of(each).strip()}" for each in errors)
        raise FormatError(f"The document is an OAI-PMH error, not a record ({reasons}).")
    parts = [each for each in children(container) if name_of(each) not in _BOOKKEEPING]
    live = [each for each in parts if not _is_deleted(each)]
    return [payload for each in live or parts for payload in payloads(each)]


def _is_deleted(record: Element) -> bool:
    return any(header.get("status") == "deleted" for header in find_all(record, "header"))


def _is_bare_term(element: Element) -> bool:
    return dublin_core.is_term(element) and name_of(element) != "dc" and next(children(element), None) is None
