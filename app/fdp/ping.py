"""Telling FAIR Data Point indexes that we exist, so that they come and read our records."""

import logging

from app.errors import ConfigurationError, DomainError
from app.store import jobs, schedules
from app.store.hub import Hub
from connectors.errors import ConnectorError
from connectors.http import require_success

_SCHEDULE = "fdp-index-ping"

log = logging.getLogger(__name__)


class PingIndexes(jobs.Task, frozen=True):
    pass


def schedule(hub: Hub) -> None:
    """Schedule the pings of the configured indexes, and queue one now."""
    settings = hub.settings
    try:
        with hub.write(None) as tx:
            schedules.put(
                tx, _SCHEDULE, settings.fdp_index_schedule if settings.fdp_index_urls else None, PingIndexes()
            )
            if settings.fdp_index_urls:
                jobs.enqueue(tx, PingIndexes(), once=True)
    except DomainError as error:
        raise ConfigurationError(f"FDP_INDEX_SCHEDULE: {error}") from error


def ping(hub: Hub, _: PingIndexes) -> None:
    """Ping each index. A failure is only logged: indexes limit their rate, and the next ping is never far."""
    for index in hub.settings.fdp_index_urls:
        try:
            body = {"clientUrl": hub.url("/fdp")}
            require_success(
                hub.outbound.request("POST", f"{index.rstrip('/')}/", json=body, max_bytes=1 << 20, seconds=60)
            )
        except ConnectorError as error:
            log.warning("An FDP index did not take our ping. %s", error)
