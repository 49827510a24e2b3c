"""Plain text to LaTeX and back."""

import re
import unicodedata

# Braces are written as commands, because BibTeX counts them even when they are escaped.
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_"},
    "\\": r"\textbackslash{}",
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
}
_TO_LATEX = str.maketrans(_ESCAPES)
_LIGATURE = re.compile(r"([-`'])(?=\1)|([!?])(?=`)")
_CHARACTERS = {escape: character for character, escape in _ESCAPES.items()} | {r"\{": "{", r"\}": "}"}
_LITERAL = re.compile("|".join(map(re.escape, _CHARACTERS)) + r"|[%&#]|\\url\{([^{}]*)\}")
# Literal characters wait as lone surrogates, which no decoded text contains, while the markup is interpreted.
_HIDE = {ord(character): 0xD800 + ord(character) for character in _ESCAPES}
_SHOW = {hidden: shown for shown, hidden in _HIDE.items()}
_TYPOGRAPHY = {"---": "—", "--": "–", "~": " ", "{": "", "}": ""}
_TYPOGRAPHIC = re.compile("|".join(map(re.escape, _TYPOGRAPHY)))


def escape(text: str) -> str:
    return _LIGATURE.sub(r"\g<0>{}", text.translate(_TO_LATEX))


def to_text(source: str) -> str:
    hidden = _LITERAL.sub(lambda match: (match[1] or _CHARACTERS.get(match[0], match[0])).translate(_HIDE), source)
    if hidden.count("$") % 2:
        hidden = hidden.replace("$", "$".translate(_HIDE))
    text = _interpreted(hidden) if "\\" in hidden or "$" in hidden else None
    return (text or _TYPOGRAPHIC.sub(lambda match: _TYPOGRAPHY[match[0]], hidden)).translate(_SHOW)


def _interpreted(source: str) -> str | None:
    from pylatexenc.latex2text import LatexNodes2Text

    try:
        return unicodedata.normalize("NFC", LatexNodes2Text().latex_to_text(source))
    except Exception:  # on malformed commands it fails in no documented way; the source text is the fallback
        return None
