"""Conditional and range requests."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import format_datetime, parsedate_to_datetime

from app.errors import PreconditionFailed
from connectors import times

_ONE_RANGE = re.compile(r"bytes\s*+=\s*+([0-9]{0,30})\s*+-\s*+([0-9]{0,30})", re.IGNORECASE)


def http_date(moment: datetime) -> str:
    return format_datetime(moment.astimezone(UTC), usegmt=True)


def by_time_of_writing(
    headers: Mapping[str, str], shown: datetime | None, written: datetime | None
) -> Mapping[str, str]:
    """Where a condition repeats the date that was shown for a file, give it the time of the file's writing instead.

    A client's own dates may go backwards from one version to the next, so they cannot say what is newer.
    """
    if not (shown and written):
        return headers
    dated = ("if-modified-since", "if-unmodified-since", "if-range")
    return {**headers, **{name: http_date(written) for name in dated if headers.get(name) == http_date(shown)}}


def require_match(headers: Mapping[str, str], etag: str | None, modified: datetime | None) -> None:
    """Apply If-Match and If-Unmodified-Since. `etag` is None for what does not exist."""
    if "if-match" in headers:
        holds = _listed(etag, headers["if-match"], weak=False)
    else:
        holds = _changed_since(modified, headers.get("if-unmodified-since")) is not True
    if not holds:
        raise PreconditionFailed("It is no longer as you last saw it. Fetch it again, and then repeat the request.")


def is_known(headers: Mapping[str, str], etag: str | None, modified: datetime | None) -> bool:
    """Whether If-None-Match or If-Modified-Since says that the client has this state."""
    if "if-none-match" in headers:
        return _listed(etag, headers["if-none-match"], weak=True)
    return _changed_since(modified, headers.get("if-modified-since")) is False


def wanted_range(headers: Mapping[str, str], size: int, etag: str, modified: datetime | None) -> range | None:
    """The bytes asked for, empty if there are none such. None means all, also for several ranges or a faulty one."""
    match = _ONE_RANGE.fullmatch(headers.get("range", ""))
    if not match or not any(match.groups()):
        return None
    if headers.get("if-range", etag) not in (etag, modified and http_date(modified)):
        return None
    first, last = match.groups()
    if not first:
        return range(max(size - int(last), 0), size)
    if last and int(last) < int(first):
        return None
    return range(min(int(first), size), min(int(last) + 1, size) if last else size)


def etag_matches(header: str | None, etag: str) -> bool:
    """Whether an `If-None-Match` or `If-Match` header lists the tag. `W/` is ignored: compressing proxies add it."""
    return _listed(etag.removeprefix("W/"), header or "", weak=True)


def _listed(etag: str | None, header: str, *, weak: bool) -> bool:
    tags = {tag.strip().removeprefix("W/") if weak else tag.strip() for tag in header.split(",")}
    return etag is not None and (etag in tags or "*" in tags)


def _changed_since(modified: datetime | None, date: str | None) -> bool | None:
    if not (modified and date):
        return None
    try:
        since = parsedate_to_datetime(date)
    except (ValueError, OverflowError):
        return None
    return modified.replace(microsecond=0) > times.zoned(since)
