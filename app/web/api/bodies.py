"""The base of JSON request and response bodies."""

import msgspec


class Body(msgspec.Struct, rename="camel"):
    """camelCase on the wire. Unknown keys are ignored, and "true" and "false" count as booleans."""
