"""What the model adds to a record's landing page: the profile's fields, further children, and the way to the forms."""

from typing import NamedTuple

from app.accounts.user import User
from app.catalog import browsing, permissions
from app.catalog.record import Layer, Origin, Record
from app.fdp import details, layers, series, statements
from app.fdp.documents import Documents
from app.store.transaction import Reader

LISTED = 50
# The pages of the built-in types list these themselves.
_LISTED_ELSEWHERE = (Layer.CATALOG, Layer.DATASET, Layer.DATA_SERVICE, Layer.DISTRIBUTION, Layer.DATA_RECORD)


class Children(NamedTuple):
    heading: str
    records: list[Record]
    total: int


class Additions(NamedTuple):
    details: dict[str, list[details.Row]]
    links: list[tuple[str, str]]
    children: list[Children]
    can_edit: bool
    # The name of each type that the visitor may add below the record, by its URL prefix.
    addable: dict[str, str]


def of(db: Reader, visitor: User | None, record: Record) -> Additions:
    documents = Documents(db)
    kind = documents.type_of(record)
    further = {
        layer: place
        for layer, place in kind.children.items()
        if layer not in _LISTED_ELSEWHERE or not layers.is_built_in_place(record.layer, layer)
    }
    children = [
        Children(place.view.title, found, browsing.count_children(db, visitor, record, layer))
        for layer, place in further.items()
        if (found := browsing.children(db, visitor, record, layer, limit=LISTED))
    ]
    if record.layer == Layer.DATASET_SERIES and (joined := series.members(db, visitor, record, LISTED)):
        children.append(Children("In this series", joined, len(series.member_keys(db, visitor, record))))
    is_written = visitor is not None and record.origin in (Origin.WRITTEN, Origin.PUBLICATION)
    can_add = is_written and bool(kind.children) and permissions.can_add_to(db, visitor, record)
    return Additions(
        details.of(documents, visitor, record),
        details.links(documents, record),
        children,
        is_written and not statements.is_publication(record) and permissions.can_edit(db, visitor, record),
        {str(layer): documents.model.types[layer].name.lower() for layer in kind.children} if can_add else {},
    )
