"""Walking a catalog breadth-first, along every `ldp:contains`. Each record is visited once, so cycles end."""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from urllib.parse import urldefrag

from connectors import rdf
from connectors.errors import ConnectorError, FormatError, RemoteError, RemoteUnavailable
from connectors.fdp import descriptions, navigation
from connectors.fdp.documents import DeadLink, Document, Fetcher, Refused
from connectors.formats.dcat.graph import Graph, Resource
from connectors.formats.dcat.vocabulary import DC
from connectors.rdf import DCAT, DCT, RDF, Literal, NamedNode, Triple

# A dataset's members are read at once, to tell its parts from records. Deeper than this, records wait their turn.
_MAX_NESTING = 20


@dataclass
class Found:
    key: str
    # The dataset and its parts, as N-Triples.
    document: bytes
    fingerprint: str
    dead_links: list[str] = field(default_factory=list)
    # Why a part of the description could not be had this time.
    gap: str | None = None
    # The links below the root that led to it.
    path: tuple[str, ...] = ()
    repaired: bool = False


@dataclass
class Missed:
    """A link that led to no description. Unless it is `dead`, what was there before may well be there still."""

    iri: str
    reason: str
    is_dataset: bool
    dead: bool
    # By 401 or 403; by an outage.
    refused: bool = False
    unavailable: bool = False
    # It was to continue a list.
    is_page: bool = False


@dataclass
class Skipped:
    """Something that was read and is no dataset, catalog or part of a dataset. What it contains was followed."""

    iri: str
    kind: str


@dataclass
class _Link:
    iri: str
    is_dataset: bool
    # What a plain catalog says of the dataset, for when it has no document of its own.
    mention: Resource | None = None
    path: tuple[str, ...] = ()
    # What the nearest catalog above says of its publisher.
    publisher: list[Triple] = field(default_factory=list)
    is_page: bool = False

    def below(self, iri: str, *, is_dataset: bool, mention: Resource | None = None) -> "_Link":
        return _Link(iri, is_dataset, mention, (*self.path, iri), self.publisher)

    def within(self, catalog: Resource) -> "_Link":
        return replace(self, publisher=descriptions.catalog_publisher(catalog) or self.publisher)


Step = Found | Missed


class Crawl:
    """Walks a FAIR Data Point or DCAT catalog and yields its datasets and series.

    Iterate over it once. A root that cannot be read, or is no catalog, raises. `skipped`, `notes` (on what had to be
    mended) and `catalogs` (what each says of itself) grow on the way, and may be emptied.
    """

    def __init__(self, fetcher: Fetcher, max_documents: int) -> None:
        self.skipped: list[Skipped] = []
        self.notes: list[str] = []
        self.catalogs: list[descriptions.Catalog] = []
        self._fetcher = fetcher
        self._documents_left = max_documents
        self._pending: deque[_Link] = deque()
        self._visited: set[str] = set()
        self._reported: set[str] = set()
        self._repaired: set[object] = set()

    def __iter__(self) -> Iterator[Step]:
        root = _Link(self._fetcher.root, is_dataset=False)
        self._visited.add(root.iri)
        document = self._fetch(root.iri)
        if not navigation.parents_in(document.graph) and not document.graph.instances(*navigation.DATASETS):
            raise FormatError("The document describes no FAIR Data Point, catalog or dataset.")
        yield from self._read(document, root)
        while self._pending:
            yield from self._visit(self._pending.popleft())

    def _visit(self, link: _Link) -> Iterator[Step]:
        if link.iri in self._reported:
            return
        try:
            document = self._fetch(link.iri)
            datasets = document.graph.instances(*navigation.DATASETS)
            if link.is_dataset and not datasets and not _named(document.graph, link.iri):
                raise FormatError("The document describes no dataset.")
        except _TooManyDocuments:
            raise
        except ConnectorError as error:
            if link.mention and not isinstance(error, RemoteUnavailable):
                yield from self._dataset(link.mention, document=None, link=link)
            else:
                yield _missed(link, error)
            return
        yield from self._read(document, link)

    def _read(self, document: Document, link: _Link) -> Iterator[Step]:
        graph = document.graph
        own = _named(graph, link.iri)
        if own and (navigation.is_dataset(own) or (link.is_dataset and not own.is_a(*navigation.CATALOGS))):
            yield from self._dataset(own, document, link)
            return
        datasets = [each for each in graph.instances(*navigation.DATASETS) if navigation.is_dataset(each)]
        if link.is_dataset and len(datasets) == 1:
            # It spells its own IRI in another way. Only the link's is known when the document cannot be had.
            yield from self._dataset(datasets[0], document, link, key=link.iri)
            return
        catalogs, parents = navigation.catalogs_in(graph), navigation.parents_in(graph)
        described = (each for each in catalogs if each.iri == link.iri or navigation.is_described(each))
        self.catalogs += (descriptions.catalog(each) for each in described if each.is_a(DCAT.Catalog))
        if not (catalogs or link.is_page) and (own or not datasets):
            self._skip(link.iri, own or next(iter(parents), None))
            parents += [own] if own and all(each.term != own.term for each in parents) else []
        for parent in parents:
            yield from self._members(parent, document, link.within(parent))
        link = link.within(catalogs[0]) if len(catalogs) == 1 else link
        if not any(map(navigation.is_data_point_layer, parents)):
            for each in datasets:
                if (navigation.is_described(each) or not parents) and each.label:
                    yield from self._dataset(each, document, link)
        for page in filter(None, [document.next_page, *navigation.next_pages(graph)]):
            self._follow(replace(link, iri=page, is_dataset=False, mention=None, is_page=True))

    def _members(self, parent: Resource, document: Document | None, link: _Link) -> Iterator[Step]:
        has_own_documents = navigation.is_data_point_layer(parent)
        for child, linked_as_dataset in navigation.children(parent):
            is_dataset = navigation.is_dataset(child) or (linked_as_dataset and not child.is_a(*navigation.CATALOGS))
            elsewhere = _is_elsewhere(child, document)
            inline = child if is_dataset and child.label and not has_own_documents else None
            below = link.below(child.iri or "", is_dataset=is_dataset, mention=inline)
            if elsewhere and (has_own_documents or not navigation.is_described(child)):
                self._follow(below)
            elif is_dataset and child.properties:
                if len(link.path) < _MAX_NESTING or not navigation.is_dataset(parent):
                    yield from self._dataset(child, document, below if child.iri else link)
            elif is_dataset:
                yield Missed(descriptions.key(child), "The dataset is not described.", is_dataset=True, dead=True)
            elif elsewhere and not any(navigation.children(child)):
                self._follow(below)
            elif child.properties and not child.is_a(*navigation.CATALOGS):
                self._skip(descriptions.key(child), child)
        for service in parent.all(DCAT.service):
            if service.iri not in self._visited:
                self._skip(descriptions.key(service), None, DCAT.DataService.value)

    def _dataset(
        self, node: Resource, document: Document | None, link: _Link, key: str | None = None
    ) -> Iterator[Step]:
        key, subject = key or descriptions.key(node), node.term
        if isinstance(subject, Literal) or key in self._reported:
            return
        if key:
            self._reported.add(key)
        found = Found(key, b"", "", path=tuple(each for each in link.path if each != key))
        kind = DCAT.DatasetSeries if node.is_a(DCAT.DatasetSeries) else DCAT.Dataset
        triples = [Triple(subject, RDF.type, kind), *descriptions.statements(node)]
        triples += [Triple(subject, relation, each.term) for relation, each in navigation.contained(node)]
        files = [(DCAT.distribution, each) for each in navigation.distributions(node)]
        triples += yield from self._parts(node, [*files, *navigation.parts(node)], document, link, found)
        if not node.all(DCT.publisher, DC.publisher):
            triples += descriptions.listed_by(link.publisher, subject)
        triples = list(dict.fromkeys(triples))
        found.document, found.fingerprint = rdf.serialize(triples, rdf.N_TRIPLES), descriptions.fingerprint(triples)
        found.repaired = any(each.subject in self._repaired for each in triples)
        yield found
        yield from self._members(node, document, link)

    def _parts(
        self,
        dataset: Resource,
        members: list[tuple[NamedNode, Resource]],
        document: Document | None,
        link: _Link,
        found: Found,
    ) -> Generator[Step, None, list[Triple]]:
        """Gather the statements of a dataset's parts, to any depth. A member that is a record is walked as one."""
        triples: list[Triple] = []
        pending, reached = [(dataset.term, *each, document) for each in members], {dataset.term}
        for owner, relation, member, source in pending:
            if isinstance(owner, Literal):
                continue
            triples.append(Triple(owner, relation, member.term))
            if member.term in reached:
                continue
            reached.add(member.term)
            part, source = yield from self._part(relation, member, source, link, found)
            if part:
                is_renamed = part.term != member.term and isinstance(member.term, NamedNode)
                triples += (
                    descriptions.renamed(part, NamedNode(member.iri or ""))
                    if is_renamed
                    else descriptions.statements(part)
                )
                pending += [(member.term, *each, source) for each in navigation.parts(part)]
        return triples

    def _part(
        self, relation: NamedNode, member: Resource, document: Document | None, link: _Link, found: Found
    ) -> Generator[Step, None, tuple[Resource | None, Document | None]]:
        """Find the node that describes a member, and its document. There is none if the member is a record."""
        is_file, iri = relation == DCAT.distribution, member.iri or ""
        is_here = member.all(DCAT.downloadURL, DCAT.accessURL) if is_file else not _is_elsewhere(member, document)
        below = link.below(iri, is_dataset=False)
        if is_here or not _is_web(iri):
            if not is_file and navigation.is_dataset(member) and len(link.path) < _MAX_NESTING:
                yield from self._dataset(member, document, below)
            return None if navigation.is_dataset(member) else member, document
        if not is_file and (iri in self._visited or iri in self._reported):
            return None, None
        try:
            document = self._fetch(iri)
        except _TooManyDocuments:
            raise
        except ConnectorError as error:
            if isinstance(error, RemoteUnavailable):
                found.gap = f"The {'distribution' if is_file else 'member'} {iri} could not be read. {error}"
            elif is_file:
                found.dead_links.append(f"{iri}: {error}")
            if not is_file:
                self._visited.add(iri)
                yield _missed(below, error)
            return None, None
        # The document may spell its own IRI in another way than the link does.
        part = _named(document.graph, iri) or _main_node(document.graph, is_file=is_file)
        if is_file or not (part and (navigation.is_dataset(part) or part.is_a(*navigation.CATALOGS))):
            return part, document
        below.is_dataset = navigation.is_dataset(part)
        if len(link.path) < _MAX_NESTING:
            self._visited.add(iri)
            yield from self._read(document, below)
        else:
            self._follow(below)
        return None, None

    def _skip(self, name: str, node: Resource | None, kind: str = "") -> None:
        if name not in self._reported:
            self._reported.add(name)
            kinds = [each for each in node.texts(RDF.type) if each != DCAT.Resource.value] if node else []
            self.skipped.append(Skipped(name, next(iter(kinds), kind)))

    def _follow(self, link: _Link) -> None:
        if link.iri not in self._visited:
            self._visited.add(link.iri)
            self._pending.append(link)

    def _fetch(self, iri: str) -> Document:
        self._documents_left -= 1
        if self._documents_left < 0:
            raise _TooManyDocuments("The catalog has more documents than the limit allows.")
        document = self._fetcher.fetch(iri.partition("#")[0])
        self.notes += [f"In {document.url.partition('?')[0]}: {each}" for each in document.notes]
        self._repaired |= document.repaired
        return document


class _TooManyDocuments(RemoteError):
    """Ends the crawl, unlike the failure of one link."""


def _missed(link: _Link, error: ConnectorError) -> Missed:
    dead, refused, unavailable = (isinstance(error, each) for each in (DeadLink, Refused, RemoteUnavailable))
    return Missed(link.iri, str(error), link.is_dataset, dead, refused, unavailable, link.is_page)


def _main_node(graph: Graph, *, is_file: bool) -> Resource | None:
    datasets = [] if is_file else graph.instances(*navigation.DATASETS)
    return next(iter(datasets or graph.instances(DCAT.Distribution)), None)


def _is_elsewhere(node: Resource, document: Document | None) -> bool:
    return _is_web(node.iri) and (document is None or urldefrag(node.iri or "").url != document.url)


def _named(graph: Graph, iri: str) -> Resource | None:
    """What the graph says about the IRI, if anything."""
    try:
        node = Resource(graph, rdf.NamedNode(iri))
    except ValueError:
        return None
    return node if node.properties else None


def _is_web(iri: str | None) -> bool:
    return bool(iri and iri.lower().startswith(("http://", "https://")))
