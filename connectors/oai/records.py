"""The records and headers in an answer."""

from collections.abc import Sequence
from dataclasses import dataclass

from connectors.oai.answers import Answer, Unreadable, child, text_of
from connectors.xml import Element


@dataclass(slots=True)
class Record:
    """A record, or a header alone."""

    identifier: str
    datestamp: str
    deleted: bool
    element: Element
    repaired: bool = False

    @property
    def metadata(self) -> Element | None:
        return child(self.element, "metadata")

    @property
    def abouts(self) -> list[Element]:
        return list(self.element.iterchildren("{*}about"))


@dataclass(slots=True)
class Page:
    records: list[Record]
    unreadable: list[Unreadable]
    # None on the last page.
    token: str | None
    complete_size: int | None
    response_date: str
    warnings: list[str]
    # The provider ended its list with noRecordsMatch, so the list may lack something.
    ended_early: bool = False
    # Of the answer, in bytes.
    size: int = 0


def joined(pages: Sequence[Page]) -> Page:
    """Successive pages of a list as if they had been one."""
    return Page(
        records=[each for page in pages for each in page.records],
        unreadable=[each for page in pages for each in page.unreadable],
        token=pages[-1].token,
        complete_size=next(filter(None, (page.complete_size for page in reversed(pages))), None),
        response_date=pages[0].response_date,
        warnings=[each for page in pages for each in page.warnings],
        ended_early=pages[-1].ended_early,
        size=sum(page.size for page in pages),
    )


def read_record(element: Element, *, repaired: bool = False) -> Record:
    header = element if element.tag.endswith("header") else child(element, "header")
    if header is None:
        return Record("", "", False, element, repaired)
    deleted = header.get("status", "").strip().lower() == "deleted"
    return Record(text_of(child(header, "identifier")), text_of(child(header, "datestamp")), deleted, element, repaired)


def read_page(answer: Answer, verb: str) -> Page:
    body = answer.body(verb)
    items = body.iterchildren("{*}header" if verb == "ListIdentifiers" else "{*}record")
    token = child(body, "resumptionToken")
    if token is None:
        token = child(answer.root, "resumptionToken")
    size = "" if token is None else token.get("completeListSize", "").strip()
    return Page(
        records=[read_record(each, repaired=each in answer.repaired) for each in items],
        unreadable=answer.unreadable,
        token=text_of(token) or None,
        complete_size=int(size) if size.isdecimal() and len(size) < 10 else None,
        response_date=text_of(child(answer.root, "responseDate")),
        warnings=[f"A page needed repair. {fault}" for fault in answer.faults],
    )
