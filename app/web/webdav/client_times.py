"""The modification time that a client gives a file: ownCloud's header and property, and the property of Windows."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

from app.errors import DomainError
from app.web.webdav.multistatus import DAV
from connectors import times

HEADER = "x-oc-mtime"
# Setting one of these changes `getlastmodified`, and stores nothing else.
PROPERTIES = (f"{DAV}lastmodified", f"{DAV}getlastmodified")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Where the calendar of Windows begins.
_FIRST_YEAR = 1601


def in_headers(headers: Mapping[str, str]) -> datetime | None:
    """Read `X-OC-Mtime`, if the request has it."""
    return parse(headers[HEADER]) if HEADER in headers else None


def accepted(headers: Mapping[str, str]) -> dict[str, str]:
    """Give the header that tells the client that it need not set the time again."""
    return {HEADER: "accepted"} if HEADER in headers else {}


def parse(text: str) -> datetime:
    """Read seconds since 1970 or an HTTP date, to the whole second."""
    try:
        if text.strip().lstrip("-").replace(".", "", 1).isdecimal():
            moment = _EPOCH + timedelta(seconds=float(text) // 1)
        else:
            moment = times.zoned(parsedate_to_datetime(text)).astimezone(UTC)
    except (ValueError, OverflowError):
        moment = None
    if moment is None or moment.year < _FIRST_YEAR:
        raise DomainError(f"{text[:60]!r} is not a modification time. Give seconds since 1970, or an HTTP date.")
    return moment
