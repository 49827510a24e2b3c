"""Template filters: values as people read them."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from connectors.formats.values import dates, identifiers, languages, licenses

_WORD_START = re.compile("(?<=[a-z])(?=[A-Z])")


def size(count: int) -> str:
    amount = float(count)
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if amount < 999.95 or unit == "TB":
            break
        amount /= 1000
    return f"{count} B" if unit == "B" else f"{amount:,.1f} {unit}"


def day(when: date | str) -> str:
    """Text that is not a whole date, such as a year or a range, stays as it is."""
    try:
        moment = date.fromisoformat(when[:10]) if isinstance(when, str) and "/" not in when else when
    except ValueError:
        moment = when
    return moment.replace("/", " – ") if isinstance(moment, str) else f"{moment.day} {moment:%B} {moment.year}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def words(term: str) -> str:
    """IsSupplementTo gives "Is supplement to"."""
    return _WORD_START.sub(" ", term).capitalize()


FILTERS: dict[str, Callable[..., Any]] = {
    "size": size,
    "day": day,
    "counted": counted,
    "words": words,
    "number": "{:,}".format,
    "resolved": identifiers.link,
    "web_address": identifiers.url,
    "orcid_url": identifiers.orcid_url,
    "published": dates.published,
    "language": languages.language_name,
    "licence": licenses.label,
}
