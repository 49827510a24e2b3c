"""Numbers and booleans as locales spell them. Each reader raises ValueError with the cause."""

import re
from collections.abc import Iterable
from decimal import Decimal

from connectors.spreadsheets.table import Exact

_TRUE = "true yes y 1 wahr ja vrai oui waar verdadero sí si vero sì verdadeiro sim prawda pravda sant sand sann tosi"
_FALSE = "false no n 0 falsch nein faux non onwaar nee falso não fałsz nepravda falskt falsk usann epätosi nej"
_BOOLEANS = dict.fromkeys([*_TRUE.split(), "igaz", "истина"], "true")
_BOOLEANS |= dict.fromkeys([*_FALSE.split(), "hamis", "ложь"], "false")
_OTHER_MARK = {".": ",", ",": "."}
# By decimal mark. Groups have three digits, or two as in India.
_NOTATIONS = {
    mark: re.compile(
        rf"([+-]?)([0-9]*|[1-9][0-9]{{0,2}}(?:([{other}'’\s])(?:[0-9]{{2,3}}\3)*[0-9]{{3}}))"
        rf"(?:[{mark}]([0-9]+))?([eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in _OTHER_MARK.items()
}
_PLAIN_CHARACTERS = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
_MAX_LENGTH = 200


def boolean(text: str) -> str:
    if (found := _BOOLEANS.get(text.casefold())) is None:
        raise ValueError(f"{text!r} is neither true nor false")
    return found


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that a table's numbers show that it uses, if any."""
    shown = {
        mark for text in texts if not isinstance(text, Exact) and len(read := _readings(text)) == 1 for mark in read
    }
    return shown.pop() if len(shown) == 1 else None


def number(text: str, *, whole: bool, mark: str | None, separator: str | None) -> str:
    """In XSD's notation, with the digits as written. `mark` decides what `1,234` means, where that is known."""
    readings = {".": str(text)} if isinstance(text, Exact) else _readings(text)
    if not readings:
        raise ValueError(f"{text!r} is not a number")
    if len(set(readings.values())) > 1:
        # A spreadsheet separates cells with semicolons where the comma is the decimal mark, and the other way round.
        implied = {",": ".", ";": ","}.get(separator or "")
        known = mark or (implied if implied and implied in text else None)
        fitting = [each for each in readings.values() if not whole or _is_whole(each)]
        if not known and len(fitting) > 1:
            advice = "Leave out the thousands separator, or add a 0 to the decimals"
            raise ValueError(f"{text!r} could be {' or '.join(fitting)}. {advice}")
        plain = readings[known] if known else fitting[0]
    else:
        plain = readings.popitem()[1]
    if whole and not _is_whole(plain):
        raise ValueError(f"{text!r} is not a whole number")
    return str(int(Decimal(plain))) if whole and "." in plain else plain


def _is_whole(plain: str) -> bool:
    return not plain.partition(".")[2].strip("0")


def _readings(text: str) -> dict[str, str]:
    found = {}
    usual = text.translate(_PLAIN_CHARACTERS)
    for mark, notation in _NOTATIONS.items():
        match = notation.fullmatch(usual) if len(text) <= _MAX_LENGTH else None
        if match and (match[2] or match[4]):
            plain = match[1] + (re.sub("[^0-9]", "", match[2]) or "0") + (f".{match[4]}" if match[4] else "")
            found[mark] = format(Decimal(plain + match[5]), "f") if match[5] else plain
    return found
