"""How a lower feature tells a higher one: typed events, handled inside the transaction that caused them."""

import msgspec


class Event(msgspec.Struct, frozen=True, tag=True, tag_field="event"):
    """Something that changed. The journal stores its class name and fields, so neither may be renamed."""
