"""Turning a request into a usage count. Nothing here blocks."""

import re

from app.accounts.user import User
from app.catalog import distributions
from app.catalog.usage.counter import Kind, Use, counter
from app.catalog.usage.robots import is_robot
from app.store.hub import Hub
from app.web.auth import AnyScope, header

_SITE = re.compile(r"https?://(?:[^/?#@]*@)?(?:www\.)?((?:[a-z0-9-]{1,63}\.){1,5}[a-z][a-z0-9-]{1,62})(?:[:/?#]|$)")


def count_view(hub: Hub, scope: AnyScope, record_id: str, visitor: User | None) -> None:
    """Count a view of a record's landing page."""
    if not distributions.split_id(record_id):
        _count(hub, scope, record_id, visitor, Kind.VIEW, "")


def count_download(hub: Hub, scope: AnyScope, record_id: str, visitor: User | None, path: str) -> None:
    """Count a download. One in several ranges counts once, by the range that starts it."""
    if header(scope, b"range").replace(" ", "").partition("-")[0] in ("", "bytes=0"):
        _count(hub, scope, record_id, visitor, Kind.DOWNLOAD, path)


def _count(hub: Hub, scope: AnyScope, record_id: str, visitor: User | None, kind: Kind, path: str) -> None:
    if scope["method"] != "GET" or not hub.settings.usage_metrics:
        return
    referrer = header(scope, b"referer")
    robot = visitor is None and is_robot(header(scope, b"user-agent")[:300])
    site = _SITE.match(referrer.lower()) if referrer and not robot and not referrer.startswith(hub.url("/")) else None
    counter(hub).add(Use(record_id, kind.value, path, visitor.id if visitor else "", site[1] if site else "", robot))
