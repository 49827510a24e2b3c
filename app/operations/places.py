"""The folders of this machine in which a hub stores things, wherever the settings put them."""

import re
from pathlib import Path
from typing import NamedTuple

from app.preservation.bot.run import scratch_root
from app.preservation.vault.storage import shelves
from app.store.blobs import LocalBlobs
from app.store.hub import Hub
from connectors.errors import ConnectorError
from connectors.ocfl.local import LocalStorage

_ANYTHING = re.compile(".*")
_IN_DATA = re.compile(
    r"(fairhaven|secret|large-load)\..*|blobs|staging|audit|log|vault(-work)?|sparql|cache|imports|preservation|rewound"
    r"|set-aside-.*"
)
_OFFER_ID = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class Place(NamedTuple):
    label: str
    folder: Path
    # The names in it that are the hub's. An operator may have chosen a folder that others use too.
    own: re.Pattern[str] = _ANYTHING


def local(hub: Hub) -> list[Place]:
    """List the places, the data folder first. One that has not been needed yet may not exist."""
    found = [
        Place("the data folder", hub.settings.data, _IN_DATA),
        Place("the audit log", hub.audit.folder, re.compile(r"\.?audit.*")),
        Place("the archival bot's downloads", scratch_root(hub), _OFFER_ID),
    ]
    if file := hub.database.file:
        found += [
            Place(
                "the database",
                file.parent,
                re.compile(rf"{re.escape(file.stem)}\..*|{re.escape(file.name)}.*|set-aside-.*"),
            ),
            Place("the transaction log", hub.database.log.path, re.compile(r"(chapter|base)-.*|\.lock")),
        ]
    if isinstance(blobs := hub.blobs.backend, LocalBlobs):
        found.append(Place("the files", blobs.root, re.compile("[0-9a-f]{2}|staging")))
    return found + _of_the_vault(hub)


def _of_the_vault(hub: Hub) -> list[Place]:
    try:
        vault, found = shelves(hub), list[Place]()
    except ConnectorError:
        # A wrong setting, which the vault's own start-up step puts into words.
        return []
    storages = [("the vault", vault.root.storage)]
    storages += [
        (f"the {each.name}", storage) for each in vault.replicas for storage in (each.root.storage, each.blobs)
    ]
    for label, storage in storages:
        if isinstance(storage, LocalStorage):
            found += [Place(label, storage.root), Place(label, storage.work)]
    return found
