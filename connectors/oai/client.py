"""The harvesting client: Sickle's verbs and paging, over the guarded HTTP client and a strict parser."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import httpx
from sickle import Sickle
from sickle.iterator import OAIResponseIterator
from sickle.models import ResumptionToken
from sickle.response import OAIResponse

from connectors.errors import RemoteError, RemoteUnavailable
from connectors.http import Outbound, require_success
from connectors.oai import answers, protocol
from connectors.oai.answers import Answer, child, text_of
from connectors.oai.protocol import OaiError
from connectors.oai.records import Page, read_page
from connectors.retry import Patience
from connectors.xml import Element

MAX_BARREN_PAGES = 20


@dataclass(frozen=True)
class Limits:
    page_bytes: int = 100 * 1024 * 1024  # after decompression
    silence_seconds: float = 60.0
    page_seconds: float = 300.0
    pages: int = 1_000_000


@dataclass(frozen=True)
class Identity:
    name: str
    has_seconds: bool
    keeps_deletions: bool
    response_date: datetime | None


class EndlessList(RemoteError):
    """The provider keeps handing out tokens and nothing new."""


class Client:
    """Sends OAI-PMH requests to one provider.

    Raises `OaiError` for the protocol's errors and `RemoteError` for all else.
    """

    def __init__(
        self,
        outbound: Outbound,
        url: str,
        *,
        credentials: Mapping[str, str] | None = None,
        patience: Patience | None = None,
        limits: Limits | None = None,
    ) -> None:
        self._limits = limits or Limits()
        self._sickle = _StrictSickle(outbound, url, credentials, patience or Patience(), self._limits)

    def identify(self) -> Identity:
        answer = self._sickle.harvest(verb="Identify").answer
        body = answer.body("Identify")
        return Identity(
            name=text_of(child(body, "repositoryName")),
            has_seconds="hh" in text_of(child(body, "granularity")).lower(),
            keeps_deletions=text_of(child(body, "deletedRecord")) == "persistent",
            response_date=protocol.read_datestamp(text_of(child(answer.root, "responseDate"))),
        )

    def formats(self) -> dict[str, str]:
        """The namespace of each metadata prefix on offer."""
        body = next(self._sickle.ListMetadataFormats()).answer.body("ListMetadataFormats")
        return {
            text_of(child(each, "metadataPrefix")): text_of(child(each, "metadataNamespace"))
            for each in body.iterchildren("{*}metadataFormat")
        }

    def get_record(self, identifier: str, prefix: str) -> Page:
        """A page of one record, which may be among the unreadable ones."""
        response = self._sickle.GetRecord(identifier=identifier, metadataPrefix=prefix)
        return read_page(response.answer, "GetRecord")

    def pages(self, verb: str, arguments: Mapping[str, str | None]) -> Iterator[Page]:
        """Page through ListRecords or ListIdentifiers, from its arguments or from a `resumptionToken` alone."""
        given = {name: value for name, value in arguments.items() if value}
        is_later_page = "resumptionToken" in given
        progress = _Progress()
        try:
            for number, response in enumerate(getattr(self._sickle, verb)(**given), 1):
                page = read_page(response.answer, verb)
                page.size = len(response.http_response.content)
                progress.require_new(page)
                yield page
                if page.token and number >= self._limits.pages:
                    raise EndlessList("The source's list has more pages than the limit allows.")
                is_later_page = True
        except OaiError as error:
            if error.code != protocol.NO_RECORDS:
                raise
            warnings = ["The source ended its list with noRecordsMatch."] if is_later_page else []
            yield Page([], [], None, None, "", warnings, ended_early=is_later_page)


class _Progress:
    """Some providers use one token for all pages, so a repeated token alone does not prove a loop."""

    def __init__(self) -> None:
        self._seen: set[int] = set()
        self._barren = 0

    def require_new(self, page: Page) -> None:
        if not page.token:
            return
        names = (*(each.identifier or each.element for each in page.records), *(each.text for each in page.unreadable))
        content, with_token = hash(names), hash((page.token, names))
        if names and with_token in self._seen:
            raise EndlessList("The source sends the same page with the same resumption token again and again.")
        self._barren = self._barren + 1 if not names or content in self._seen else 0
        if self._barren >= MAX_BARREN_PAGES:
            raise EndlessList(f"The source sent {MAX_BARREN_PAGES} pages in a row with nothing new.")
        self._seen.update((content, with_token))


class _StrictResponse(OAIResponse):  # type: ignore[misc]
    """Sickle's own parses again on each access, and silently drops what it cannot read."""

    @cached_property
    def answer(self) -> Answer:
        return answers.parse(self.http_response.content)

    @property
    def xml(self) -> Element:
        return self.answer.root


class _Responses(OAIResponseIterator):  # type: ignore[misc]
    """Looks for the token where the protocol puts it; Sickle's own would also find one inside a payload."""

    def _next_response(self) -> None:
        known: ResumptionToken | None = self.resumption_token  # type: ignore[has-type]
        arguments = {"verb": self.verb, "resumptionToken": known.token} if known else self.params
        self.oai_response = self.sickle.harvest(**arguments)
        holders = (self.oai_response.answer.body(self.verb), self.oai_response.xml)
        token = next(filter(None, (text_of(child(each, "resumptionToken")) for each in holders)), None)
        self.resumption_token = ResumptionToken(token) if token else None


class _StrictSickle(Sickle):  # type: ignore[misc]
    def __init__(
        self, outbound: Outbound, url: str, credentials: Mapping[str, str] | None, patience: Patience, limits: Limits
    ) -> None:
        super().__init__(url, iterator=_Responses)
        self._outbound, self._credentials, self._patience, self._limits = outbound, credentials, patience, limits

    def harvest(self, **arguments: Any) -> _StrictResponse:
        return self._patience.call(lambda: _checked(self._fetch(arguments), arguments))

    def _fetch(self, arguments: dict[str, str]) -> httpx.Response:
        return self._outbound.request(
            "GET",
            self.endpoint,
            params=arguments,
            credentials=self._credentials,
            max_bytes=self._limits.page_bytes,
            timeout=self._limits.silence_seconds,
            seconds=self._limits.page_seconds,
        )


def _checked(http_response: httpx.Response, arguments: dict[str, str]) -> _StrictResponse:
    """A protocol error counts before the status, since Invenio sends it with 422."""
    response = _StrictResponse(http_response, arguments)
    try:
        response.answer.body(arguments["verb"])
    except OaiError:
        if http_response.status_code in (401, 403, 429, 503):
            require_success(http_response)
        raise
    except RemoteError as fault:
        require_success(http_response)
        kind = RemoteUnavailable if isinstance(fault, RemoteUnavailable) else RemoteError
        raise kind(f"{arguments['verb']} failed. {fault}") from fault
    require_success(http_response)
    return response
