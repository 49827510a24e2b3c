"""Comparing text in any letter case and either Unicode form, alike in Python, SQLite and PostgreSQL."""

import re
import unicodedata
from typing import Any

from sqlalchemy import Boolean, ColumnElement, Text, func, literal_column

from app.errors import DomainError
from app.store.transaction import Reader

MAX_CHARACTERS = 1000


def fold(text: str) -> str:
    lowered = text.lower() if text.isascii() else unicodedata.normalize("NFC", text).lower().replace("ς", "σ")
    return lowered.replace("\0", " ")


def needle(text: str) -> str:
    """What to look for, given what a person typed."""
    if len(text) > MAX_CHARACTERS:
        raise DomainError(f"A search text has at most {MAX_CHARACTERS} characters.")
    return fold(text.strip())


def folded(db: Reader, text: ColumnElement[Any]) -> ColumnElement[str]:
    if not db.on_sqlite:
        # The database's own locale may know the cases of ASCII only.
        lowered = func.lower(func.normalize(text, literal_column("NFC"), type_=Text).collate("und-x-icu"))
        return func.translate(lowered, "ς", "σ", type_=Text)
    if "folds" not in db.connection.info:
        driver: Any = db.connection.connection.driver_connection
        driver.create_function("fold", 1, lambda each: each and fold(each), deterministic=True)
        driver.create_function("starts_word", 2, _starts_word, deterministic=True)
        db.connection.info["folds"] = True
    return func.fold(text, type_=Text)


def contains(db: Reader, text: ColumnElement[Any], wanted: str) -> ColumnElement[bool]:
    return (func.instr if db.on_sqlite else func.strpos)(folded(db, text), wanted) > 0


def starts_word(db: Reader, text: ColumnElement[Any], wanted: str) -> ColumnElement[bool]:
    if db.on_sqlite:
        return func.starts_word(folded(db, text), wanted, type_=Boolean)
    return folded(db, text).regexp_match("(^|[^[:alnum:]])" + re.escape(wanted))


def _starts_word(text: str | None, wanted: str) -> bool:
    return bool(text and wanted in text and re.search(r"(?<![^\W_])" + re.escape(wanted), text))
