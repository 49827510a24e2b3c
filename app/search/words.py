"""Cutting text into words, folding their case and accents, and stemming them. The index and the queries share this."""

import re
import threading
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby

from tantivy import Filter, TextAnalyzerBuilder, Tokenizer

ENGLISH = "en"
STEMMERS = {
    "ar": "arabic",
    "da": "danish",
    "de": "german",
    "el": "greek",
    ENGLISH: "english",
    "es": "spanish",
    "fi": "finnish",
    "fr": "french",
    "hu": "hungarian",
    "it": "italian",
    "nl": "dutch",
    "no": "norwegian",
    "pt": "portuguese",
    "ro": "romanian",
    "ru": "russian",
    "sv": "swedish",
    "ta": "tamil",
    "tr": "turkish",
}
# Stands between two texts as a word that no query has, so that no phrase runs from one into the next.
GAP = " \x01 "

_REMEMBERED = 200_000
_SAME_STEMMER = {"nb": "no", "nn": "no"}
# Stemmers are given folded words, and these know their commonest endings only with the accents.
_ENDINGS = {
    "fr": {"ee": "ée", "ees": "ées", "iere": "ière", "ieres": "ières"},
    "pt": {"cao": "ção", "coes": "ção", "oes": "ao"},
}
# Letters that Unicode does not decompose, and the soft hyphen and joiners, which do not end a word.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i", "ħ": "h", "ŧ": "t", "ŋ": "n"}
    | {"ĸ": "k", "ə": "e", "ƒ": "f", "ƶ": "z", "ǥ": "g", "\xad": "", "\u200c": "", "\u200d": ""}
)
# Accents, and the vowel signs of Hebrew and Arabic.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u064b-\u0652]")
# Scripts without spaces are indexed character by character, and searched as phrases.
_UNSPACED = "\u0e00-\u0eff\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0002ffff"
_IS_UNSPACED = re.compile(f"[{_UNSPACED}]")
_MARKS = "\xad\u0300-\u036f\u0591-\u05bd\u064b-\u0652\u0900-\u0963\u0966-\u0dff\u200c\u200d"
# A word as it stands in a text that is not folded.
WORD = re.compile(rf"[{_UNSPACED}]|(?:[^\W_{_UNSPACED}]+|[{_MARKS}])+")
_BEYOND_ASCII = re.compile("[^\0-\x7f]+")
_ASCII = bytes(code if code in (1, *range(128, 256)) or chr(code).isalnum() else 32 for code in range(256)).lower()


def fold(text: str) -> str:
    """The text's words in lower case and without accents, with nothing but spaces between them."""
    if not text.isascii():
        text = _BEYOND_ASCII.sub(lambda run: run[0].translate(_CHARACTERS), unicodedata.normalize("NFC", text))
    return text.encode().translate(_ASCII).decode()


def split(text: str) -> list[str]:
    """The folded words of what somebody typed."""
    return fold(text.replace(GAP.strip(), " ")).split()


def count(folded: Sequence[str]) -> int:
    """How many words a reader sees in these. In a script without spaces, the characters in a row are one."""
    runs = groupby(folded, lambda word: bool(_IS_UNSPACED.match(word)))
    return sum(1 if unspaced else len(list(run)) for unspaced, run in runs)


def stemmer_for(tag: str | None) -> str:
    """The key in `STEMMERS` for a language tag. A language that has no stemmer is treated as English."""
    code = (tag or "").partition("-")[0].lower()
    return code if code in STEMMERS else _SAME_STEMMER.get(code, ENGLISH)


def stem(word: str, language: str) -> str:
    """A folded word's stem. It names its language, so that it never equals the stem of another language's word."""
    return _stems(language)[word]


def stems(folded: Iterable[str], language: str) -> list[str]:
    return list(map(_stems(language).__getitem__, folded))


def stemmed(folded: str, language: str) -> str:
    return " ".join(map(_stems(language).__getitem__, folded.split()))


class _Characters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        character = chr(code).casefold()
        # To its readers the Cyrillic short i is a letter of its own.
        if character != "й" and unicodedata.category(chr(code)) != "So":
            character = _ACCENTS.sub("", unicodedata.normalize("NFKD", character)).casefold().translate(_PLAIN)
        kept = (
            each if unicodedata.category(each)[0] in "LMN" else " " for each in unicodedata.normalize("NFC", character)
        )
        self[code] = folded = _IS_UNSPACED.sub(r" \g<0> ", "".join(kept))
        return folded


class _Stems(dict[str, str]):
    """Most words come again, and looking one up costs a tenth of stemming it."""

    def __init__(self, language: str) -> None:
        self._mark = "" if language == ENGLISH else f"{language}:"
        self._analyzer = TextAnalyzerBuilder(Tokenizer.raw()).filter(Filter.stemmer(STEMMERS[language])).build()
        self._endings = _ENDINGS.get(language, {})
        self._lock = threading.Lock()
        self._room = _REMEMBERED if language == ENGLISH else _REMEMBERED // 4

    def __missing__(self, word: str) -> str:
        if word.isdigit() and len(word) > 4:
            return word  # mostly part of an identifier, which does not come again
        if len(self) >= self._room:
            self.clear()
        with self._lock:
            found = word if word.isdigit() else self._mark + (self._analyzer.analyze(self._accented(word))[0] or word)
        # One object for both saves memory, and a read of it at each later look-up.
        self[word] = word if found == word else found
        return found

    def _accented(self, word: str) -> str:
        for plain, accented in self._endings.items():
            if word.endswith(plain):
                return word.removesuffix(plain) + accented
        return word


_CHARACTERS = _Characters()
_stems = cache(_Stems)
