"""Parsing a provider's answer: strictly, and record by record when that fails, so that one fault costs one record."""

import html
import re
from dataclasses import dataclass, field

from connectors import xml
from connectors.errors import DocumentTooLarge, FormatError, RemoteError, RemoteUnavailable
from connectors.memory_limit import Allowance
from connectors.oai import repair
from connectors.oai.protocol import OaiError
from connectors.xml import Element

# A page is mapped and stored whole.
PAGE_BYTES_PER_GIB = 32 * 1024 * 1024
PAGE_RECORDS_PER_GIB = 20_000

_PREFIX = r"(?:[\w.-]{1,40}:)?"
_ROOT_START = re.compile(rf"<{_PREFIX}OAI-PMH[\s>]")
_ROOT_END = re.compile(rf"</{_PREFIX}OAI-PMH\s*>")
# A payload may hold elements named record (MARC does), but they do not begin with a header.
_RECORD_START = re.compile(rf"<{_PREFIX}record(?:\s[^<>]*+)?>\s*+<{_PREFIX}header[\s>]")
_RECORD_END = re.compile(rf"</{_PREFIX}record\s*>")
_IDENTIFIER = re.compile(rf"<{_PREFIX}identifier>([^<]*+)")


@dataclass(slots=True)
class Unreadable:
    """A record that is not XML, even after repair."""

    identifier: str
    reason: str
    text: str


@dataclass
class Answer:
    root: Element
    # Only when the answer had to be taken apart: the records that were mended, and those that could not be.
    repaired: set[Element] = field(default_factory=set)
    unreadable: list[Unreadable] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def body(self, verb: str) -> Element:
        """The verb's element. Raises the protocol error that stands in its place."""
        if (error := child(self.root, "error")) is not None:
            raise OaiError(error.get("code", "unknown"), text_of(error)[:500])
        if (body := child(self.root, verb)) is None:
            raise RemoteUnavailable(f"The answer holds neither {verb} nor an error.")
        return body


def child(parent: Element, name: str) -> Element | None:
    """The first direct child of that name. Its namespace is not checked, since providers get it wrong."""
    return next(parent.iterchildren("{*}" + name), None)


def text_of(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def parse(body: bytes) -> Answer:
    """Parse a provider's answer, repairing it if need be.

    Raises `RemoteUnavailable` for what a second request might put right.
    """
    Allowance(PAGE_BYTES_PER_GIB, "bytes").take(len(body))
    Allowance(PAGE_RECORDS_PER_GIB, "records").take(body.count(b"datestamp>") // 2)
    try:
        root = xml.parse(body)
    except DocumentTooLarge:
        raise
    except FormatError as fault:
        return _salvage(repair.decode(body), str(fault))
    if root.tag.rpartition("}")[2] != "OAI-PMH":
        raise _not_oai(repair.decode(body))
    return Answer(root)


def _salvage(text: str, fault: str) -> Answer:
    start = _ROOT_START.search(text)
    if not start:
        raise _not_oai(text)
    if "<!DOCTYPE" in text[: start.start()]:
        raise RemoteError("The answer has a DOCTYPE, which is not accepted.")
    end = _last(_ROOT_END, text, start.start(), len(text))
    if not end:
        raise RemoteUnavailable("The answer is cut short.")
    envelope, records = _take_apart(text[start.start() : end])
    try:
        answer = Answer(xml.parse(repair.mend(envelope).encode()), faults=[fault])
    except FormatError as error:
        raise RemoteUnavailable(f"The answer cannot be repaired. {error}") from error
    holder = next(answer.root.iterchildren("{*}ListRecords", "{*}GetRecord"), None)
    if holder is not None:
        for record in records:
            _put_back(answer, holder, record)
    return answer


def _take_apart(document: str) -> tuple[str, list[str]]:
    starts = [found.start() for found in _RECORD_START.finditer(document)]
    if not starts:
        return document, []
    end = _last(_RECORD_END, document, starts[-1], len(document))
    if not end:
        raise RemoteUnavailable("The last record of the answer is cut short.")
    records = [document[first:last] for first, last in zip(starts, [*starts[1:], end], strict=True)]
    return document[: starts[0]] + document[end:], records


def _put_back(answer: Answer, holder: Element, text: str) -> None:
    try:
        records = _parse_within(holder, text)
    except FormatError:
        try:
            records = _parse_within(holder, repair.mend(text))
        except FormatError as error:
            named = _IDENTIFIER.search(text := xml.clean(text))
            reason = re.sub(r",? line \d+(, column \d+)?", "", str(error))
            answer.unreadable.append(Unreadable(html.unescape(named[1]).strip() if named else "", reason, text))
            return
        answer.repaired.update(records)
    holder.extend(records)


def _parse_within(holder: Element, text: str) -> list[Element]:
    declared = (f' xmlns{f":{prefix}" if prefix else ""}="{xml.escape(iri)}"' for prefix, iri in holder.nsmap.items())
    return list(xml.parse(f"<page{''.join(declared)}>{text}</page>".encode("utf-8", "surrogatepass")))


def _last(pattern: re.Pattern[str], text: str, start: int, end: int) -> int:
    """Where the last match ends, or 0."""
    return max((found.end() for found in pattern.finditer(text, start, end)), default=0)


def _not_oai(text: str) -> RemoteUnavailable:
    beginning = " ".join(xml.clean(text[:200]).split())[:80]
    return RemoteUnavailable(
        f"The answer is not OAI-PMH. It begins: {beginning}" if beginning else "The answer is empty."
    )
