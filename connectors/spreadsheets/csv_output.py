"""Writing CSV that a spreadsheet opens in the right encoding, and in which it runs nothing."""

import csv
import io
import re
from collections.abc import Iterable

# Without the byte-order mark Excel reads the file in a legacy code page.
START = "\ufeff".encode()
# A spreadsheet that expects another delimiter ignores the quotes, so a cell may also begin inside the text.
_FORMULA_START = re.compile(r"""(?:^|(?<=[,;\t\r\n]))(?=[ \xa0\u3000"]*+[-=+@＝＋－＠])""")


def lines(rows: Iterable[Iterable[object]], delimiter: str = ",") -> bytes:
    """Write rows of texts and numbers. A text that would be taken for a formula gets an apostrophe before it."""
    inert = ([_FORMULA_START.sub("'", each) if isinstance(each, str) else each for each in row] for row in rows)
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC).writerows(inert)
    return buffer.getvalue().encode()
