"""What every dialect shares: running a step, and telling a safe retry from an unknown outcome."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import NAMESPACE_URL, uuid5

import httpx

from connectors.bags.sources import CHUNK
from connectors.bags.tagfiles import ACCESS_LABEL, Declaration, read_info
from connectors.bags.zip_source import open_zip
from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.headers import basic_authorization
from connectors.http import TRANSIENT_STATUSES, Outbound, retry_after
from connectors.sword.deposit import Archive, Deposit, DepositUnknown, Status, Submission
from connectors.sword.responses import Collection, Service, error_text

Step = Callable[[Deposit, Submission], Deposit]

# With these a server says that it did not take the request on. Any other 5xx may follow a stored deposit.
_NOT_TAKEN = frozenset({408, 429, 503, 507})
_SLOWEST_INGEST = 2 * CHUNK  # bytes a second, to know how long an answer may take


@dataclass(frozen=True)
class Upload:
    """A file, or a range of it. Its length is always sent, since some servers hang on a chunked body."""

    path: str
    size: int
    offset: int = 0

    def __iter__(self) -> Iterator[bytes]:
        with Path(self.path).open("rb") as file:
            file.seek(self.offset)
            left = self.size
            while left and (chunk := file.read(min(CHUNK, left))):
                left -= len(chunk)
                yield chunk


class Client(ABC):
    # As people write the dialect's name, where that is not the name it is registered under.
    title: str | None = None
    bag_profile = "bagit"

    def __init__(self, outbound: Outbound, archive: Archive) -> None:
        self.outbound, self.archive, self.options = outbound, archive, archive.options

    @abstractmethod
    def check(self) -> Service:
        """Read the service document, which proves the address and the login."""

    @abstractmethod
    def steps(self) -> Mapping[str, Step]: ...

    def step(self, state: Deposit, submission: Submission) -> Deposit:
        """Take the next step. `RemoteUnavailable` always means that the same step may be tried again."""
        if state.status in (Status.ARCHIVED, Status.FAILED):
            return state
        if state.step == "start" and submission.restricted:
            self._require_restriction(submission)
        try:
            return self.steps()[state.step](state, submission)
        except RemoteUnavailable as error:
            if error.maybe_delivered and not state.repeatable:
                raise DepositUnknown(f"{error} The archive may or may not have received the deposit.") from error
            raise
        except DepositUnknown:
            raise
        except (RemoteError, FormatError) as error:
            if state.status is Status.PENDING:
                raise DepositUnknown(f"The deposit was delivered, but its state cannot be read. {error}") from error
            raise RemoteError(str(error)) from error

    def keeps_restricted(self) -> bool:
        """Whether a restricted bag stays restricted there. May ask the archive."""
        return self.options.get("keeps_restricted", "").lower() == "true" or self.check().is_vault

    def abandon(self, state: Deposit) -> None:
        """Remove an unfinished deposit, if the archive lets us."""
        if state.status is Status.SENDING and state.edit_url:
            with suppress(RemoteError):
                self.send("DELETE", state.edit_url)

    def login(self) -> dict[str, str]:
        headers = {"On-Behalf-Of": self.options["on_behalf_of"]} if "on_behalf_of" in self.options else {}
        if self.archive.username:
            return headers | {"Authorization": basic_authorization(self.archive.username, self.archive.password)}
        return headers | ({"Authorization": f"Bearer {self.archive.password}"} if self.archive.password else {})

    def get(self, url: str | None, accept: str) -> httpx.Response:
        """A read changes nothing, so whatever step it is part of may be tried again."""
        try:
            return self.send("GET", url, {"Accept": accept})
        except RemoteUnavailable as error:
            error.maybe_delivered = False
            raise

    def send(
        self, method: str, url: str | None, headers: Mapping[str, str] | None = None, body: bytes | Upload = b""
    ) -> httpx.Response:
        target, is_archive = self._locate(url)
        if method != "GET" and not is_archive:
            raise RemoteError(f"The archive points to another host, {target.host}. Nothing is sent there.")
        size = body.size if isinstance(body, Upload) else len(body)
        response = self.outbound.request(
            method,
            str(target),
            headers={**(headers or {}), **({} if method == "GET" else {"Content-Length": str(size)})},
            credentials=self.login() if is_archive else None,
            content=body or None,
            timeout=None if method == "GET" else 300 + size / _SLOWEST_INGEST,
        )
        if response.is_success:
            return response
        status = response.status_code
        message = f"The archive answered {status} {response.reason_phrase}. {error_text(response)}".strip()
        if status in TRANSIENT_STATUSES or status > 504:
            raise RemoteUnavailable(
                message, retry_after=retry_after(response), maybe_delivered=status not in _NOT_TAKEN
            )
        if status in (302, 303) and method != "GET":
            raise RemoteUnavailable(message)  # a redirect after a POST may lead to a login page or to the result
        raise Refusal(message, status)

    def choose_collection(self, service: Service, packagings: Sequence[str]) -> tuple[Collection, str]:
        """The collection named in the options, else the first that takes the package; and the best packaging."""
        wanted = self.options.get("collection")
        candidates = [each for each in service.collections if wanted in (None, each.url, each.title)]
        if not candidates:
            offered = ", ".join(each.url for each in service.collections) or "none"
            raise RemoteError(f"The archive offers this account no collection {wanted or 'at all'}. It has: {offered}.")
        for collection in candidates:
            if packaging := next(filter(collection.accepts, packagings), None):
                return collection, packaging
        raise RemoteError(f"The archive accepts none of these packagings: {', '.join(packagings)}.")

    def _locate(self, url: str | None) -> tuple[httpx.URL, bool]:
        if not url:
            raise RemoteError("The archive's receipt lacks a link that the deposit needs.")
        try:
            home, target = httpx.URL(self.archive.url), httpx.URL(url)
        except (httpx.InvalidURL, UnicodeError) as error:
            raise RemoteError(f"{url!r} is not a usable URL.") from error
        if target.host != home.host:
            return target, False
        # Archives behind a proxy often give links with their inner scheme and port.
        return target.copy_with(scheme=home.scheme, port=home.port), True

    def _require_restriction(self, submission: Submission) -> None:
        if not self.keeps_restricted():
            raise RemoteError(
                "The data is restricted, and this archive may make it public. "
                "If it keeps deposits closed, set its option keeps_restricted to true."
            )
        with open_zip(Path(submission.package.path)) as bag:
            content = bag.read("bag-info.txt", limit=CHUNK) if "bag-info.txt" in bag.sizes else b""
        if read_info(content, Declaration("1.0")).get(ACCESS_LABEL) != "restricted":
            raise RemoteError("The data is restricted, but the bag does not say so.")


class Refusal(RemoteError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def require_size(service: Service, size: int) -> None:
    if service.max_upload and size > service.max_upload:
        raise RemoteError(f"The package has {size} bytes, and the archive takes at most {service.max_upload}.")


def name_for(text: str) -> str:
    """A name made of any text that is safe in a header, a URL and a file name."""
    return str(uuid5(NAMESPACE_URL, text))


def naming_headers(state: Deposit, submission: Submission) -> dict[str, str]:
    """Only a vault gets the dataset's slug: another server might overwrite the earlier deposit of that name."""
    return {"Slug": state.token or name_for(submission.id), "Idempotency-Key": name_for(submission.id)}


def vault_token(service: Service, submission: Submission) -> str | None:
    earlier = submission.previous.token if submission.previous and submission.previous.to_vault else None
    return (earlier or name_for(submission.key)) if service.is_vault else None
