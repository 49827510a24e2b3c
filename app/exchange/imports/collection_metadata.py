"""The metadata that an imported collection gets."""

from collections.abc import Iterator
from contextlib import suppress

from app.accounts.user import User
from app.errors import DomainError
from app.metadata import changes, documents
from app.metadata.changes import Method
from app.repository import paths
from app.store.hub import Hub
from connectors import rdf
from connectors.dataset import Dataset
from connectors.formats.values import identifiers
from connectors.rdf import DCAT, DCT, RDFS, Literal, NamedNode

PROV = rdf.Namespace("http://www.w3.org/ns/prov#")

Said = Iterator[tuple[NamedNode, NamedNode | Literal]]


def describe(hub: Hub, user: User, name: str, dataset: Dataset) -> list[str]:
    """Gives a note for each part that the site's model refuses. The files are what matters, so that is no failure."""
    subject, notes = NamedNode(paths.iri(hub, name)), []
    for part, said in (("description", _description(dataset)), ("citation", _citation(dataset))):
        document = documents.from_triples(rdf.Triple(subject, *each) for each in said)
        try:
            with hub.write(user) as tx:
                changes.apply(tx, user, Method.PATCH, document)
        except DomainError as error:
            notes.append(f"The {part} is only in the provenance folder: this site's model refuses it ({error}).")
    return notes


def _description(dataset: Dataset) -> Said:
    yield from _texts(RDFS.comment, dataset.description)
    yield from _texts(DCAT.keyword, *(each.text for each in dataset.keywords))


def _citation(dataset: Dataset) -> Said:
    yield from _texts(DCT.title, dataset.title)
    yield from _texts(DCT.creator, *(each.name for each in dataset.creators))
    yield from _texts(DCT.publisher, dataset.publisher.name if dataset.publisher else None)
    if dataset.year:
        yield DCT.issued, Literal(f"{dataset.year:04}", datatype=rdf.XSD.gYear)
    yield from _links(DCT.license, *(each.uri for each in dataset.licenses))
    yield from _links(DCT.source, dataset.landing_page)
    yield from _links(PROV.wasDerivedFrom, identifiers.cite_as(dataset) or dataset.landing_page)


def _texts(predicate: NamedNode, *texts: str | None) -> Said:
    return ((predicate, Literal(text)) for text in texts if text)


def _links(predicate: NamedNode, *iris: str | None) -> Said:
    for iri in filter(None, iris):
        with suppress(ValueError):
            yield predicate, NamedNode(iri)
