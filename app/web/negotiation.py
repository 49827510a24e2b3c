"""Choosing a representation by the `Accept` header, and answering conditional requests."""

from collections.abc import Sequence
from functools import lru_cache

from app.errors import NotAcceptable
from connectors.headers import bare_type


def negotiate(accept: str | None, offered: Sequence[str]) -> str:
    """The offered media type that the client prefers. Without a preference, the first."""
    chosen = best_match(accept, offered)
    if chosen is None:
        raise NotAcceptable(f"None of the types in the Accept header is on offer. Ask for one of {', '.join(offered)}.")
    return chosen


def best_match(accept: str | None, offered: Sequence[str]) -> str | None:
    """Give the offered media type that the client prefers, or None.

    At equal quality a type that is named beats one matched by a wildcard; then the order of `offered` decides.
    """
    return _best_match(accept or "", tuple(offered))


@lru_cache(maxsize=512)
def _best_match(accept: str, offered: tuple[str, ...]) -> str | None:
    qualities = _qualities(accept) or {"*/*": 1.0}

    def rank(media_type: str) -> tuple[float, int]:
        bare = bare_type(media_type)
        ranges = (bare, f"{bare.partition('/')[0]}/*", "*/*")
        return next(((qualities[each], -place) for place, each in enumerate(ranges) if each in qualities), (0.0, 0))

    best = max(offered, key=rank, default=None)
    return best if best and rank(best)[0] > 0 else None


def _qualities(accept: str) -> dict[str, float]:
    qualities: dict[str, float] = {}
    for item in accept.lower().split(","):
        media_range, *parameters = (part.strip() for part in item.split(";"))
        # Java's default header has a bare `*`.
        media_range = "*/*" if media_range == "*" else media_range
        if "/" in media_range:
            qualities[media_range] = max(_quality(parameters), qualities.get(media_range, 0.0))
    return qualities


def _quality(parameters: list[str]) -> float:
    for parameter in parameters:
        name, _, value = parameter.partition("=")
        if name.strip() == "q":
            try:
                return min(1.0, max(0.0, float(value)))
            except ValueError:
                break
    return 1.0
