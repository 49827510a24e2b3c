"""The one place where errors become statuses."""

import logging
from typing import Any
from urllib.parse import quote

import msgspec
from litestar import Request, Response
from litestar.exceptions import HTTPException, ValidationException
from litestar.response import Redirect

from app import errors
from app.web.auth import AnyScope, header
from app.web.streams import Disconnected
from connectors.errors import ConnectorError, DocumentTooLarge, RemoteError

_STATUS: dict[type[BaseException], int] = {
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.AlreadyExists: 405,
    errors.NotAcceptable: 406,
    errors.Conflict: 409,
    errors.Gone: 410,
    errors.PreconditionFailed: 412,
    errors.TooLarge: 413,
    errors.UnsupportedMediaType: 415,
    errors.Locked: 423,
    errors.TooManyRequests: 429,
    errors.Unavailable: 503,
    errors.StorageFull: 507,
    errors.DomainError: 400,
    DocumentTooLarge: 413,
    RemoteError: 502,
    ConnectorError: 400,
}
# Escaping can take an address past the longest that the server reads.
_MAX_RETURN_ADDRESS = 64_000
log = logging.getLogger(__name__)


class Problem:
    """Any exception, as what a client may be told. A protocol with an error format of its own renders this."""

    def __init__(self, error: Exception, scope: AnyScope | None = None) -> None:
        self.status = next((_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS), 500)
        self.message = str(error)
        self.details = getattr(error, "details", None)
        self.field = camel_case(error.field) if isinstance(error, errors.DomainError) and error.field else None
        self.headers: dict[str, str] = {}
        if isinstance(error, HTTPException):
            self.status, self.message, self.headers = error.status_code, _framework_message(error), error.headers or {}
        if self.status == 500 and (fault := _fault_of_the_request(error)):
            self.status, self.message = 400, fault
        if isinstance(error, errors.TooManyRequests):
            self.headers["Retry-After"] = str(error.retry_after)
        if self.status == 401:
            self.headers.update(_challenges(scope))
        if self.status == 500:
            log.error("A request failed unexpectedly", exc_info=error)
            self.message, self.details = "The hub met an unexpected error. It has been logged.", None

    @property
    def body(self) -> dict[str, Any]:
        """The API's error object. `field` is there when one input is at fault."""
        named = {"field": self.field} if self.field else {}
        return {"status": self.status, "message": self.message, "details": self.details, **named}


def json_error(request: Request[Any, Any, Any], error: Exception) -> Response[Any]:
    problem = Problem(error, request.scope)
    if problem.status == 401 and (redirect := to_sign_in(request)):
        return redirect
    return Response(problem.body, status_code=problem.status, headers=problem.headers)


def to_sign_in(request: Request[Any, Any, Any]) -> Response[Any] | None:
    """Send a browser that brought no credentials to the sign-in page, and from there back here."""
    headers = request.headers
    if request.method != "GET" or "text/html" not in headers.get("accept", "") or "authorization" in headers:
        return None
    here = request.scope["raw_path"].partition(b"?")[0] + b"?" + request.scope["query_string"]
    back = quote(here.removesuffix(b"?"))
    address = f"/login?next={back}" if len(back) <= _MAX_RETURN_ADDRESS else "/login"
    return Redirect(request.app.state.hub.url(address), status_code=302)


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(map(str.capitalize, rest))


def _challenges(scope: AnyScope | None) -> dict[str, str]:
    challenges = {"WWW-Authenticate": "Bearer", "X-Login-Path": "/login"}
    # For a script's request, Basic would make the browser open its own password box.
    if scope and header(scope, b"x-requested-with") == "XMLHttpRequest":
        return challenges
    # Some clients read one challenge per header line, so the name stands twice, in two spellings.
    return {"www-authenticate": 'Basic realm="Fairspace"', **challenges}


def _fault_of_the_request(error: Exception) -> str | None:
    """What Litestar takes for a fault of the server."""
    if isinstance(error, RecursionError):
        log.warning("A request was refused as too deeply nested")
        return "The request is nested too deeply. Flatten it."
    if not isinstance(error, HTTPException):
        return None
    # It blames a dependency for a wrong field of the body that has the same name, such as `user`.
    if isinstance(error.__cause__, msgspec.ValidationError) and "`$.data" in str(error.__cause__):
        return str(error.__cause__).replace("`$.data", "`$")
    return str(Disconnected()) if error.detail == "client disconnected prematurely" else None


def _framework_message(error: HTTPException) -> str:
    if isinstance(error, ValidationException) and isinstance(error.extra, list):
        return "; ".join(f"{fault.get('key', 'body')}: {fault.get('message')}" for fault in error.extra)
    return error.detail
