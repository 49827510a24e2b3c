"""The registries that the settings name."""

from typing import NamedTuple

from app.catalog.record import INSTRUMENT, Record
from app.store.hub import Hub, per_hub
from connectors.pids.datacite import DataCite
from connectors.pids.handle import HandleServer
from connectors.pids.registrar import Registrar


class Service(NamedTuple):
    prefix: str
    registrar: Registrar


@per_hub
def configured(hub: Hub) -> dict[str, Service]:
    """By scheme."""
    found = {}
    for scheme, name, client in (("DOI", "datacite", DataCite), ("Handle", "handle", HandleServer)):
        url, prefix, username, password = (
            getattr(hub.settings, f"{name}_{part}") for part in ("url", "prefix", "username", "password")
        )
        if url:
            found[scheme] = Service(prefix, client(hub.outbound, url, username, password.get_secret_value()))
    return found


def schemes_for(hub: Hub, record: Record) -> list[str]:
    wanted = hub.settings.instrument_identifiers if record.layer == INSTRUMENT else "all"
    return [scheme for scheme in configured(hub) if wanted in ("all", scheme.lower())]
