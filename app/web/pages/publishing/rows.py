"""Between the items of a group and the rows of the form.

A row carries the item that it was made from, so that what the API stored and the form has no cell for is kept.
"""

import math
from contextlib import suppress
from typing import Any

import msgspec

from app.web.pages.posted import Form
from app.web.pages.publishing.groups import Cell, Group

Item = dict[str, Any]

_STORED = "stored"


def prefixes(form: Form, group: Group) -> list[str]:
    """What the field names of each row start with, in the order of the page."""
    named = (name.split(".") for name in sorted(form.values) if name.startswith(f"{group.name}."))
    found = dict.fromkeys(f"{group.name}.{parts[1]}." for parts in named)
    # Posted names come in no order, but the values of one name do.
    return list(dict.fromkeys([*(each for each in form.all(group.name) if each in found), *found]))


def written(group: Group, items: list[Item | str]) -> dict[str, Any]:
    values: dict[str, Any] = {group.name: [f"{group.name}.{number}." for number in range(len(items))]}
    for number, given in enumerate(items):
        item, prefix = _in_full(group, given), f"{group.name}.{number}."
        values[prefix + _STORED] = msgspec.json.encode(item).decode()
        values |= {prefix + cell.path: _text(item, cell) for cell in group.cells}
    return values


def read(form: Form, group: Group, prefix: str) -> Item | None:
    """None for an empty row, and for one whose mistakes are now noted in the form."""
    item = _stored(form.raw(prefix + _STORED))
    typed = {cell: form.text(prefix + cell.path) for cell in group.cells}
    changed = {cell: text for cell, text in typed.items() if text != _text(item, cell)}
    if changed and not any(typed.values()):
        return None
    errors = dict(_mistakes(typed)) if changed else {}
    form.errors |= {prefix + cell.path: message for cell, message in errors.items()}
    if errors:
        return None
    for cell, text in changed.items():
        _put(item, cell.path.split("."), _degrees(text) if cell.kind == "degrees" else text or None)
        for outdated in {"name": ("givenName", "familyName"), "identifier": ("scheme",)}.get(cell.path, ()):
            item.pop(outdated, None)
    return _pruned(item) or None


def _mistakes(typed: dict[Cell, str]) -> list[tuple[Cell, str]]:
    """A point, a box or an affiliation that is begun must be finished."""
    begun = {cell.path.rpartition(".")[0] for cell, text in typed.items() if text} - {""}
    found = []
    for cell, text in typed.items():
        part, _, key = cell.path.rpartition(".")
        if not text and (cell.required or (part in begun and key != "ror")):
            found.append((cell, "Fill this in."))
        elif text and cell.kind == "degrees" and _degrees(text) is None:
            found.append((cell, "Give degrees, such as 52.37."))
    return found


def _degrees(text: str) -> float | None:
    with suppress(ValueError):
        number = float(text.replace(",", ".").replace("−", "-").removesuffix("°"))
        return number if math.isfinite(number) else None
    return None


def _in_full(group: Group, given: Item | str) -> Item:
    """The API also takes shorter spellings."""
    item: Item = {group.cells[0].path: given} if isinstance(given, str) else dict(given)
    if places := [each for each in (item.pop("affiliation", None), *item.get("affiliations", ())) if each]:
        item["affiliations"] = [{"name": each} if isinstance(each, str) else each for each in places]
    if item.get("familyName") and not item.get("name"):
        item["name"] = ", ".join(filter(None, (item["familyName"], item.get("givenName"))))
    return item


def _stored(text: str) -> Item:
    with suppress(msgspec.DecodeError, RecursionError):
        if isinstance(item := msgspec.json.decode(text), dict):
            return item
    return {}


def _text(item: Item, cell: Cell) -> str:
    value: Any = item
    for key in cell.path.split("."):
        value = value.get(key) if isinstance(value, dict) else value[0] if isinstance(value, list) and value else None
    text = "" if value is None else str(value).replace("\r\n", "\n").strip()
    return (cell.terms and cell.terms.find(text)) or text


def _put(holder: Any, keys: list[str], value: Any) -> Any:
    if not keys:
        return value
    if keys[0] == "0":
        first, *others = holder if isinstance(holder, list) and holder else [None]
        return [_put(first, keys[1:], value), *others]
    holder = holder if isinstance(holder, dict) else {}
    holder[keys[0]] = _put(holder.get(keys[0]), keys[1:], value)
    return holder


def _pruned(value: Any, depth: int = 4) -> Any:
    empty: tuple[Any, ...] = (None, {}, [])
    if depth and isinstance(value, dict):
        return {key: kept for key, each in value.items() if (kept := _pruned(each, depth - 1)) not in empty}
    if depth and isinstance(value, list):
        return [kept for each in value if (kept := _pruned(each, depth - 1)) not in empty]
    return value
