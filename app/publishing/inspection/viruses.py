"""The virus check. With `CLAMD_URL` set, only the scanner's own word that a file is clean lets it pass."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import NamedTuple

from sqlmodel import col, or_, select

from app.accounts.tables import Account
from app.errors import DomainError, Unavailable
from app.publishing import notifications
from app.publishing.tables import Notice
from app.store.hub import Hub
from connectors import premis
from connectors.bags.names import some
from connectors.clamd import Clamd
from connectors.errors import RemoteUnavailable


class Infected(DomainError):
    """The scanner found something, or could not read a file to its end."""


class File(NamedTuple):
    name: str
    size: int
    chunks: Callable[[], Iterable[bytes]]


def scanner(hub: Hub) -> Clamd | None:
    return Clamd(hub.settings.clamd_url) if hub.settings.clamd_url else None


def is_exempt(hub: Hub, size: int) -> bool:
    return size > (hub.settings.clamd_max_bytes or size)


def check(hub: Hub, files: Iterable[File], *, stopped: str, route: str) -> list[premis.Event]:
    """Scan the files now, and return the events to record. A finding raises `Infected`, and the stewards are told.

    `stopped` says what a finding stops, such as "Archiving X", and `route` is the page where they learn more.
    """
    if not (clamd := scanner(hub)):
        return []
    findings, exempt, count = {}, [], 0
    with outage_worded():
        tool = clamd.version()
        for file in files:
            if is_exempt(hub, file.size):
                exempt.append(file.name)
            elif found := clamd.scan(file.chunks()):
                findings[file.name] = found
            else:
                count += 1
    if findings:
        tell_stewards(hub, stopped, findings, route)
        raise refusal(findings)
    left_out = f" Not scanned because of their size: {some(exempt, 50)}." if exempt else ""
    outcome = "warning" if exempt else "success"
    return [
        premis.Event(
            "virus check", datetime.now(UTC), f"Files scanned: {count}. Nothing was found.{left_out}", outcome, tool
        )
    ]


def refusal(findings: Mapping[str, str]) -> Infected:
    return Infected(f"The virus check was not passed: {_listed(findings)}. The stewards have been told.")


def tell_stewards(hub: Hub, stopped: str, findings: Mapping[str, str], route: str) -> None:
    """Whoever has not yet read the same notice gets it, so that trying again and again does not flood them."""
    subject, text = f"Stopped by the virus check: {stopped}", _listed(findings, 20)
    unread = select(Notice.user_id).where(Notice.route == route, Notice.text == text, col(Notice.read_at).is_(None))
    stewards = select(Account.id).where(or_(Account.is_steward, Account.is_admin), ~col(Account.disabled))
    with hub.write(None) as tx:
        notifications.send(
            tx, {*tx.execute(stewards).scalars()} - {*tx.execute(unread).scalars()}, subject, text, route
        )
        tx.audit("VIRUS_FOUND", stopped=stopped, findings=text)


@contextmanager
def outage_worded() -> Iterator[None]:
    try:
        yield
    except RemoteUnavailable as error:
        raise Unavailable(f"{error} No file passes unscanned. Try again later, or tell an administrator.") from error


def _listed(findings: Mapping[str, str], shown: int = 5) -> str:
    return some([f"{name} ({found})" for name, found in findings.items()], shown)
