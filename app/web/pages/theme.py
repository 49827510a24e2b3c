"""The stylesheet that gives the pages a site's own colour, in shades that can be read by day and by night."""

from functools import lru_cache

from connectors.colours import mixed, readable_on

# The grounds of site.css.
_LIGHT, _DARK = "#ffffff", "#11181e"


@lru_cache(maxsize=4)
def stylesheet(colour: str) -> bytes:
    by_day, by_night = (f":root {{ {_shades(colour, ground)} }}" for ground in (_LIGHT, _DARK))
    return f"{by_day}\n@media (prefers-color-scheme: dark) {{ {by_night} }}\n".encode()


def _shades(colour: str, ground: str) -> str:
    # The accent is also text on the tints, which are nearer to it than the ground is.
    accent = readable_on(ground, colour, 5.8)
    return f"--accent: {accent}; --accent-tint: {mixed(ground, accent, 0.1)}; --on-accent: {ground};"
