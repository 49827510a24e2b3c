"""Changing the site's name, logo, colour, contact and texts while the hub runs."""

import base64
import re
from collections.abc import Mapping

from app.accounts import users
from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError, TooLarge, about
from app.store import site_settings
from app.store.hub import Hub
from app.store.site_settings import LOGO, TEXTS
from app.store.transaction import Transaction
from connectors import xml
from connectors.errors import FormatError

MAX_LINE, MAX_TEXT = 200, 100_000
MAX_LOGO_BYTES = 512 * 1024

_PAGES = ("site_about", "site_terms", "site_privacy")
_STARTS = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}


def values(hub: Hub, user: User) -> dict[str, str]:
    """Return the texts in force, by the name of their setting."""
    require_admin(user)
    site_settings.refresh(hub)
    return {name: getattr(hub.settings, name) or "" for name in TEXTS}


def fixed(hub: Hub) -> list[str]:
    """Name the settings that the file or a variable gives, which cannot be changed here."""
    return [name for name in (*TEXTS, LOGO) if site_settings.is_fixed(hub, name)]


def change(tx: Transaction, user: User, changes: Mapping[str, str | None]) -> None:
    """Change the settings that are named. An empty one goes back to its default."""
    require_admin(user)
    site_settings.refresh(tx.hub)
    checked = {}
    for name, text in changes.items():
        with about(name):
            value = _checked(name, xml.clean(text or "").strip()) or None
            if value != (getattr(tx.hub.settings, name) or None):
                _require_free(tx.hub, name)
                checked[name] = value
    if checked:
        site_settings.store(tx, checked)
        tx.audit("SITE_UPDATE", settings=", ".join(checked))


def set_logo(tx: Transaction, user: User, content: bytes | None) -> None:
    """Replace the logo, or with None go back to the hub's own."""
    require_admin(user)
    with about(LOGO):
        _require_free(tx.hub, LOGO)
        stored = None if content is None else f"{_image_type(content)},{base64.b64encode(content).decode()}"
    site_settings.store(tx, {LOGO: stored})
    tx.audit("SITE_UPDATE", settings=LOGO)


def _require_free(hub: Hub, name: str) -> None:
    if site_settings.is_fixed(hub, name):
        raise Conflict(f"{name.upper()} is given by the settings file or a variable. Change or remove it there.")


def _checked(name: str, text: str) -> str:
    if name not in TEXTS:
        raise DomainError(f"{name} cannot be set here.")
    if len(text) > (limit := MAX_TEXT if name in _PAGES else MAX_LINE):
        raise DomainError(f"This has at most {limit:,} characters.")
    if not text or name in _PAGES:
        return text
    if name == "contact_email":
        return users.checked_email(text)
    return _colour(text) if name == "site_colour" else " ".join(text.split())


def _colour(text: str) -> str:
    digits = text.lower().removeprefix("#")
    if not re.fullmatch("[0-9a-f]{3}|[0-9a-f]{6}", digits):
        raise DomainError("Write the colour in hexadecimal, such as #0b6283.")
    return "#" + (digits if len(digits) == 6 else "".join(each * 2 for each in digits))


def _image_type(content: bytes) -> str:
    if len(content) > MAX_LOGO_BYTES:
        raise TooLarge(f"A logo has at most {MAX_LOGO_BYTES // 1024} KiB. It is shown 28 pixels high.")
    if found := next((kind for start, kind in _STARTS.items() if content.startswith(start)), None):
        return found
    try:
        # Drawing programs still write SVG 1.1's document type, which nothing reads.
        root = xml.parse(re.sub(rb"<!DOCTYPE svg PUBLIC[^>\[]*>", b"", content, count=1))
    except FormatError as error:
        raise DomainError(f"The logo must be an SVG, PNG or JPEG file. As SVG it cannot be read: {error}") from error
    if root.tag != "{http://www.w3.org/2000/svg}svg":
        raise DomainError("The logo must be an SVG, PNG or JPEG file.")
    return "image/svg+xml"
