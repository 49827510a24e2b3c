"""What a publication makes public about its files and folders, and putting that on a collection again."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from app.accounts.user import User
from app.catalog.record import Record
from app.errors import DomainError
from app.metadata import changes, documents, stored, terms
from app.metadata.change import Method
from app.repository import files, paths, tree
from app.repository.tree import Entry
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors import rdf
from connectors.bags.names import folders_of, some
from connectors.batching import batches
from connectors.signposting.contents import FOLDER, Statement

_MEDIA_TYPE = rdf.NamedNode("http://www.ebu.ch/metadata/ontologies/ebucore/ebucore#hasMimeType")
_OF_THIS_SITE = (terms.NODE, terms.VACANT, terms.USER, terms.WORKSPACE, terms.BLANK)
_AT_ONCE = 500  # a longer transaction would hold up every other writer


def published(db: Reader, record: Record) -> Iterator[Statement]:
    """Yield a publication's folders, and the public properties of those and of its files. This checks no access.

    All else that is recorded stays private: a collection's model may describe patients.
    """
    predicates = [terms.COMMENT, terms.KEYWORD, *db.hub.settings.published_properties]
    below = tree.ENTRIES.where(tree.parents.c.collection_id == record.collection_id, tree.LIVE)
    rows = db.execute(below.order_by(tree.parents.c.path, tree.nodes.c.name).execution_options(yield_per=2000))
    for entries in batches(map(Entry._make, rows), _AT_ONCE):
        said = stored.descriptions(db, [each.id for each in entries], predicates)
        for entry in entries:
            yield from _about(entry, said.get(entry.id, {}))


def media_types(statements: Iterable[Statement]) -> dict[str, str]:
    """Return, by path, the media types that the files' names do not tell."""
    return {each.path: each.value.value for each in statements if each.predicate == _MEDIA_TYPE}


def with_folders(placed: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Given where some items went, by their path in the dataset, add where the folders above them went."""
    targets = dict(placed)
    for old, new in list(targets.items()):
        if old.count("/") + 1 == new.count("/"):
            for folder, target in zip(folders_of(old), folders_of(new), strict=False):
                targets.setdefault(folder, target)
    return targets


def apply(hub: Hub, user: User, statements: Iterable[Statement], targets: Mapping[str, str]) -> list[str]:
    """Record the statements on the items that `targets` gives for their paths. Returns notes on what was refused."""
    wanted = (
        x for x in statements if x.value != FOLDER and x.predicate != _MEDIA_TYPE and x.path.rstrip("/") in targets
    )
    by_item = (
        [rdf.Triple(rdf.NamedNode(paths.iri(hub, targets[path])), each.predicate, each.value) for each in about]
        for path, about in groupby(wanted, lambda each: each.path.rstrip("/"))
    )
    refused: dict[str, str] = {}
    for batch in batches(by_item, _AT_ONCE):
        if _refusal(hub, user, [triple for triples in batch for triple in triples]):
            for triples in batch:
                if reason := _refusal(hub, user, triples):
                    refused[paths.from_iri(hub, str(triples[0].subject)[1:-1]) or ""] = reason
    reason = next(iter(refused.values()), "")
    return [f"This site's model refuses what is recorded about {some(refused)}. {reason}"] if refused else []


def _about(entry: Entry, said: terms.Description) -> Iterator[Statement]:
    path = entry.path.partition("/")[2] + ("" if entry.is_file else "/")
    if not entry.is_file:
        yield Statement(path, rdf.RDF.type, FOLDER)
    elif entry.content_type and entry.content_type != files.media_type(entry.name, None):
        yield Statement(path, _MEDIA_TYPE, rdf.Literal(entry.content_type))
    for predicate, term in terms.pairs(said):
        if term[0] not in _OF_THIS_SITE and not isinstance(value := terms.to_rdf(term), rdf.BlankNode):
            yield Statement(path, rdf.NamedNode(predicate), value)


def _refusal(hub: Hub, user: User, triples: list[rdf.Triple]) -> str | None:
    try:
        with hub.write(user) as tx:
            changes.apply(tx, user, Method.PATCH, documents.from_triples(triples))
    except DomainError as error:
        return str(error)
    return None
