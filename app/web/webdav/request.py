"""One WebDAV request, read from the wire."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TypeVar
from urllib.parse import parse_qsl, urlsplit

from app.accounts.user import User
from app.errors import DomainError, TooLarge
from app.repository import paths
from app.store import scopes
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader, Transaction
from app.web.asgi import Receive, Scope
from app.web.streams import Incoming, headers_of
from app.web.webdav import callers, preconditions

T = TypeVar("T")

MAX_XML_BYTES = 1024 * 1024


@per_hub
def root_href(hub: Hub) -> str:
    return urlsplit(hub.url(f"{paths.WEBDAV_ROOT}/")).path


class Request:
    def __init__(self, hub: Hub, scope: Scope, receive: Receive, root: str = paths.WEBDAV_ROOT) -> None:
        self.hub, self.scope, self.root = hub, scope, root
        self.method: str = scope["method"]
        self.headers = headers_of(scope)
        self.incoming = Incoming(receive, self.headers)
        self.show_deleted = self.headers.get("show-deleted", "").lower() == "on"
        self.body = b""
        self.known_user: User | None = None
        # What the audit log is told if the request fails.
        self.audited: dict[str, str | int | None] = {}
        self._path: str | None = None

    @property
    def user(self) -> User:
        """Blocks the first time."""
        self.known_user = self.known_user or callers.signed_in(self.hub, self.scope)
        return self.known_user

    @property
    def path(self) -> str:
        if self._path is None:
            self._path = paths.from_encoded(utf8(self.scope["raw_path"][len(self.root) :]))
        return self._path

    @cached_property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(self.scope["query_string"].decode("latin-1"), keep_blank_values=True))

    @property
    def version(self) -> int | None:
        text = self.query.get("version") or self.headers.get("version")
        return version_number(text) if text else None

    @cached_property
    def if_lists(self) -> list[preconditions.IfList]:
        return preconditions.parse_if(self.headers["if"], self.path, self.path_in) if "if" in self.headers else []

    @property
    def tokens(self) -> set[str]:
        """The lock tokens that the request shows."""
        return {term.value for each in self.if_lists for term in each.terms if not term.is_etag}

    def depth(self, *allowed: str) -> str:
        """The Depth header; the first allowed value is the default."""
        depth = self.headers.get("depth", allowed[0]).lower()
        if depth not in allowed:
            raise DomainError(f"The Depth of a {self.method} must be {' or '.join(allowed)}.")
        return depth

    def path_in(self, reference: str) -> str | None:
        """The path that a URL in a header names, whatever its host. None if it lies outside the tree."""
        try:
            target = urlsplit(utf8(reference.encode("latin-1")), allow_fragments=False).path
        except ValueError as error:
            raise DomainError(f"{reference!r} is not a URL.") from error
        for root in (urlsplit(self.hub.url(f"{self.root}/")).path, f"{self.root}/"):
            if f"{target}/".startswith(root):
                return paths.from_encoded(target[len(root) :])
        return None

    async def read_body(self) -> None:
        if (self.incoming.length or 0) <= MAX_XML_BYTES:
            self.body = await self.incoming.read(MAX_XML_BYTES + 1)
        if not self.incoming.ended or len(self.body) > MAX_XML_BYTES:
            raise TooLarge(f"The body of a {self.method} may have at most {MAX_XML_BYTES} bytes.")

    def check_conditions(self, db: Reader) -> None:
        preconditions.require(db, self.user, self.path, self.headers, self.if_lists, show_deleted=self.show_deleted)

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """A transaction in which the request's conditions hold."""
        with self.hub.write(self.user) as tx:
            self.check_conditions(tx)
            yield tx

    def write_in_collection(self, work: Callable[[Transaction], T]) -> T:
        """Run `work` as in `writing`, but beside writers elsewhere. It must keep to the collection of the path."""

        def checked(tx: Transaction) -> T:
            self.check_conditions(tx)
            return work(tx)

        return self.hub.write_in(write_scope([self]), self.user, checked)


def write_scope(requests: Iterable[Request]) -> scopes.Scope:
    """The scope of the one collection that these requests and their conditions name, or else everything."""
    named = (path for each in requests for path in (each.path, *(condition.path for condition in each.if_lists)))
    names = {path.partition("/")[0] for path in named if path}
    return scopes.collection(names.pop()) if len(names) == 1 else scopes.EVERYTHING


def utf8(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError as error:
        raise DomainError("Names and fields must be sent as UTF-8.") from error


def version_number(text: str) -> int:
    if not (text.strip().isdecimal() and len(text) < 10):
        raise DomainError(f"{text!r} is not a version number.")
    return int(text)
