"""How every form with repeating parts, or with fields that come from data, is built.

A page lists its `Field`s and `Group`s. `written` turns stored JSON into the form's values, the macros of
`forms/parts.html` draw them, and `read` turns what was posted back into JSON, noting each mistake at its field.
"""

from app.web.pages.forms.binding import is_begun, prefixes, read, read_row, shown_rows, stored_item, typed, written
from app.web.pages.forms.layout import Field, Group, Item, Lookup, Part, input_type

__all__ = [
    "Field",
    "Group",
    "Item",
    "Lookup",
    "Part",
    "is_begun",
    "prefixes",
    "read",
    "read_row",
    "stored_item",
    "typed",
    "written",
]

FILTERS = {"shown_rows": shown_rows, "input_type": input_type, "is_begun": is_begun}
