"""Metadata formats: `read` any of `FORMATS` into a `Dataset`, `write` it as another, or `cite` it."""

from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.formats import FORMATS, Format, ReadOptions, read, read_all, write
from connectors.formats.citation import cite

__all__ = ["FORMATS", "Dataset", "Format", "FormatError", "ReadOptions", "cite", "read", "read_all", "write"]
