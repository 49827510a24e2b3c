"""Languages as BCP 47 tags."""

import re
from functools import lru_cache
from typing import Any

from connectors.formats.values.text import remembered

_TAG = re.compile(
    r"([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|[0-9]{3}))?"
    r"((?:-[a-z0-9]{5,8}|-[0-9][a-z0-9]{3})*(?:-x(?:-[a-z0-9]{1,8})+)?)"
)
_NAME = re.compile(r"[\w' .-]+")
_OWN_NAMES = {
    "deutsch": "de",
    "englisch": "en",
    "français": "fr",
    "anglais": "en",
    "español": "es",
    "italiano": "it",
    "nederlands": "nl",
    "português": "pt",
    "svenska": "sv",
    "suomi": "fi",
    "norsk": "no",
    "dansk": "da",
    "polski": "pl",
    "greek": "el",
}


@remembered
def language(text: str) -> str | None:
    """The tag for a tag, an ISO 639 code, a language's name or a vocabulary's URI: `ger` and `German` give `de`."""
    word = re.split("[;,(]", text.strip().rstrip("/").rpartition("/")[2])[0].strip().lower()
    if match := _TAG.fullmatch(word.replace("_", "-")):
        code, script, region, variants = match.groups()
        shortest = code if len(code) == 2 else _shortest_code(code) or _shortest_code(code.title())
        parts = [shortest, script and script.title(), region and region.upper()]
        return "-".join(filter(None, parts)) + variants if shortest and shortest != "und" else None
    # What cannot be a name is not worth loading the tables for.
    return _OWN_NAMES.get(word) or (_shortest_code(word.title()) if _NAME.fullmatch(word) else None)


@lru_cache(maxsize=1024)
def three_letter_code(tag: str) -> str | None:
    """The ISO 639-3 code of a tag's language."""
    entry = _look_up(tag.partition("-")[0])
    return entry.pt3 or None if entry else None


def language_name(tag: str) -> str:
    """The English name of a tag's language, or the tag if it is unknown."""
    entry = _look_up(tag.partition("-")[0])
    return str(entry.name) if entry else tag


def _shortest_code(code_or_name: str) -> str | None:
    entry = _look_up(code_or_name)
    return str(entry.pt1 or entry.pt3 or entry.pt5) if entry else None


def _look_up(code_or_name: str) -> Any:
    # The tables take a while to load, and most records only have two-letter tags.
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    try:
        return Lang(code_or_name) if code_or_name else None
    except (InvalidLanguageValue, DeprecatedLanguageValue):
        return None
