"""Which legacy code page a text is in, judged by whether its words could be words of one language.

Statistical detectors need more text than the few accented words of a typical table, and then guess without saying so.
"""

import re
import unicodedata
from contextlib import suppress
from itertools import pairwise

from connectors.errors import FormatError
from connectors.spreadsheets import spelling

# The letters beyond ASCII of each language: the usual ones, then the rare ones.
_WESTERN = (
    "éèàêçô|âîûùëïœü äöüß|é áéíóúñ|üºª ãçáéíóõêâú|àôºª àèéìòù| åäö|é æøå|é ëé|ïèöü áéíóúðþæö|ý äöõü|šž àèéíòóç|úïü"
)
_CENTRAL = "áéíčřšžěý|ůúňťďó áéíčšžýľ|úäôňťďóĺŕ ąćęłóśż|ńź áéíóöőü|úű čćšž|đ ăîşţ|â"
_CYRILLIC = "абвгдежзиклмнопрстучыьяй|фхцшщъэюё абвгдежзиклмнопрстучіьяй|фхцшщюєїґ абвгдежзиклмнопрстуј|фхцчшђљњћџ"
# Each code page with its languages, and how much less likely it is from the start.
_ALPHABETIC = {
    "cp1252": (_WESTERN, 0.0),
    "cp1250": (_CENTRAL, 1.5),
    "cp1251": (_CYRILLIC, 1.5),
    "cp1253": ("αγδεηικλμνοπρσςτυωάέήίόύ|βζθξφχψώϊϋΐ", 2.0),
    "cp1254": ("çğıöşüİ|â", 2.0),
    "cp1257": ("ąčėįšųūž|ę āčēīšūž|ģķļņ", 2.5),
    "mac_roman": (_WESTERN, 2.5),
    "cp850": (_WESTERN, 2.5),
}
# The byte pairs of the characters in everyday use.
_IDEOGRAPHIC = {
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
}
_VOWELS = "aeiouyæøœıаеиоуыэюяієαεηιουω"
_SIGNS = "€£§©®°±µ²³×«»–—‘’‚“”„…•·½¼¾¿¡™№\u00a0"
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_SAMPLE = 20_000
# A reading that scores this much worse than the best is dropped.
_MARGIN = 1.0
# In a word or two, one odd pair of letters is chance.
_FEW_WORDS, _FEW_WORDS_MARGIN = 2, 1.5
# About what the other code pages lack from the start, so that a misplaced letter makes them rivals.
_MISPLACED = 2.0
# These code pages share most of their byte pairs, so two odd characters prove nothing.
_IDEOGRAPHIC_MARGIN = 9.0


def likely(content: bytes) -> list[str]:
    """The best first. Several only if they fit about as well, and give different texts."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    scores: dict[str, tuple[float, str]] = {}
    for name in (*_ALPHABETIC, *_IDEOGRAPHIC):
        with suppress(UnicodeDecodeError):
            text = b"\n".join(lines).decode(name)
            sample = " ".join(_words(text))[:_SAMPLE]
            score = _alphabetic(sample, *_ALPHABETIC[name]) if name in _ALPHABETIC else _ideographic(sample, name)
            scores[text] = min((score, name), scores.get(text, (score, name)))
    if not scores:
        raise FormatError("The file is not text in any known encoding. Save it as UTF-8.")
    ranked = sorted(scores.values())
    least, best = ranked[0]
    rivals = _IDEOGRAPHIC if best in _IDEOGRAPHIC else ()
    margin = _FEW_WORDS_MARGIN if len(_words(b"\n".join(lines).decode(best))) <= _FEW_WORDS else _MARGIN
    return [name for score, name in ranked if score < least + (_IDEOGRAPHIC_MARGIN if name in rivals else margin)]


def is_damaged_utf8(content: bytes) -> bool:
    """Mostly UTF-8, as when lines of two files were pasted together. No one code page reads that right."""
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _words(text: str) -> list[str]:
    return [word for word in dict.fromkeys(_WORD.findall(text[: _SAMPLE * 10])) if not word.isascii()]


def _alphabetic(words: str, languages: str, handicap: float) -> float:
    letters = [each if each == "İ" else each.lower() for each in words if _is_letter(each) and not each.isascii()]
    alphabets = (language.split("|") for language in languages.split())
    foreign = min(sum(0 if e in usual else 1 if e in rare else 3 for e in letters) for usual, rare in alphabets)
    signs = sum(1 if each in _SIGNS else 5 for each in set(words) if not (each.isascii() or _is_letter(each)))
    pairs = sum(_oddness(*pair) for pair in pairwise(words) if not "".join(pair).isascii())
    inside = sum(3 for sign in re.findall(r"(?<=[^\W\d])[^ ](?=[^\W\d])", words) if _breaks_a_word(sign))
    misplaced = spelling.misplaced_in_the_west(words) if languages == _WESTERN else spelling.is_unspellable(words)
    return handicap + foreign + signs + pairs + inside + _MISPLACED * misplaced


def _is_letter(character: str) -> bool:
    return character.isalpha() and character != "µ"


def _breaks_a_word(character: str) -> bool:
    return not character.isalpha() and character not in "’–—·\u00a0"


def _oddness(first: str, second: str) -> float:
    if not (_is_letter(first) and _is_letter(second)):
        return 0
    latin = [each < "\u0370" for each in (first, second)]
    if latin[0] != latin[1] or (first.islower() and second.isupper()):
        return 4
    vowel = [unicodedata.normalize("NFD", each)[0].lower() in _VOWELS for each in (first, second)]
    if not latin[0]:
        return 0.25 * (vowel[0] == vowel[1])
    return (vowel[0] == vowel[1]) + (not first.isascii() and not second.isascii())


def _ideographic(words: str, name: str) -> float:
    usual = re.compile(_IDEOGRAPHIC[name], re.DOTALL)
    rare = sum(4 for each in set(words) if not each.isascii() and not usual.fullmatch(each.encode(name, "replace")))
    # In these code pages an accented letter would swallow the letter after it.
    alone = 4 * len(re.findall(r"(?<![^\x00-\x7f])[^\x00-\x7f](?![^\x00-\x7f])", words))
    return 3 + rare + alone
