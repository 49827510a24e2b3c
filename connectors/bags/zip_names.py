"""The names in a zip, which says what they are encoded in only when that is UTF-8."""

import re
import struct
import unicodedata
import zlib
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise
from zipfile import ZipInfo

_UTF8_NAME, _UNICODE_PATH = 0x800, 0x7075
# Windows writes names in the machine's OEM code page. The first is the format's own.
CODE_PAGES = ("cp437", "cp850", "cp866", "cp852", "cp857", "cp737", "cp932", "cp936", "cp949", "cp950")
_RARE_CODE_PAGES = ("cp775", "cp855", "cp858", "cp862", "cp720", "cp874", "cp1252", "cp1258")
_SAME_SCRIPT = {"HIRAGANA": "CJK", "KATAKANA": "CJK", "KATAKANA-HIRAGANA": "CJK", "HANGUL": "CJK"}
_SAMPLE = 200


def stated_name(member: ZipInfo) -> str | bytes:
    """Return a member's name, or its bytes where only a code page can tell what they mean."""
    if member.flag_bits & _UTF8_NAME:
        return member.orig_filename
    raw = member.orig_filename.encode("cp437")
    # macOS and Info-ZIP write UTF-8 without saying so.
    with suppress(UnicodeError):
        return (_unicode_path(member.extra, raw) or raw).decode()
    return raw


def code_page_for(names: Collection[bytes], manifests: str) -> tuple[str, bool]:
    """Choose the code page of such names, and tell whether a bag's manifests prove it."""
    sample = sorted(names)[:_SAMPLE]
    listed = set(re.split(r"[/\r\n]", unicodedata.normalize("NFC", manifests)))
    readings = {page: read for page in (*CODE_PAGES, *_RARE_CODE_PAGES) if (read := _read(sample, page))}
    proven = {page: sum(each in listed for each in _segments(read)) for page, read in readings.items()}
    if any(proven.values()):
        return max(proven, key=proven.__getitem__), True
    likely = (page for page in CODE_PAGES if page in readings and all(map(_is_plausible, _segments(readings[page]))))
    return next(likely, CODE_PAGES[0]), False


def _unicode_path(extra: bytes, raw_name: bytes) -> bytes | None:
    """The field counts only while the name that it was made for is unchanged."""
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        if kind == _UNICODE_PATH and field[:5] == struct.pack("<BL", 1, zlib.crc32(raw_name)):
            return field[5:]
    return None


def _read(names: list[bytes], code_page: str) -> list[str] | None:
    with suppress(UnicodeError):
        return [each.decode(code_page) for each in names]
    return None


def _segments(names: list[str]) -> set[str]:
    return {segment for name in names for segment in re.split(r"[/\\]", name) if not segment.isascii()}


def _is_plausible(name: str) -> bool:
    """Under the wrong code page, names get box drawings, mix scripts and cases, or have nothing but accents."""
    if not all(each.isascii() or each.isalpha() or each in "°§" for each in name):
        return False
    for word in re.findall(r"[^\W\d_]+", name):
        scripts = {_SAME_SCRIPT.get(x, x) for x in (unicodedata.name(each, "?").split()[0] for each in word)}
        odd_case = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
        only_accents = scripts == {"LATIN"} and len(word) > 2 and not any(each.isascii() for each in word)
        if odd_case or only_accents or (len(scripts) > 1 and scripts != {"LATIN", "CJK"}):
            return False
    return True
