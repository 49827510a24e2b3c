"""Finding records of every layer and state by their words, for the FAIR Data Point, instruments and drafts."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from sqlalchemy import ColumnElement
from tantivy import Query

from app.catalog.record import Record
from app.catalog.records import RECORDS, table
from app.search import highlights, index, matching, schema, syntax
from app.search.folder import View
from app.store.lists import among
from app.store.transaction import Reader

_FIRST_STRETCH, _LONGEST_STRETCH = 200, 20_000


def best(db: Reader, text: str, *conditions: ColumnElement[bool], limit: int, public_only: bool) -> list[Record]:
    """The records that meet the conditions and match the text best. The conditions must hold the access rule."""
    parsed = syntax.parse(text)

    def find(narrowing: list[Query], view: View) -> list[tuple[float, Record]]:
        query = schema.all_of(matching.text(view, parsed), *narrowing)
        return list(islice(_scored(db, view, query, parsed, conditions), limit))

    public = [Query.const_score_query(schema.term("mark", "public"), 0)] if public_only else []
    found = index.datasets(db.hub).ask(db, partial(find, [])) + index.others(db.hub).ask(db, partial(find, public))
    ranked = sorted(found, key=lambda each: (-each[0], each[1].number))
    return list({record.id: record for _, record in ranked}.values())[:limit]


def having_words(db: Reader, text: str, layer: str) -> ColumnElement[bool]:
    """A filter for a layer's records that match, whoever may see them. It finds no public or harvested datasets."""
    parsed = syntax.parse(text)

    def find(view: View) -> list[str]:
        query = schema.all_of(matching.text(view, parsed), schema.term("mark", f"own {layer}"))
        hits = view.searcher.search(query, view.searcher.num_docs, count=False, order_by_field="by_added").hits
        return [view.searcher.doc(address)["record"][0] for _, address in hits]

    return among(table.c.id, "matching", index.others(db.hub).ask(db, find))


def _scored(
    db: Reader, view: View, query: Query, parsed: syntax.Node | None, conditions: tuple[ColumnElement[bool], ...]
) -> Iterator[tuple[float, Record]]:
    """Best first. Each score is a share of the best one here, since those of two indexes cannot be compared."""
    offset, stretch, top = 0, _FIRST_STRETCH, 0.0
    while hits := view.searcher.search(query, stretch, count=False, offset=offset).hits:
        works = [(score, view.searcher.doc(address)["record"]) for score, address in hits]
        wanted = RECORDS.where(among(table.c.id, "ids"), *conditions)
        rows = db.execute(wanted, {"ids": [each for _, ids in works for each in ids]})
        allowed = {record.id: record for record in map(Record._make, rows)}
        for score, ids in works:
            for record in _matching_best(parsed, [allowed[each] for each in ids if each in allowed]):
                top = top or score or 1
                yield score / top, record
        offset, stretch = offset + stretch, min(4 * stretch, _LONGEST_STRETCH)


def _matching_best(parsed: syntax.Node | None, twins: list[Record]) -> list[Record]:
    """A work matches by the words of all its records, so some of them may not have the words themselves."""
    if len(twins) < 2:
        return twins
    found = [highlights.of(parsed, dataset).terms_in(dataset) for dataset in (each.dataset for each in twins)]
    return [each for each, terms in zip(twins, found, strict=True) if terms == max(found)]
