"""Telling FAIR Data Point indexes that we exist, so that they come and read our records."""

import logging

from app.errors import ConfigurationError, DomainError
from app.fdp.model import site_settings
from app.store import jobs, schedules
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.errors import ConnectorError
from connectors.http import require_success

_SCHEDULE = "fdp-index-ping"

log = logging.getLogger(__name__)


class PingIndexes(jobs.Task, frozen=True):
    pass


def indexes(db: Reader) -> list[str]:
    """List the indexes to ping: those of FDP_INDEX_URLS, and those set through the reference's settings."""
    added = site_settings.of(db).ping
    return list(dict.fromkeys((*db.hub.settings.fdp_index_urls, *(added.endpoints if added.enabled else ()))))


def schedule(hub: Hub) -> None:
    """Schedule the pings at the start, or stop it."""
    try:
        with hub.write(None) as tx:
            reschedule(tx)
    except DomainError as error:
        raise ConfigurationError(f"FDP_INDEX_SCHEDULE: {error}") from error


def reschedule(tx: Transaction) -> None:
    """Schedule the pings of the indexes, if there are any, and queue one now."""
    is_wanted = bool(indexes(tx))
    schedules.put(tx, _SCHEDULE, tx.hub.settings.fdp_index_schedule if is_wanted else None, PingIndexes())
    if is_wanted:
        jobs.enqueue(tx, PingIndexes(), once=True)


def ping(hub: Hub, _: PingIndexes) -> None:
    """Ping each index. A failure is only logged: indexes limit their rate, and the next ping is never far."""
    with hub.read() as db:
        wanted = indexes(db)
    for index in wanted:
        try:
            body = {"clientUrl": hub.url("/fdp")}
            require_success(
                hub.outbound.request("POST", f"{index.rstrip('/')}/", json=body, max_bytes=1 << 20, seconds=60)
            )
        except ConnectorError as error:
            log.warning("An FDP index did not take our ping. %s", error)
