"""Where in a word a language puts the letters whose bytes are other letters in another code page.

`mìsto` and `město` are the same bytes, and both use one language's alphabet. But Italian has `ì` only at a word's end.
"""

import re

_END = r"(?![^\W\d])"
_NOWHERE = "(?!)"
# Each letter in the places where it is at home. Icelandic and Estonian are too rare to be taken for granted.
_AT_HOME = {
    "à": rf"(?:\b|\b[lçsgdf]|[tr]|éj|gi|oil|del|pap)à(?:s?{_END}|qu)",
    "ã": rf"ã[oe]|(?:irm|manh|maç|alem|\bl|\bf)ãs?{_END}",
    "æ": rf"(?<![aeiouy])æ(?![aeiouy]|{_END})|(?<=[rnl])æ(?:e[rtn]|{_END})",
    "è": rf"(?<![aeo])è(?:[bcdfglmnqrstvz][hlnru]?e(?![jmn]{_END})|s{_END})|(?:\b|caff|cio|\bt)è{_END}",
    "ê": rf"(?<![ijkwz])ê(?:[lmnstvx]|ch|qu)(?!\w*[kwy])|[ru]êp|iênc|(?:voc|qu|beb|\b[dlv])ê{_END}",
    "ë": rf"[aeiou]ë|gë{_END}",
    "ì": rf"(?:\b|[dls])ì{_END}",
    "ï": r"[aeou]ï",
    "ñ": r"[aeiouáéíóú]ñ[aeiouáéíóú]",
    "ò": rf"(?<!e)ò{_END}",
    "õ": r"õe",
    "ø": rf"(?<![aeiouy])ø(?![aiouáéí]|e(?![rnt])|(?<=tø){_END})|(?<=[js])øe",
    "ù": rf"(?:o|[pg]i|\bs|ent|irt|es|er|men)ù{_END}",
    "û": r"[oa]û|(?<![a-z])(?:s|d|m|br|fl|b|piq)û",
    "œ": r"œ[ui]",
    "º": rf"(?:\b|\bn)º(?:[cf]?{_END})",
    "ª": rf"(?:\b|\b[mn]|sr|dr)ª{_END}",
    "¿": r"(?<![^\W\d])¿",
    "³": rf"(?:\b|\b[cdkm]?m)³{_END}",
} | dict.fromkeys("ðýþ", _NOWHERE)
_ACCENTED = "άέήίόύώΐΰ"
_UNSPELLABLE = re.compile(
    # Greek: the wrong sigma, two accents, none in a long word, or a start that cannot be spoken.
    rf"ς\w|σ\b|[{_ACCENTED}]\w*[{_ACCENTED}]|\b[Α-Ω]?[α-ω]{{4,}}\b|\b[ρλνΡΛΝ][βγδζθκλμνξπρστφχψ]"
    # Polish writes si, ni and zi before a vowel; Lithuanian has no į at this place.
    r"|[śńź][aeiouy]|[čšž]į\w"
)
_PLACES = {letter: re.compile(pattern) for letter, pattern in _AT_HOME.items()}


def misplaced_in_the_west(words: str) -> int:
    """How many different letters never stand where they are at home: little beside the evidence of a long text."""
    lowered = words.lower()
    return sum(letter in lowered and not place.search(lowered) for letter, place in _PLACES.items())


def is_unspellable(words: str) -> bool:
    return bool(_UNSPELLABLE.search(words))
