"""The settings that an administrator can also give in the browser. They are rows, laid over `hub.settings`.

A value from the file or a variable wins. Each process looks for changes once a second.
"""

import base64
import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sqlalchemy import delete, select

from app.errors import Unavailable
from app.settings import Settings
from app.store.columns import new_id, table_of
from app.store.hub import Hub, per_hub
from app.store.tables import SiteSetting
from app.store.transaction import Transaction

TEXTS = ("site_name", "site_tagline", "site_colour", "contact_email", "site_about", "site_terms", "site_privacy")
# Stored as `media type,base64`. As a setting it is the path of a file.
LOGO = "site_logo"
LOOK_SECONDS = 1

_REVISION = "revision"
_rows = table_of(SiteSetting)

log = logging.getLogger(__name__)


@dataclass
class Applied:
    """What this process has taken over. A cache of anything that shows these settings goes by `revision`."""

    revision: str | None = None
    # Its media type and content.
    logo: tuple[str, bytes] | None = None
    # Called in the process that made a change, once it has been taken over there.
    on_change: list[Callable[[Hub], None]] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)


@per_hub
def applied(_: Hub) -> Applied:
    return Applied()


def is_fixed(hub: Hub, name: str) -> bool:
    """Say whether the file, a variable or a flag gives this setting."""
    return name in hub.settings.model_fields_set


def store(tx: Transaction, values: Mapping[str, str | None]) -> None:
    """Store checked values. None goes back to the default."""
    for name, value in {**values, _REVISION: new_id()}.items():
        if value is None:
            tx.execute(delete(_rows).where(_rows.c.name == name))
        else:
            tx.execute(tx.upsert(_rows, update=("value",)), {"name": name, "value": value})
    tx.after_commit(lambda: _announce(tx.hub))


def refresh(hub: Hub) -> None:
    """Take over what is stored, if that has changed."""
    state = applied(hub)
    with state.lock, hub.read() as db:
        if db.scalar(select(_rows.c.value).where(_rows.c.name == _REVISION)) == state.revision:
            return
        stored = {row.name: row.value for row in db.execute(select(_rows))}
        free = (name for name in TEXTS if not is_fixed(hub, name))
        # Past Pydantic, which would note an assigned value as given.
        vars(hub.settings).update({name: stored.get(name, Settings.model_fields[name].default) for name in free})
        media_type, _, content = stored.get(LOGO, "").partition(",")
        state.logo = (media_type, base64.b64decode(content)) if content and not is_fixed(hub, LOGO) else None
        state.revision = stored.get(_REVISION)


def follow(hub: Hub) -> None:
    """Keep a lasting process up to date with changes that others make."""

    def look() -> None:
        while not hub.stopping.wait(LOOK_SECONDS):
            _try(refresh, hub)

    _try(refresh, hub)
    threading.Thread(target=look, name="site settings", daemon=True).start()


def _announce(hub: Hub) -> None:
    for step in (refresh, *applied(hub).on_change):
        _try(step, hub)


def _try(step: Callable[[Hub], None], hub: Hub) -> None:
    try:
        step(hub)
    except Unavailable:
        log.debug("The site's settings could not be read")
    except Exception:
        log.exception("The site's settings could not be taken over")
