"""Tables as spreadsheet programs save them in any locale: CSV, tab-separated text and .xlsx."""

from collections.abc import Iterable, Iterator

from connectors import text
from connectors.errors import FormatError
from connectors.spreadsheets import code_pages, delimited, workbook
from connectors.spreadsheets.table import Row, Table, heading_key

__all__ = ["Row", "Table", "heading_key", "readings"]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def readings(content: bytes, key_column: str, code_page: str | None = None) -> Iterator[Table]:
    """The table below the first row that has `key_column`: once, or once for each code page that fits about as well."""
    if content.startswith(b"PK\x03\x04"):
        yield workbook.read(content, key_column)
    elif content.startswith(_OLD_EXCEL):
        raise FormatError("This is an old or a password-protected Excel file. Save it as .xlsx or CSV, unprotected.")
    else:
        for decoded in _decodings(content, code_page):
            yield delimited.read(decoded, key_column)


def _decodings(content: bytes, code_page: str | None) -> Iterable[str]:
    try:
        return [text.decode(content)]
    except FormatError:
        if text.evident_encoding(content) or code_pages.is_damaged_utf8(content):
            raise
    return (text.decode(content, each) for each in ([code_page] if code_page else code_pages.likely(content)))
