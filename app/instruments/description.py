"""What is said about an instrument: PIDINST, and the site's own fields."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import msgspec

from app.catalog import entered, urls
from app.catalog.record import Record
from app.errors import DomainError
from app.store.hub import Hub
from connectors import xml
from connectors.formats.values import identifiers
from connectors.pids.instrument import MAX_ITEMS, AlternateIdentifier, Instrument, OwnIdentifier

Value = str | bool | int | float
# Set by the hub, so ignored in what is sent.
_OURS = ("schemaVersion", "landingPage")
_MAX_BYTES = 500_000


class Description(Instrument, kw_only=True):
    """`extensions` has the values of the site's own fields, by the IRI of the property."""

    extensions: dict[str, Value | list[Value]] = {}  # noqa: RUF012

    @property
    def pidinst(self) -> Instrument:
        return Instrument(**{name: getattr(self, name) for name in Instrument.__struct_fields__})


def stored(record: Record) -> Description:
    """Read the description that an instrument's record stores."""
    return msgspec.json.decode(record.source or "", type=Description)


def shown(hub: Hub, record: Record) -> Description:
    """Return the description with its best identifier, which is the landing page until it has another."""
    page, best = urls.iri_of(hub, record), next(iter(record.dataset.identifiers), None)
    identifier = OwnIdentifier(best.value, best.scheme) if best else OwnIdentifier(page, "URL")
    return msgspec.structs.replace(stored(record), identifier=identifier, schema_version="1.0", landing_page=page)


def patched(hub: Hub, record: Record | None, changes: Mapping[str, Any]) -> Description:
    """Replace fields by their JSON names; None unsets one."""
    given = {name: value for name, value in changes.items() if name not in _OURS}
    if record and given.get("identifier") == msgspec.to_builtins(shown(hub, record).identifier):
        del given["identifier"]
    merged = (msgspec.to_builtins(stored(record)) if record else {}) | given
    try:
        description = msgspec.convert(_tidied(merged), Description)
    except (msgspec.ValidationError, RecursionError) as error:
        raise DomainError(f"The instrument's description is not valid: {error}.") from error
    _check(description)
    if description.identifier:
        _file_identifier(description, description.identifier)
    return description


def _tidied(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidied(each) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        return [*map(_tidied, value)]
    return xml.clean(value).strip() if isinstance(value, str) else value


def _check(description: Description) -> None:
    if len(msgspec.json.encode(description)) > _MAX_BYTES:
        raise DomainError(f"An instrument's description has at most {_MAX_BYTES:,} bytes.")
    for owner in description.owners:
        entered.read("ownerContact", owner.owner_contact, identifiers.email, "an e-mail address")
    for each in description.dates:
        each.date = entered.read("dates", each.date, _day, "a date such as 2024-03-31") or ""
    days: dict[str, str] = {each.date_type: each.date for each in description.dates}
    if days.get("Commissioned", "") > days.get("DeCommissioned", "9999-99"):
        raise DomainError("dates: the instrument is decommissioned before it is commissioned.", {"field": "dates"})


def _file_identifier(description: Description, own: OwnIdentifier) -> None:
    """Only what resolves may be cited. Real records also put local numbers here."""
    known = identifiers.identifier(own.identifier, own.identifier_type)
    if known and known.scheme in ("DOI", "Handle"):
        description.identifier = OwnIdentifier(known.value, known.scheme)
        return
    if own.identifier_type.upper() == "DOI" or len(description.alternate_identifiers) >= MAX_ITEMS:
        raise DomainError(f"identifier: {own.identifier!r} is not a DOI or Handle.", {"field": "identifier"})
    description.identifier = None
    description.alternate_identifiers.append(AlternateIdentifier(own.identifier, "Other"))


def _day(text: str) -> str | None:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        return None
