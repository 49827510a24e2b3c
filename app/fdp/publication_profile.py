"""Holding a publication to the site's profile before it is public: its dataset, its distributions and its catalog."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from app.accounts.user import User
from app.catalog import distributions, files, records, saving, urls
from app.catalog.record import ROOT_ID, Layer, Origin, Record, State
from app.errors import DomainError
from app.fdp import additions, statements, validation
from app.fdp.documents import Documents
from app.fdp.graph import Graph
from app.fdp.model import current
from app.fdp.validation import Verdict
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.dataset import Access, Dataset, Distribution, Text
from connectors.rdf import DCAT, DCT, NamedNode

# The id that a publication has while it is only being checked.
STAND_IN = "this"
# Files of one media type differ only in what the hub states of each, so the first ones stand for all.
_FILES_LOOKED_AT, _MEDIA_TYPES_CHECKED = 100, 5


class Completion(NamedTuple):
    """What a workspace's catalog takes from a dataset in order to fit."""

    own: Graph
    # The names of the properties.
    taken: list[str]
    verdict: Verdict


def is_in_force(db: Reader) -> bool:
    """Say whether the site has any shapes of its own for datasets or distributions."""
    types = current.of(db).types
    return types[Layer.DATASET].profile.is_custom or types[Layer.DISTRIBUTION].profile.is_custom


def source_of(hub: Hub, record_id: str, text: str | None, series: Sequence[str]) -> str | None:
    """Return the `source` in which a publication's record keeps its statements and its series."""
    subject = NamedNode(urls.iri(hub, Layer.DATASET, record_id))
    graph = additions.parse(hub, text, subject) if text else Graph()
    for each in series:
        graph.add(subject, DCAT.inSeries, NamedNode(urls.iri(hub, Layer.DATASET_SERIES, series_id(each))))
    return statements.as_source(hub, record_id, graph) or None


def series_id(id_or_iri: str) -> str:
    """Return the id that names a series. Only the end of an IRI counts, so it outlasts a move of the site."""
    found = id_or_iri.strip().rpartition(f"/fdp/{Layer.DATASET_SERIES}/")[2]
    if not urls.is_record_id(found):
        raise DomainError(f"series: {id_or_iri!r} is not the id or the IRI of a series of this site.", field="series")
    return found


def publisher_in(hub: Hub, text: str) -> str | None:
    """Return the name of the publisher that the statements describe, if they do."""
    subject = NamedNode(urls.iri(hub, Layer.DATASET, STAND_IN))
    graph = additions.parse(hub, text, subject) if "publisher" in text else Graph()
    return next(filter(None, (additions.name_of(graph, each) for each in graph.nodes(subject, DCT.publisher))), None)


class Candidate:
    """A publication as the FAIR Data Point would serve it. Nothing is stored."""

    def __init__(self, db: Reader, user: User | None, collection_id: int, dataset: Dataset, source: str | None) -> None:
        self._db, self._user = db, user
        place = STAND_IN, Layer.DATASET, Origin.PUBLICATION, "its-catalog", "its-catalog"
        blank = Record(0, *place, State.PUBLISHED, True, 0, None, db.now, db.now)
        self.record = blank._replace(description=dataset.to_json(), source=source)
        self._with_files = self.record._replace(collection_id=collection_id)
        self.documents = Documents(db, unsaved=[self.record, blank._replace(id="its-catalog", layer=Layer.CATALOG)])
        self.subject = statements.subject_of(db.hub, self.record)

    @cached_property
    def document(self) -> Graph:
        return self.documents.description(self.record)

    @cached_property
    def verdict(self) -> Verdict:
        return validation.judge(self.documents, self._user, self.record, self.document)

    @cached_property
    def distributions(self) -> list[Record]:
        """The ZIP, and a file of each media type if the files will be open."""
        hub, record, about = self._db.hub, self._with_files, self.record.dataset
        is_open = about.access in (Access.OPEN, Access.EMBARGOED)
        download = urls.archive(hub, STAND_IN) if is_open else None
        found = {
            distributions.ARCHIVE_KEY: Distribution("All files (ZIP)", download, self.subject.value, "application/zip")
        }
        listed = files.listing(self._db, record, limit=_FILES_LOOKED_AT) if is_open else ()
        by_type = {each.media_type: each for each in listed if each.entry.size}
        for each in islice(by_type.values(), _MEDIA_TYPES_CHECKED):
            found[str(each.entry.id)] = files.as_distribution(hub, record, each)
        return [distributions.as_record(record, about, f"{STAND_IN}_{key}", each) for key, each in found.items()]

    def of_distributions(self) -> Iterator[Verdict]:
        for each in self.distributions:
            yield validation.judge(self.documents, self._user, each, self.documents.description(each))

    def remarks(self) -> Iterator[str]:
        """Say what the statements or the profile bring about that the publisher might not expect."""
        cited = {each.name for each in self.record.dataset.creators}
        for name in {
            additions.name_of(self.document, each) for each in self.document.nodes(self.subject, DCT.creator)
        } - cited:
            yield f"The statements name the creator {name}, who is not among the creators, and so not in the citation."
        size = self.documents.size_shape
        if size and size.min_count and self.record.dataset.access != Access.OPEN:
            yield "This site's profile makes the total size of the closed files public."
        if self.documents.refuses_empty_files and files.has_empty_file(self._db, self._with_files):
            yield "The profile has no place for empty files. They are published, but not listed as distributions."

    def of_catalog(self, catalog: Record | None) -> Completion:
        """Check the catalog, which is None if the workspace has yet to get its own."""
        if catalog is None:
            title = Dataset(titles=[Text("Catalog")]).to_json()
            catalog = self.record._replace(
                id="its-catalog", layer=Layer.CATALOG, parent_id=ROOT_ID, description=title, source=None
            )
        return _completed(self.documents, catalog, self.record, self.document)


def complete_catalog(tx: Transaction, dataset: Record) -> None:
    """Give a workspace's own catalog what the profile asks of it and this dataset has, such as a contact point."""
    catalog = records.parent(tx, dataset)
    if not catalog or catalog.origin != Origin.PUBLICATION or not current.of(tx).types[Layer.CATALOG].is_profiled:
        return
    documents = Documents(tx)
    if documents.type_of(catalog).profile.quick_check.clears(documents.description(catalog)):
        return
    completion = _completed(documents, catalog, dataset, documents.description(dataset))
    if completion.taken:
        saving.change(tx, catalog, **statements.stored_fields(tx.hub, catalog, completion.own))
        tx.audit("CATALOG_UPDATE", record=catalog.id, fields=", ".join(completion.taken), taken_from=dataset.id)


def _completed(documents: Documents, catalog: Record, dataset: Record, about_dataset: Graph) -> Completion:
    subject, other = (statements.subject_of(documents.hub, each) for each in (catalog, dataset))
    own, document = statements.own(documents.db, catalog), documents.description(catalog)
    kind = documents.type_of(catalog)
    if catalog.origin != Origin.PUBLICATION or kind.profile.quick_check.clears(document):
        return Completion(own, [], validation.judge(documents, None, catalog, document))
    taken = []
    for shape in kind.properties:
        values = document.values(subject, path := shape.predicate)
        is_wanting = not values or any(kind.profile.quick_check.refuses(document, shape, each) for each in values)
        if shape.min_count and is_wanting and not own.values(subject, path) and path != DCT.identifier:
            given = Graph(additions.moved(additions.reachable(about_dataset, other, [path]), other, subject, other))
            for surplus in given.values(subject, path)[shape.max_count or len(about_dataset.values(other, path)) :]:
                given.remove(subject, path, surplus)
            own.update(additions.reachable(given, subject))
            if not own.values(subject, path):
                own.add(subject, path, *(shape.has_values or shape.defaults))
            taken += [shape.label.lower()] if own.values(subject, path) else []
    return Completion(own, taken, validation.judge(documents, None, catalog, documents.description(catalog, own)))
