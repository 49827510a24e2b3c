"""The fields of an index."""

from typing import NamedTuple

from tantivy import Occur, Query, Schema, SchemaBuilder

from app.search import extents, facets

# Raise it whenever the same records would give other documents.
VERSION = 4


class TextFields(NamedTuple):
    """Where a part of a record is found: by its stems, and by its whole words, for prefixes. Names have no stems."""

    stems: str
    words: str


TEXTS: dict[str | None, TextFields] = {
    None: TextFields("stems", "words"),
    "title": TextFields("title_stems", "title_words"),
    "keyword": TextFields("keyword_stems", "keyword_words"),
    "creator": TextFields("", "creator_words"),
    "publisher": TextFields("", "publisher_words"),
}


def _build() -> Schema:
    builder = SchemaBuilder()
    # A document is a work. It has a key, its records' ids, and the keys of the works that it says replace it.
    # One further document, the only one with a `position`, says how far the index has followed the database.
    for name in ("key", "record", "position", "mark"):
        builder.add_text_field(name, stored=True, tokenizer_name="raw", index_option="basic")
    # For each harvested record, a number that changes with all that the document has from it.
    builder.add_integer_field("digest", stored=True)
    for name in ("successor", "doi", "stemmer"):
        builder.add_text_field(name, tokenizer_name="raw", index_option="basic")
    for stems, words in TEXTS.values():
        builder.add_text_field(stems or words, tokenizer_name="whitespace")
        if stems:
            builder.add_text_field(words, tokenizer_name="whitespace", index_option="basic")
    for name in (*facets.COLUMNS, "by_title"):
        builder.add_text_field(name, fast=True, tokenizer_name="raw", index_option="basic")
    for name in ("by_newest", "by_oldest", "by_added", *extents.FIELDS):
        builder.add_integer_field(name, fast=True)
    builder.add_float_field("recency", fast=True)
    return builder.build()


SCHEMA = _build()


def term(field: str, value: str) -> Query:
    return Query.term_query(SCHEMA, field, value, "basic")


def one_of(field: str, values: list[str]) -> Query:
    return term(field, values[0]) if len(values) == 1 else Query.term_set_query(SCHEMA, field, values)


def all_of(*queries: Query, without: tuple[Query, ...] = ()) -> Query:
    """Every work that matches all `queries`, if there are any, and none of those it is to be `without`."""
    if not queries:
        queries, without = (Query.all_query(),), (*without, POSITION)
    if len(queries) == 1 and not without:
        return queries[0]
    return Query.boolean_query([*((Occur.Must, each) for each in queries), *((Occur.MustNot, e) for e in without)])


def any_of(*queries: Query) -> Query:
    return queries[0] if len(queries) == 1 else Query.boolean_query([(Occur.Should, each) for each in queries])


POSITION = term("mark", "position")
SUPERSEDED = term("mark", "superseded")
