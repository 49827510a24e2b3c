"""Between JSON and the values of a form."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import msgspec

from app.web.pages.forms.layout import Field, Group, Item, Part
from app.web.pages.posted import Form

# The key of the row that the script copies for each new one.
TEMPLATE_KEY = "NEW"
_STORED = "stored"


def written(parts: Iterable[Part], item: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return the values that show an item in these parts."""
    values: dict[str, Any] = {}
    for part in parts:
        if isinstance(part, Field):
            texts = _texts(part, item)
            values[prefix + part.name] = "\n".join(texts) if part.kind == "lines" else texts
            continue
        given = item.get(part.name) or []
        rows = {part.row(prefix, key): row for key, row in enumerate(given if isinstance(given, list) else [given])}
        values[prefix + part.name] = list(rows)
        for start, row in rows.items():
            values |= written(part.parts, row, start)
            if part.keeps_rest:
                values[start + _STORED] = msgspec.json.encode(row).decode()
    return values


def read(form: Form, parts: Iterable[Part], prefix: str = "") -> Item:
    """Return what was posted, with None or an empty list for what is left empty. Mistakes are noted in the form."""
    item: Item = {}
    for part in parts:
        if isinstance(part, Group):
            item[part.name] = _rows(form, part, prefix)
            continue
        if part.required and not typed(form, part, prefix):
            form.errors[prefix + part.name] = "Fill this in."
        _put(item, part.keys, _parsed(form, part, prefix))
    return item


def read_row(form: Form, group: Group, prefix: str) -> Item | None:
    """Return the item of one row. None is an empty row, or one whose mistakes are now noted in the form."""
    item = stored_item(form, prefix) if group.keeps_rest else {}
    entered = {each: typed(form, each, prefix) for each in group.parts if isinstance(each, Field)}
    changed = [each for each, texts in entered.items() if texts != _texts(each, item)]
    known = set(form.errors)
    inner = {each.name: _rows(form, each, prefix) for each in group.parts if isinstance(each, Group)}
    if changed and not any(entered.values()) and not any(inner.values()):
        return None
    if changed:
        _note_gaps(form, entered, prefix)
    for each in changed:
        _put(item, each.keys, _parsed(form, each, prefix))
        for outdated in each.outdates:
            item.pop(outdated, None)
    return (_pruned(item | inner) or None) if form.errors.keys() == known else None


def stored_item(form: Form, prefix: str) -> Item:
    """Return the item that a row was made from, if its group `keeps_rest`."""
    with suppress(msgspec.DecodeError, RecursionError):
        if isinstance(item := msgspec.json.decode(form.raw(prefix + _STORED)), dict):
            return item
    return {}


def is_begun(form: Form, parts: Iterable[Part], prefix: str = "") -> bool:
    """Say whether any of these parts has a value or a mistake."""
    return any(
        prefix + part.name in form.errors
        or (
            bool(typed(form, part, prefix))
            if isinstance(part, Field)
            else any(is_begun(form, part.parts, row) for row in prefixes(form, part, prefix))
        )
        for part in parts
    )


def typed(form: Form, field: Field, prefix: str = "") -> list[str]:
    """List the texts that were posted for a field, without the empty ones."""
    texts = [each.replace("\r\n", "\n") for each in form.all(prefix + field.name)]
    if field.kind == "lines":
        texts = [line for each in texts for line in each.split("\n")]
    found = [each.strip() for each in texts if each.strip()]
    # A picker posts what was typed in its box after what was picked, and the typed text is the later wish.
    return found if field.is_list else found[-1:] if field.kind == "picker" else found[:1]


def prefixes(form: Form, group: Group, outer: str = "") -> list[str]:
    """List what the names of each posted row start with, in the order of the page."""
    start = outer + group.name + group.separator
    keys = {name.removeprefix(start).partition(group.separator)[0] for name in form.values if name.startswith(start)}
    found = {key: group.row(outer, key) for key in sorted(keys - {TEMPLATE_KEY}, key=lambda key: (len(key), key))}
    # Posted names come in no order, but the values of one name do. Each is a row's prefix or its key.
    listed = (each.removeprefix(start).removesuffix(group.separator) for each in form.all(outer + group.name))
    return list(dict.fromkeys([*(found[key] for key in listed if key in found), *found.values()]))


def shown_rows(form: Form, group: Group, outer: str = "") -> list[str]:
    """List the rows to draw. The step `rows` asks for one more, in a browser without scripts."""
    rows = prefixes(form, group, outer)
    is_empty = not rows and (group.starts_open or group.required or not group.repeats)
    if is_empty or (group.repeats and form.text("step") == "rows"):
        rows.append(next(row for key in range(len(rows) + 1) if (row := group.row(outer, key)) not in rows))
    return rows


def _rows(form: Form, group: Group, outer: str) -> list[Item] | Item | None:
    starts, known = prefixes(form, group, outer), len(form.errors)
    rows = [row for start in starts if (row := read_row(form, group, start))]
    if group.required and not rows and len(form.errors) == known:
        first = starts[0] if starts else group.row(outer, 0)
        _note_gaps(form, {each: [] for each in group.parts if isinstance(each, Field)}, first)
    return rows if group.repeats else next(iter(rows), None)


def _note_gaps(form: Form, entered: Mapping[Field, Sequence[str]], prefix: str) -> None:
    begun = {(), *(tuple(each.keys[:-1]) for each, texts in entered.items() if texts)}
    for each, texts in entered.items():
        if each.required and not texts and tuple(each.keys[:-1]) in begun:
            form.errors[prefix + each.name] = "Fill this in."


def _parsed(form: Form, field: Field, prefix: str) -> Any:
    values = []
    with form.blame(prefix + field.name):
        values = [field.parse(each) for each in typed(form, field, prefix)]
    return values if field.is_list else next(iter(values), None)


def _texts(field: Field, item: Mapping[str, Any]) -> list[str]:
    value: Any = item
    for key in field.keys:
        value = value.get(key) if isinstance(value, dict) else value[0] if isinstance(value, list) and value else None
    values = value if field.is_list and isinstance(value, list) else [value]
    texts = (field.show(each).replace("\r\n", "\n").strip() for each in values if each is not None)
    return [each for each in texts if each]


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
