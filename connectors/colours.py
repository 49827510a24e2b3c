"""Colours written as `#rrggbb`, and their contrast as WCAG 2 defines it."""

# What WCAG 2 asks of text at level AA.
READABLE = 4.5


def contrast(one: str, other: str) -> float:
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def mixed(colour: str, other: str, share: float) -> str:
    """Return the colour with that share of the other in it."""
    pairs = zip(_channels(colour), _channels(other), strict=True)
    return "#" + bytes(round(one + (two - one) * share) for one, two in pairs).hex()


def readable_on(ground: str, colour: str, at_least: float = READABLE) -> str:
    """Return the colour, darkened or lightened no more than it takes to be read on that ground."""
    away = "#000000" if contrast(ground, "#000000") > contrast(ground, "#ffffff") else "#ffffff"
    shades = (mixed(colour, away, step / 50) for step in range(51))
    return next((each for each in shades if contrast(each, ground) >= at_least), away)


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour.removeprefix("#"))


def _luminance(colour: str) -> float:
    shares = (each / 255 for each in _channels(colour))
    red, green, blue = (each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
