"""Exponents, indices and MathML as plain text."""

import re
from collections.abc import Sequence

# Without a prefix, only these names are taken for MathML.
ELEMENTS = frozenset(
    "math semantics mrow mstyle mi mn mo mtext mspace msup msub msubsup munder mover munderover mfrac msqrt mroot "  # noqa: SIM905
    "mfenced mmultiscripts mprescripts none annotation annotation-xml".split()
)

_RAISED = dict(zip("0123456789+-−–=()ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ⁿⁱ", strict=True))
_LOWERED = dict(zip("0123456789+-−–=()", "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎", strict=True))
_SAME_ON_THE_LINE = frozenset({"st", "nd", "rd", "th", "e", "er", "ème", "®", "™", "©", "°", "*", "†", "‡", "′"})
_ONE_TERM = re.compile(r"[\w.]*|\([^()]*\)")
# What `mprescripts` leaves among its parent's operands.
_BEFORE_THE_BASE = " "


def raised(content: str) -> str:
    """Write a superscript: `⁶`, or `^(1.5)` where Unicode has no characters for it."""
    return content if content.strip() in _SAME_ON_THE_LINE else _shifted(content, _RAISED, "^")


def lowered(content: str) -> str:
    """Write a subscript."""
    return _shifted(content, _LOWERED, "_")


def as_text(name: str, operands: Sequence[str], attributes: dict[str, str]) -> str:
    """Write a MathML element, given what stands for each of its children."""
    match name, operands:
        case "msup", [base, exponent]:
            return _term(base) + raised(exponent)
        case "msub" | "munder", [base, index]:
            return _term(base) + lowered(index)
        case "msubsup" | "munderover", [base, index, exponent]:
            return _term(base) + lowered(index) + raised(exponent)
        case "mfrac", [above, below]:
            return f"({_term(above)}/{_term(below)})"
        case "mroot", [base, degree]:
            return f"{_term(base)}^(1/{_term(degree)})"
        case "mmultiscripts", [base, *scripts]:
            at = scripts.index(_BEFORE_THE_BASE) if _BEFORE_THE_BASE in scripts else len(scripts)
            return _scripts(scripts[at + 1 :]) + _term(base) + _scripts(scripts[:at])
        case "msqrt", _:
            return f"√({''.join(operands)})"
        case "mfenced", _:
            return attributes.get("open", "(") + ", ".join(operands) + attributes.get("close", ")")
        case "mprescripts", _:
            return _BEFORE_THE_BASE
        case "annotation" | "annotation-xml", _:
            return ""  # the same formula in another notation
    return "".join(operands)


def _term(text: str) -> str:
    return text if len(text) == 1 or _ONE_TERM.fullmatch(text) else f"({text})"


def _scripts(pairs: Sequence[str]) -> str:
    return "".join(raised(each) if at % 2 else lowered(each) for at, each in enumerate(pairs))


def _shifted(content: str, characters: dict[str, str], sign: str) -> str:
    text = content.strip()
    if all(each in characters for each in text):
        shifted = "".join(characters[each] for each in text)
    else:
        shifted = sign + (text if len(text) == 1 else f"({text})")
    return content.replace(text, shifted, 1)
