"""The single values of a parsed document, each with its path and a way to put another in its place."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import setitem
from typing import Any, NamedTuple

from connectors.xml import Element

# No reader knows it, and it is neither a date, a number, an address nor a language.
NONSENSE = "zq~zq"

# These tie a document together or name its schema, and say nothing about the data.
_PLUMBING = frozenset(
    "schemaLocation noNamespaceSchemaLocation nil nilReason codeList codeSpace id ID uuid uuidref isoType show actuate "  # noqa: SIM905
    "space @context @type".split()
)
_ABOUT_THE_SCHEMA = frozenset(
    {"schemaVersion", "isReferenceQuality", "metadataStandardName", "metadataStandardVersion", "characterSet"}
)
_TYPE_ATTRIBUTES = ("{http://www.w3.org/2001/XMLSchema-instance}type", "{http://www.w3.org/1999/xlink}type")


class Value(NamedTuple):
    path: str
    text: str
    # `put(original)` undoes `put(other)`.
    put: Callable[[Any], object]
    original: Any
    other: Any = NONSENSE


def in_xml(element: Element, path: str = "") -> Iterator[Value]:
    """Yield texts and attributes, by paths such as `creators/creator/@role` that start below the element."""
    attributes = {str(key): str(text) for key, text in element.items()}
    for key, text in attributes.items():
        name = key.rpartition("}")[2]
        if name not in _PLUMBING and key not in _TYPE_ATTRIBUTES and (path or name != "version"):
            shown = "xml:lang" if name == "lang" and "}" in key else name
            yield Value(f"{path}/@{shown}".lstrip("/"), text, partial(element.set, key), text)
    if element.text and element.text.strip() not in ("", *attributes.values()):
        yield Value(path or ".", element.text, partial(setattr, element, "text"), element.text)
    for child in element:
        if isinstance(child.tag, str) and (name := child.tag.rpartition("}")[2]) not in _ABOUT_THE_SCHEMA:
            yield from in_xml(child, f"{path}/{f'{child.prefix}:' if child.prefix else ''}{name}".lstrip("/"))
        if child.tail and child.tail.strip():
            yield Value(path or ".", child.tail, partial(setattr, child, "tail"), child.tail)


def in_json(holder: Any, path: str = "") -> Iterator[Value]:
    """Yield the strings, numbers and truth values in dicts and lists, by the path of their keys."""
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        here = f"{path}/{key}".lstrip("/") if isinstance(holder, dict) else path
        if key in _PLUMBING and key != "id":
            continue
        if isinstance(value, dict | list | tuple):
            yield from in_json(value, here)
        elif value is not None and not isinstance(holder, tuple):
            yield Value(here, str(value), partial(setitem, holder, key), value, _another(value))


def _another(value: object) -> object:
    if isinstance(value, bool):
        return not value
    if isinstance(value, float):
        return value / 2 + 0.125
    return value + 1 if isinstance(value, int) else NONSENSE
