"""What an OAI-PMH run will ask for, and how far it has come."""

from datetime import datetime, timedelta
from enum import StrEnum

import msgspec

from app.harvest import sources
from app.harvest.active_run import ActiveRun
from app.harvest.runs import Mode
from connectors.errors import AddressRefused, RemoteError, RemoteUnavailable
from connectors.formats import FORMATS
from connectors.oai.client import Client, Identity
from connectors.oai.protocol import OaiError, datestamp

# Up to this size, comparing identifiers is so cheap that a source which hides its deletions gets it in every run.
SMALL_SOURCE = 5000
# Looked for in the namespace, then in the prefix; richest first. Any other format with a reader beats oai_dc.
_PREFERRED = ("datacite", "eudatext", "schema.eudat.eu/schemas", "eudat", "ddi:codebook:2_5", "ddi25", "isotc211")


class Phase(StrEnum):
    RECORDS = "records"
    RETRIES = "retries"
    IDENTIFIERS = "identifiers"
    REMOVAL = "removal"
    GAPS = "gaps"


class Plan(msgspec.Struct):
    """Stored with each page, so that a killed run goes on from there."""

    prefix: str
    # Still to do; the first is under way.
    phases: list[Phase]
    since: str | None = None
    # By the source's clock.
    began: datetime | None = None
    sets_done: int = 0
    token: str | None = None
    restarts: int = 0
    # Of the list that is under way.
    announced: int = 0
    received: int = 0
    # Whether the records met so far can be trusted to be all that the source has.
    complete: bool = True


def make(active: ActiveRun, client: Client) -> Plan:
    source, mode = active.source, active.run.mode
    identity = _identify(active, client)
    known_prefix = source.metadata_prefix or (None if mode == Mode.FULL else source.harvested_prefix)
    prefix = known_prefix or _best_prefix(client)
    comparing = [Phase.IDENTIFIERS, Phase.REMOVAL, Phase.GAPS]
    if mode == Mode.RECONCILE:
        return Plan(prefix, comparing)
    if mode == Mode.FULL or source.harvested_until is None:
        return Plan(prefix, [Phase.RECORDS, Phase.REMOVAL], began=identity.response_date)
    since = datestamp(source.harvested_until - timedelta(seconds=active.hub.settings.harvest_overlap_seconds))
    phases = [Phase.RECORDS, Phase.RETRIES, *(comparing if _is_comparison_due(active, identity) else [])]
    return Plan(prefix, phases, since if identity.has_seconds else since[:10], identity.response_date)


def _identify(active: ActiveRun, client: Client) -> Identity:
    try:
        return client.identify()
    except (OaiError, RemoteError) as error:
        if isinstance(error, AddressRefused) or (isinstance(error, RemoteUnavailable) and not error.maybe_delivered):
            raise
        # The lists may work all the same, and every provider understands days.
        active.warn(f"The source does not answer Identify. {error}")
        return Identity("", has_seconds=False, keeps_deletions=True, response_date=None)


def _best_prefix(client: Client) -> str:
    try:
        offered = client.formats()
    except OaiError:
        return "oai_dc"
    for mark in _PREFERRED:
        for prefix, namespace in offered.items():
            if prefix and mark in f"{namespace} {prefix}".lower():
                return prefix
    readable = {each.namespace for each in FORMATS.values() if each.reader and each.name != "oai_dc"}
    return next((prefix for prefix, namespace in offered.items() if prefix and namespace in readable), "oai_dc")


def _is_comparison_due(active: ActiveRun, identity: Identity) -> bool:
    last, interval = active.source.reconciled_at, timedelta(days=active.hub.settings.harvest_reconcile_days)
    with active.hub.read() as db:
        if last is None or db.now - last >= interval:
            return True
        return not identity.keeps_deletions and sources.count_records(db, active.source.id) <= SMALL_SOURCE
