"""The requests that the dialects of SWORD 2 are made of."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace

import httpx

from connectors.bags import Package
from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.sword import responses
from connectors.sword.client import Client, Refusal, Upload, name_for
from connectors.sword.deposit import Deposit, DepositUnknown, Submission
from connectors.sword.entries import write_entry
from connectors.sword.responses import Collection, Service, Statement
from connectors.sword.vocabulary import ENTRY_TYPE, FEED_TYPE, VAULT_HEADER


class Version2(Client):
    def check(self) -> Service:
        url = self.archive.url
        # A collection need not answer a GET, so it can be known only by its address.
        last_segments = url.rstrip("/").lower().split("/")[3:]
        is_collection = any(each.startswith("col") for each in last_segments)
        try:
            response = self.get(url, "application/atomsvc+xml, */*;q=0.1")
            service = responses.read_service(response.content, str(response.url))
        except Refusal as refusal:
            if is_collection and refusal.status not in (401, 403):
                return Service([Collection(url)])
            raise
        except FormatError as error:
            if is_collection and "html" not in response.headers.get("content-type", ""):
                return Service([Collection(url)], is_vault=VAULT_HEADER in response.headers)
            raise RemoteError(str(error)) from error
        return replace(service, is_vault=VAULT_HEADER in response.headers)

    def post_file(self, url: str | None, package: Package, name: str, headers: Mapping[str, str]) -> httpx.Response:
        described = file_headers(name, package.md5, "application/zip")
        return self.send("POST", url, described | dict(headers), Upload(package.path, package.size))

    def send_entry(
        self, method: str, url: str | None, submission: Submission, terms: Mapping[str, Sequence[str]]
    ) -> httpx.Response:
        entry = write_entry(f"urn:uuid:{name_for(submission.id)}", terms)
        return self.send(method, url, {"Content-Type": ENTRY_TYPE, "In-Progress": "true"}, entry)

    def complete(self, state: Deposit) -> Deposit:
        response = self.send("POST", state.add_url or state.edit_url, {"In-Progress": "false"})
        return with_links(state, response)

    def created(self, state: Deposit, response: httpx.Response) -> Deposit:
        """Keep the links of a new container. The receipt may be left out, in which case `linked` fetches it."""
        location = responses.absolute(str(response.url), response.headers.get("location"))
        state = with_links(state.changed(edit_url=location), response)
        if not state.edit_url:
            raise DepositUnknown(f"The archive answered {response.status_code}, but with neither receipt nor Location.")
        return state

    def linked(self, state: Deposit) -> Deposit:
        if state.statement_url:
            return state
        response = self.get(state.edit_url, f"{ENTRY_TYPE}, */*;q=0.1")
        if (found := with_links(state, response)) is state:
            raise RemoteUnavailable("The archive answered something other than the receipt.", maybe_delivered=False)
        return found

    def refreshed(self, state: Deposit) -> Deposit:
        """The receipt as it is now: an archive may name the public page only once there is one."""
        with suppress(Refusal):
            return with_links(state, self.get(state.edit_url, f"{ENTRY_TYPE}, */*;q=0.1"))
        return state

    def statement(self, state: Deposit) -> Statement:
        response = self.get(state.statement_url, f"{FEED_TYPE}, application/rdf+xml;q=0.5, */*;q=0.1")
        try:
            return responses.read_statement(response.content, str(response.url))
        except FormatError as error:
            # Most likely a maintenance page.
            raise RemoteUnavailable(str(error), maybe_delivered=False) from error

    def state_among(self, statement: Statement, option: str, defaults: Sequence[str]) -> str | None:
        """The text of a state that the option, or else `defaults`, names by its term or the term's last segment."""
        wanted = {each.strip().lower() for each in self.options.get(option, ",".join(defaults)).split(",")}
        for term, text in statement.states.items():
            if {term.lower(), term.lower().rpartition("/")[2]} & wanted:
                return text or term
        return None


def file_headers(name: str, md5: str, media_type: str) -> dict[str, str]:
    return {"Content-Type": media_type, "Content-Disposition": f"attachment; filename={name}", "Content-MD5": md5}


def with_links(state: Deposit, response: httpx.Response) -> Deposit:
    try:
        receipt = responses.read_receipt(response.content, str(response.url))
    except FormatError:
        return state
    return state.changed(**{name: url for name, url in asdict(receipt).items() if url})


def summary(statement: Statement) -> str:
    return " ".join(text or term for term, text in statement.states.items())
