"""Closing all that the hub stores to the machine's other users, also in folders that were made for it beforehand."""

import logging
import stat
from contextlib import suppress
from pathlib import Path

from app.operations import places
from app.operations.places import Place
from app.store.hub import Hub

_OTHERS = stat.S_IRWXG | stat.S_IRWXO

log = logging.getLogger(__name__)


def close_to_others(hub: Hub) -> None:
    """Take the group's and others' rights off each place. In a shared folder, only the hub's entries lose them."""
    with suppress(OSError):  # the audit log reports that itself
        hub.audit.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for place in places.local(hub):
        try:
            still_open = _close_place(place, is_data=place.folder == hub.settings.data)
        except OSError:
            # It is not there yet, or is out of reach, which whoever needs it will say.
            continue
        if still_open:
            log.warning("Other users can read %s (%s), and the hub cannot change that.", place.label, still_open[0])


def _close_place(place: Place, *, is_data: bool) -> list[Path]:
    mode = place.folder.stat().st_mode
    if not mode & _OTHERS:
        return []
    entries = [each for each in place.folder.iterdir() if each.name != "lost+found"]
    own = [each for each in entries if place.own.fullmatch(each.name)]
    is_shared = mode & stat.S_ISVTX or (len(own) < len(entries) and not is_data)
    if not is_shared and _close(place.folder):
        return []
    return [each for each in own if not _close(each)]


def _close(path: Path) -> bool:
    try:
        if (mode := stat.S_IMODE(path.stat().st_mode)) & _OTHERS:
            path.chmod(mode & ~_OTHERS)
        # Some mounted file systems take the call and change nothing.
        return not path.stat().st_mode & _OTHERS
    except FileNotFoundError:
        return True
    except OSError:
        return False
