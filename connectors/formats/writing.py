"""Writing a dataset in a format of the registry."""

from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.formats.registry import FORMATS, format_named
from connectors.formats.tidy import tidy

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def write(dataset: Dataset, name: str) -> bytes:
    """Write a dataset as a whole document of the named format, in UTF-8."""
    return declared(payload(dataset, name), name)


def declared(text: str, name: str) -> bytes:
    """Make a whole document of a payload."""
    return (f"{_DECLARATION}{text}\n" if FORMATS[name].is_xml else text).encode()


def payload(dataset: Dataset, name: str) -> str:
    """The document without an XML declaration, to embed in another. It declares its own namespaces and schema."""
    chosen = format_named(name)
    if not chosen.writer:
        names = ", ".join(each.name for each in FORMATS.values() if each.writer)
        raise FormatError(f"{chosen.label} can be read but not written. Use one of {names}.")
    return chosen.writer(tidy(dataset))
