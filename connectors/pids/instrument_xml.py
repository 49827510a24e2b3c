"""PIDINST's XML, to and from its JSON. A list is a plural wrapper, and an object that repeats its name is a leaf."""

from typing import Any

import msgspec

from connectors import xml
from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.formats.elements import children, name_of, text_of
from connectors.formats.markup import branch, leaf
from connectors.formats.reading import read
from connectors.pids.instrument import Instrument

_LISTS = {"owners", "manufacturers", "instrumentTypes", "measuredVariables", "dates"}
_LISTS |= {"relatedIdentifiers", "alternateIdentifiers"}


def write(instrument: Instrument) -> bytes:
    document = _element("instrument", msgspec.to_builtins(instrument))
    return xml.clean(f'<?xml version="1.0" encoding="UTF-8"?>\n{document}\n').encode()


def as_json(document: bytes) -> dict[str, Any]:
    """Not yet checked: convert it to an `Instrument` for that."""
    root = xml.parse(document)
    if name_of(root) != "instrument":
        raise FormatError(f"A PIDINST document has the root element instrument, not {name_of(root)}.")
    return _fields(root)


def as_dataset(instrument: Instrument) -> Dataset:
    return read(write(instrument), "pidinst")


def _element(name: str, value: Any) -> str:
    if isinstance(value, list):
        return branch(name, (_element(name.removesuffix("s"), each) for each in value))
    if not isinstance(value, dict):
        return leaf(name, value)
    if name in value:
        return leaf(name, value[name], **{key: each for key, each in value.items() if key != name})
    return branch(name, (_element(*each) for each in value.items()))


def _fields(element: xml.Element) -> dict[str, Any]:
    names = [name_of(child) for child in children(element)]
    if repeated := next((name for at, name in enumerate(names[:100]) if name in names[:at]), None):
        raise FormatError(f"{name_of(element)} may have only one {repeated}.")
    return {name_of(child): value for child in children(element) if (value := _value(child))}


def _value(element: xml.Element) -> Any:
    name = name_of(element)
    if name in _LISTS:
        return [value for child in children(element) if (value := _value(child))]
    if next(children(element), None) is not None:
        return _fields(element)
    text = text_of(element).strip()
    attributes = {str(key): each for key, each in element.items() if each and not str(key).startswith("{")}
    return {name: text, **attributes} if text and attributes else text
