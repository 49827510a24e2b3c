"""Text files as people save them: with or without a byte-order mark, in UTF-8, UTF-16 or UTF-32."""

import codecs
from typing import BinaryIO

from connectors.errors import FormatError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# DOS ended a text file with this.
_END_OF_FILE = b"\x1a"
_PIECE_BYTES = 1024 * 1024


def evident_encoding(content: bytes) -> str | None:
    """What a byte-order mark says, or the zero byte in a first character of UTF-16."""
    marked = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    if marked or b"\0" not in content[:2]:
        return marked
    return "utf-16-be" if content.startswith(b"\0") else "utf-16-le"


def decode(content: bytes, encoding: str | None = None, *, advice: str = "Save the file as UTF-8.") -> str:
    """`encoding` holds where the content does not show its own. No code page is ever guessed."""
    encoding = evident_encoding(content) or encoding or "utf-8"
    try:
        return content.decode(encoding).lstrip("\ufeff").removesuffix(_END_OF_FILE.decode())
    except LookupError:
        raise FormatError(f"The character encoding {encoding} is unknown.") from None
    except ValueError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise FormatError(f"Line {line} is not valid {encoding.upper()}. {advice}") from None


def copy_as_utf8(source: BinaryIO, target: BinaryIO) -> None:
    """Do what `as_utf8` does, for a file that is too large to hold several times."""
    piece = source.read(_PIECE_BYTES)
    encoding, line, held_back = evident_encoding(piece) or "utf-8", 1, None
    decoder = codecs.getincrementaldecoder(encoding)()
    while True:
        try:
            decoded = decoder.decode(piece, final=not piece)
        except ValueError as error:
            line += piece.count(b"\n", 0, getattr(error, "start", 0))
            raise FormatError(f"Line {line} is not valid {encoding.upper()}. Save the file as UTF-8.") from None
        decoded = decoded.lstrip("\ufeff") if held_back is None else held_back + decoded
        kept = decoded.removesuffix(_END_OF_FILE.decode())
        target.write(kept.encode())
        if not piece:
            return
        piece, line, held_back = source.read(_PIECE_BYTES), line + kept.count("\n"), decoded[len(kept) :]


def as_utf8(content: bytes, encoding: str | None = None) -> bytes:
    plain = content.isascii() and not (encoding or evident_encoding(content) or content.endswith(_END_OF_FILE))
    return content if plain else decode(content, encoding).encode()
