"""Walking a catalog breadth-first. Each document is fetched once, so cycles end."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import urldefrag

from connectors import rdf
from connectors.errors import ConnectorError, FormatError, RemoteError, RemoteUnavailable
from connectors.fdp import descriptions, navigation
from connectors.fdp.documents import DeadLink, Document, Fetcher
from connectors.formats.dcat.graph import Graph, Resource
from connectors.rdf import DCAT, RDF, Literal, Triple


@dataclass
class Found:
    key: str
    # The dataset and its distributions, as N-Triples.
    document: bytes
    fingerprint: str
    dead_links: list[str] = field(default_factory=list)
    # Why a part of the description could not be had this time.
    gap: str | None = None


@dataclass
class Missed:
    """A link that led to no description. Unless it is `dead`, what was there before may well be there still."""

    iri: str
    reason: str
    is_dataset: bool
    dead: bool


@dataclass
class _Link:
    iri: str
    is_dataset: bool
    # What a plain catalog says of the dataset, for when it has no document of its own.
    mention: Resource | None = None


class Crawl:
    """Walks a FAIR Data Point or DCAT catalog and yields its datasets.

    Iterate over it once. A root that cannot be read, or is no catalog, raises.
    """

    def __init__(self, fetcher: Fetcher, max_documents: int) -> None:
        self._fetcher = fetcher
        self._documents_left = max_documents
        self._pending: deque[_Link] = deque()
        self._visited: set[str] = set()
        self._reported: set[str] = set()

    def __iter__(self) -> Iterator[Found | Missed]:
        root = _Link(self._fetcher.root, is_dataset=False)
        self._visited.add(root.iri)
        document = self._fetch(root.iri)
        if not navigation.catalogs_in(document.graph) and not document.graph.instances(*navigation.DATASETS):
            raise FormatError("The document describes no FAIR Data Point, catalog or dataset.")
        yield from self._read(document, root)
        while self._pending:
            yield from self._visit(self._pending.popleft())

    def _visit(self, link: _Link) -> Iterator[Found | Missed]:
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
                yield from self._dataset(link.mention)
            else:
                yield Missed(link.iri, str(error), link.is_dataset, dead=isinstance(error, DeadLink))
            return
        yield from self._read(document, link)

    def _read(self, document: Document, link: _Link) -> Iterator[Found | Missed]:
        graph = document.graph
        own = _named(graph, link.iri)
        if own and (navigation.is_dataset(own) or (link.is_dataset and not own.is_a(*navigation.CATALOGS))):
            yield from self._dataset(own)
            return
        datasets = [each for each in graph.instances(*navigation.DATASETS) if navigation.is_dataset(each)]
        if link.is_dataset and len(datasets) == 1:
            # It spells its own IRI in another way. Only the link's is known when the document cannot be had.
            yield from self._dataset(datasets[0], link.iri)
            return
        catalogs = navigation.catalogs_in(graph)
        for catalog in catalogs:
            yield from self._members(catalog, document)
        if not any(map(navigation.is_data_point_layer, catalogs)):
            for each in datasets:
                if (navigation.is_described(each) or not catalogs) and each.label:
                    yield from self._dataset(each)
        for page in filter(None, [document.next_page, *navigation.next_pages(graph)]):
            self._follow(_Link(page, is_dataset=False))

    def _members(self, parent: Resource, document: Document) -> Iterator[Found | Missed]:
        has_own_documents = navigation.is_data_point_layer(parent)
        for child, linked_as_dataset in navigation.children(parent):
            is_dataset = navigation.is_dataset(child) or (linked_as_dataset and not child.is_a(*navigation.CATALOGS))
            elsewhere = _is_web(child.iri) and urldefrag(child.iri or "").url != document.url
            inline = child if is_dataset and child.label else None
            if elsewhere and (has_own_documents or not navigation.is_described(child)):
                self._follow(_Link(child.iri or "", is_dataset, None if has_own_documents else inline))
            elif is_dataset and child.properties:
                yield from self._dataset(child)
            elif is_dataset:
                yield Missed(descriptions.key(child), "The dataset is not described.", is_dataset=True, dead=True)
            elif elsewhere and not any(navigation.children(child)):
                self._follow(_Link(child.iri or "", is_dataset=False))

    def _dataset(self, node: Resource, linked_as: str | None = None) -> Iterator[Found]:
        key, subject = linked_as or descriptions.key(node), node.term
        if isinstance(subject, Literal) or key in self._reported:
            return
        if key:
            self._reported.add(key)
        found = Found(key, b"", "")
        triples = [Triple(subject, RDF.type, DCAT.Dataset), *descriptions.statements(node)]
        for each in navigation.distributions(node):
            triples += [Triple(subject, DCAT.distribution, each.term), *self._distribution(each, found)]
        triples = list(dict.fromkeys(triples))
        found.document, found.fingerprint = rdf.serialize(triples, rdf.N_TRIPLES), descriptions.fingerprint(triples)
        yield found
        for member, _ in navigation.children(node):
            if _is_web(member.iri) and not navigation.is_described(member):
                self._follow(_Link(member.iri or "", is_dataset=True))

    def _distribution(self, node: Resource, found: Found) -> list[Triple]:
        if node.all(DCAT.downloadURL, DCAT.accessURL) or not node.iri or not _is_web(node.iri):
            return descriptions.statements(node) if node.properties else []
        try:
            graph = self._fetch(node.iri).graph
        except _TooManyDocuments:
            raise
        except ConnectorError as error:
            if isinstance(error, RemoteUnavailable):
                found.gap = f"The distribution {node.iri} could not be read. {error}"
            else:
                found.dead_links.append(f"{node.iri}: {error}")
            return []
        described = Resource(graph, node.term)
        if described.properties:
            return descriptions.statements(described)
        # The document spells its own IRI in another way than the link does.
        return [
            Triple(rdf.NamedNode(node.iri), each.predicate, each.object) if each.subject == other.term else each
            for other in graph.instances(DCAT.Distribution)[:1]
            for each in descriptions.statements(other)
        ]

    def _follow(self, link: _Link) -> None:
        if link.iri not in self._visited:
            self._visited.add(link.iri)
            self._pending.append(link)

    def _fetch(self, iri: str) -> Document:
        self._documents_left -= 1
        if self._documents_left < 0:
            raise _TooManyDocuments("The catalog has more documents than the limit allows.")
        return self._fetcher.fetch(iri.partition("#")[0])


class _TooManyDocuments(RemoteError):
    """Ends the crawl, unlike the failure of one link."""


def _named(graph: Graph, iri: str) -> Resource | None:
    """What the graph says about the IRI, if anything."""
    try:
        node = Resource(graph, rdf.NamedNode(iri))
    except ValueError:
        return None
    return node if node.properties else None


def _is_web(iri: str | None) -> bool:
    return bool(iri and iri.lower().startswith(("http://", "https://")))
