"""The media type of a file: the one that its sender declared, or else the one that its name suggests."""

import mimetypes
import re

_UNKNOWN = "application/octet-stream"
_MEDIA_TYPE = re.compile(r"[\w.+-]{1,127}/[\w.+-]{1,127}( *;[ -~]{0,200})?", re.ASCII)


def media_type(name: str, declared: str | None) -> str:
    """Give the declared media type if it is usable, and else one guessed from the name."""
    # The form type is what curl sends when nobody chose one.
    if declared and _MEDIA_TYPE.fullmatch(declared) and declared != "application/x-www-form-urlencoded":
        return declared
    return _guess(name)


def after_rename(present: str | None, old_name: str, new_name: str) -> str | None:
    """Give a file's type under its new name. One that says no more than the old name did follows the name."""
    bare, separator, parameters = (present or _UNKNOWN).partition(";")
    old, new = _guess(old_name), _guess(new_name)
    if old == new or bare.strip().lower() not in (old, _UNKNOWN):
        return present
    if parameters and new == _UNKNOWN:
        return present
    # A character set is a fact about the content, whatever kind of text that is.
    return new + separator + parameters if new.startswith("text/") else new


def _guess(name: str) -> str:
    guessed, compression = mimetypes.guess_type(f"/{name}")
    if compression:
        guessed = "application/gzip" if compression == "gzip" else None
    return guessed or _UNKNOWN
