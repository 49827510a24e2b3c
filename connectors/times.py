"""Moments as the protocols write them: in UTC, with a Z."""

from datetime import UTC, datetime


def zoned(moment: datetime) -> datetime:
    """A moment that names no time zone is in UTC, whatever this machine's zone is."""
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def to_the_second(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="seconds").removesuffix("+00:00") + "Z"


def to_the_millisecond(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").removesuffix("+00:00") + "Z"
