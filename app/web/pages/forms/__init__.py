"""How every form with repeating parts, or with fields that come from data, is built.

A page lists its `Field`s and `Group`s. `written` turns stored JSON into the form's values, the macros of
`forms/parts.html` draw them, and `read` turns what was posted back into JSON, noting each mistake at its field.
"""

from app.web.pages.forms.binding import prefixes, read, read_row, shown_rows, typed, written
from app.web.pages.forms.layout import Field, Group, Item, Lookup, Part, input_type

__all__ = ["Field", "Group", "Item", "Lookup", "Part", "prefixes", "read", "read_row", "typed", "written"]

FILTERS = {"shown_rows": shown_rows, "input_type": input_type}
