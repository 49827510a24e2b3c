"""The full-text index of every record that is not withdrawn: FTS5 on SQLite, a tsvector on PostgreSQL."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, column, delete, false, func, literal, literal_column, select, table, text

from app.errors import DomainError
from app.store.bulk import insert_rows
from app.store.transaction import Reader, Transaction

MAX_QUERY_WORDS = 40
# PostgreSQL refuses a vector of more than 1 MB.
MAX_INDEXED_CHARACTERS = 100_000

_index = table("record_fulltext", column("rowid"), column("document"))
_texts = table("record_fulltext", column("rowid"), column("title"), column("body"))
_INSERT_POSTGRESQL = text(
    "INSERT INTO record_fulltext (rowid, document) VALUES (:number, "
    "setweight(to_tsvector('english', :title), 'A') || to_tsvector('english', :body))"
)
_WORD = re.compile(r"[^\W_]+")
_ACCENTS = re.compile("[\u0300-\u036f]")
# Scripts without spaces are indexed character by character, and searched as phrases.
_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff]")
_RESOLVER = re.compile(r"(?:https?://)?(?:dx\.)?(?:doi\.org|orcid\.org|hdl\.handle\.net)/|\bdoi:", re.I)
_TERM = re.compile(r'(-?)(?:"([^"]*)"|(\S+))')


def add(tx: Transaction, documents: Sequence[tuple[int, str, str]]) -> None:
    """Index (record number, title, other text)."""
    prepare = _folded if tx.on_sqlite else lambda content: " ".join(words(content))
    rows = [
        (number, prepare(title[:5000]), prepare(body[:MAX_INDEXED_CHARACTERS])) for number, title, body in documents
    ]
    if tx.on_sqlite:
        insert_rows(tx, _texts, ("rowid", "title", "body"), rows)
    elif rows:
        tx.execute(
            _INSERT_POSTGRESQL, [{"number": number, "title": title, "body": body} for number, title, body in rows]
        )


def remove(tx: Transaction, numbers: Sequence[int]) -> None:
    tx.execute(delete(_index).where(_index.c.rowid.in_(numbers)))


def remove_between(tx: Transaction, after: int, last: int) -> None:
    tx.execute(delete(_index).where(_index.c.rowid > after, _index.c.rowid <= last))


def matching(db: Reader, query: str) -> Select[Any]:
    """The `number` and `rank` (best is lowest) of the records that match, whoever may see them.

    All words must occur. "Quotes" make a phrase, a trailing * a prefix, and a leading - excludes.
    """
    query = _RESOLVER.sub("", query)
    terms = [(bool(minus), words(phrase or bare), bare.endswith("*")) for minus, phrase, bare in _TERM.findall(query)]
    terms = sorted((term for term in terms if term[1]), key=lambda term: term[0])
    if sum(len(term[1]) for term in terms) > MAX_QUERY_WORDS:
        raise DomainError(f"A search has at most {MAX_QUERY_WORDS} words.")
    number = _index.c.rowid.label("number")
    if not terms or terms[0][0]:
        return select(number, literal(0).label("rank")).where(false())
    if db.on_sqlite:
        parts = (f'{"NOT" if minus else "AND"} "{" ".join(run)}"{"*" * prefix}' for minus, run, prefix in terms)
        whole: Any = literal_column("record_fulltext")
        match = whole.op("MATCH")(" ".join(parts).removeprefix("AND "))
        return select(number, func.bm25(whole, 8.0, 1.0).label("rank")).where(match)
    parts = (f"{'!' * minus}({' <-> '.join(run)}{':*' * prefix})" for minus, run, prefix in terms)
    wanted = func.to_tsquery(literal_column("'english'"), " & ".join(parts))
    return select(number, (-func.ts_rank(_index.c.document, wanted)).label("rank")).where(
        _index.c.document.op("@@")(wanted)
    )


def words(content: str) -> list[str]:
    return _WORD.findall(_folded(content).lower())


def _folded(content: str) -> str:
    if content.isascii():
        return content
    plain = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", content.casefold())))
    return _UNSPACED.sub(r" \g<0> ", plain)
