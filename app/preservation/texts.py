"""Strangers' text, made fit to store."""

import hashlib

MAX_NOTE_LENGTH = 4000


def sha256_of(text: str | bytes) -> str:
    return hashlib.sha256(text.encode(errors="replace") if isinstance(text, str) else text).hexdigest()


def as_note(text: object) -> str:
    return str(text)[:MAX_NOTE_LENGTH].replace("\0", "").encode(errors="replace").decode()
