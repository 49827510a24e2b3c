"""The fields of one record, and what they start with."""

from collections.abc import Iterable

from app.accounts.user import User
from app.catalog import permissions, records
from app.catalog.record import Record
from app.fdp import additions, renditions, statements
from app.fdp.documents import Documents
from app.fdp.graph import Graph, Node
from app.fdp.model.current import RecordType
from app.fdp.shapes.shape import Shape
from app.store.transaction import Reader
from app.web.pages.posted import Form
from app.web.pages.records.shape_fields import Bound, editable
from app.web.pages.records.shape_form import ShapeForm
from connectors.rdf import DCAT, DCT, Literal, NamedNode

_TITLE = Shape(DCT.title, DCT.title, min_count=1, max_count=1, kinds=frozenset([Literal]))
# A new record starts with its parent's, where the profile requires them.
_FROM_ABOVE = (DCT.publisher, DCAT.contactPoint)


class RecordForm:
    """For a stored record, or for one that has no number yet."""

    def __init__(self, db: Reader, user: User, record: Record) -> None:
        self._db, self._user, self._record, self._documents = db, user, record, Documents(db)
        self.kind, self._subject = self._documents.type_of(record), statements.subject_of(db.hub, record)
        own = statements.own(db, record) if record.number else Graph()
        self.fields = ShapeForm(db, user, self.kind, own, self._subject)
        shapes = editable(self.kind.properties, self.kind.managed)
        shapes = shapes if any(each.path == DCT.title for each in shapes) else [_TITLE, *shapes]
        titled = Graph()
        titled.add(self._subject, DCT.title, Literal("Title"))
        titled.add(self._subject, DCAT.downloadURL, NamedNode("urn:fairhaven:download"))
        bare = self._documents.description(record, titled)
        is_root = record.parent_id is None
        self._supplied = supplied(self.kind, bare, self._subject, shapes) - (set() if is_root else {DCT.title})
        self.bound = [self.fields.builder.bind(each, is_supplied=each.path in self._supplied) for each in shapes]

    def first_form(self) -> Form:
        if self._record.number:
            return Form(self.fields.written(self.bound, self._subject), seen=renditions.edition(self._record))
        start = starting_values(
            self._documents, self._user, records.parent(self._db, self._record), self.bound, self._subject
        )
        return Form(self.fields.written(self.bound, self._subject, graph=start))

    def read(self, form: Form) -> Graph:
        """Return the record's statements as they were posted. Mistakes are noted in the form."""
        self.fields.apply(form, self.bound, self._subject)
        graph = self.fields.result()
        if not graph.values(self._subject, DCT.title) and DCT.title not in self._supplied:
            form.errors.setdefault(
                next(each.part.name for each in self.bound if each.shape.path == DCT.title), "Fill this in."
            )
        return graph


def supplied(kind: RecordType, document: Graph, subject: Node, shapes: Iterable[Shape]) -> set[NamedNode]:
    """List the properties of which the hub alone has put a fitting value in the document."""
    check = kind.profile.quick_check
    return {
        each.predicate
        for each in shapes
        if (values := document.values(subject, each.predicate))
        and not any(check.refuses(document, each, value) for value in values)
    }


def starting_values(
    documents: Documents, user: User, parent: Record | None, bound: list[Bound], subject: NamedNode
) -> Graph:
    """Return the profile's defaults, and the parent's publisher and contact point where they are required."""
    start = Graph()
    wanted = [each.shape.predicate for each in bound if each.is_required and each.shape.path in _FROM_ABOVE]
    if wanted and parent and permissions.can_see(documents.db, user, parent):
        above = statements.subject_of(documents.hub, parent)
        start.update(
            additions.moved(additions.reachable(documents.description(parent), above, wanted), above, subject, above)
        )
    for each in bound:
        if not start.values(subject, each.shape.predicate):
            start.add(subject, each.shape.predicate, *(each.shape.has_values or each.shape.defaults))
    return start
