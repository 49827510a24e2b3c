"""Field types and checks for descriptions that people enter, shared by catalogs, publications and instruments."""

import difflib
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

import msgspec

from app.errors import DomainError
from connectors.dataset import License, Organisation
from connectors.formats.values import identifiers, licenses

MAX_LINE, MAX_PROSE = 1000, 50_000
Line = Annotated[str, msgspec.Meta(max_length=MAX_LINE)]
Prose = Annotated[str, msgspec.Meta(max_length=MAX_PROSE)]

F = TypeVar("F", bound=msgspec.Struct)
T = TypeVar("T")


class Entered(msgspec.Struct, rename="camel", omit_defaults=True, forbid_unknown_fields=True, kw_only=True):
    """Fields as the API takes them. A misspelt key is refused: ignoring one such as `embargo` would open files."""


class Institution(Entered):
    name: Line
    ror: Line | None = None


def patched(fields: F, changes: Mapping[str, Any]) -> F:
    """Replace fields by their JSON names. None puts a field back to its default."""
    known = type(fields).__struct_encode_fields__
    for name in changes:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            raise DomainError(f"There is no field {name!r}.{f' Did you mean {close[0]}?' if close else ''}")
    merged = {name: value for name, value in {**msgspec.to_builtins(fields), **changes}.items() if value is not None}
    try:
        return msgspec.convert(merged, type(fields), strict=False)
    except msgspec.ValidationError as error:
        raise invalid(error) from error


def invalid(error: msgspec.ValidationError) -> DomainError:
    """Word a decoding error as a refusal."""
    place = re.search(r"`\$\.(\w+)[^`]*`$", str(error))
    return DomainError(f"The description is not valid: {error}.", field=place[1] if place else None)


def licences(text: str | None) -> list[License]:
    """Read a licence from its URL or SPDX identifier."""

    def licence(given: str) -> License | None:
        address = identifiers.uri(given)
        return licenses.completed(License(uri=address)) if address else licenses.known_license(given)

    found = read("license", text, licence, "a licence's URL, or an SPDX identifier such as CC-BY-4.0")
    return [found] if found else []


def organisation(field: str, given: str | Institution) -> Organisation:
    """Read an organisation from its name, or its name and ROR id."""
    return Organisation(given) if isinstance(given, str) else Organisation(given.name, ror(field, given.ror))


def read(field: str, text: str | None, parse: Callable[[str], T | None], expected: str) -> T | None:
    """Parse a field's text. Empty text gives None, and text that `parse` does not take is refused."""
    if not text or not text.strip():
        return None
    if (value := parse(text.strip())) is None:
        raise DomainError(f"{field}: {text!r} is not {expected}.", {"field": field}, field=field)
    return value


def ror(field: str, text: str | None) -> str | None:
    """Read a ROR id."""
    return read(field, text, identifiers.ror, "a ROR id such as https://ror.org/04pp8hn57")
