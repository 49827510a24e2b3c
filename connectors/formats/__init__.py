"""Metadata formats: each is one reader and one writer against `Dataset`."""

from connectors.formats.format import Format, ReadOptions
from connectors.formats.reading import read, read_all, read_element
from connectors.formats.registry import FORMATS, format_named
from connectors.formats.writing import payload, write

__all__ = ["FORMATS", "Format", "ReadOptions", "format_named", "payload", "read", "read_all", "read_element", "write"]
