"""Reading JSON whose shape cannot be trusted, and writing it without empty members."""

import json
from typing import Any

Node = dict[str, Any]


def items(value: Any) -> list[Any]:
    """A member that may be missing, single or a list, as a list."""
    return value if isinstance(value, list) else [] if value is None else [value]


def string(value: Any) -> str | None:
    """A string or number as text; of a list, the first."""
    return next(iter(strings(value)), None)


def strings(value: Any) -> list[str]:
    return [str(each) for each in items(value) if isinstance(each, str | int | float) and not isinstance(each, bool)]


def nodes(value: Any, key: str = "name") -> list[Node]:
    """The objects in a member. A bare string stands for an object with only `key`."""
    return [each if isinstance(each, dict) else {key: each} for each in items(value) if each is not None]


def node(value: Any, key: str = "name") -> Node:
    return next(iter(nodes(value, key)), {})


def pruned(value: Any) -> Any:
    """Without None and without empty strings, lists and objects, at any depth."""
    if isinstance(value, dict):
        return {key: kept for key, each in value.items() if (kept := pruned(each)) not in (None, "", [], {})}
    if isinstance(value, list):
        return [kept for each in value if (kept := pruned(each)) not in (None, "", [], {})]
    return value


def dump(value: Any) -> str:
    return json.dumps(pruned(value), ensure_ascii=False, indent=2) + "\n"
