"""Documents as bytes. What the public sees is kept for as long as nothing that it shows has changed."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

from app.accounts.user import User
from app.catalog import records
from app.catalog.record import Layer, Origin, Record
from app.fdp import intake, layers
from app.fdp.large_documents import LargeDocuments, Streamed
from app.fdp.model import current
from app.fdp.vocabulary import prefixes_in
from app.store import site_settings
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors import rdf
from connectors.rdf import Triple

Form = TypeVar("Form", bound=Hashable)

# Roughly what an entry costs besides its body.
_OVERHEAD_BYTES = 3000


class Rendition(NamedTuple):
    body: bytes | Streamed
    etag: str
    links: str


class _Cache:
    """The newest rendition per name, least recently used first."""

    def __init__(self, capacity: int) -> None:
        self._entries: OrderedDict[Hashable, tuple[Hashable, Rendition]] = OrderedDict()
        self._room = capacity
        self._lock = threading.Lock()

    def get(self, name: Hashable, version: Hashable) -> Rendition | None:
        with self._lock:
            entry = self._entries.get(name)
            if entry is None or entry[0] != version:
                return None
            self._entries.move_to_end(name)
            return entry[1]

    def put(self, name: Hashable, version: Hashable, rendition: Rendition) -> None:
        with self._lock:
            if replaced := self._entries.pop(name, None):
                self._room += _cost(replaced[1])
            self._entries[name] = (version, rendition)
            self._room -= _cost(rendition)
            while self._room < 0:
                _, (_, dropped) = self._entries.popitem(last=False)
                self._room += _cost(dropped)


def _cost(rendition: Rendition) -> int:
    assert isinstance(rendition.body, bytes), "a stream is not kept"
    return len(rendition.body) + _OVERHEAD_BYTES


@per_hub
def _cache(hub: Hub) -> _Cache:
    return _Cache(hub.settings.fdp_cache_bytes)


def serialize(triples: Iterable[Triple], media_type: str) -> bytes:
    """Write triples in an RDF syntax, with the prefixes that they use."""
    listed = list(triples)
    if media_type == rdf.RDF_XML:
        # Only a harvested record can have such a property: the hub refuses to be sent one.
        unfit = {each for each in {each.predicate for each in listed} if not intake.fits_xml(each)}
        listed = [each for each in listed if each.predicate not in unfit]
    return rdf.serialize(listed, media_type, prefixes_in(listed))


def written(documents: LargeDocuments, triples: Iterable[Triple], media_type: str) -> bytes | Streamed:
    """Serialize what `documents` has described. A document with very many children comes as a stream."""
    body = serialize(triples, media_type)
    return documents.unabridged(body) if documents.is_abridged else body


def document(db: Reader, visitor: User | None, record: Record, media_type: str) -> bytes | Streamed:
    """Serialize the record's whole document as the visitor may see it."""
    documents = LargeDocuments(db)
    return written(documents, documents.whole(visitor, record), media_type)


def of(db: Reader, visitor: User | None, record: Record, form: Form, render: Callable[[Form], Rendition]) -> Rendition:
    """Return the record's rendition in this form, from the cache if the public has seen this revision."""
    if visitor is not None:
        return render(form)
    model, root = current.of(db), records.root(db)
    inherited = (
        records.revision(db, record.parent_id or "") if model.types[record.layer].base in layers.BELOW_DATASET else None
    )
    of_site = (edition(root), model.edition, site_settings.applied(db.hub).revision)
    version = (record.revision, inherited, *of_site, _shows_others(record) and root.revision)
    found = _cache(db.hub).get((record.id, form), version)
    if found is None:
        found = render(form)
        if isinstance(found.body, bytes):
            _cache(db.hub).put((record.id, form), version, found)
    return found


def etag(record: Record, media_type: str, body: bytes | Streamed) -> str:
    """Make the entity tag of one representation of a record."""
    return f'"{edition(record)}-{digest_of(media_type, body)}"'


def digest_of(media_type: str, body: bytes | Streamed) -> str:
    """Hash one representation."""
    return digest(media_type.encode() + (body if isinstance(body, bytes) else body.fingerprint))


def edition(record: Record) -> str:
    """Hash what the record says itself, without its children. Every entity tag of it starts with this."""
    return digest(f"{record.parent_id} {record.description} {record.source}".encode())


def digest(content: bytes) -> str:
    """Return a short hash for entity tags and cache keys."""
    return hashlib.blake2b(content, digest_size=8).hexdigest()


def _shows_others(record: Record) -> bool:
    """A series lists its members, and a page names the records that are linked to. Any change may reach those."""
    source = "" if record.origin == Origin.HARVESTED else record.source or ""
    links = source.count("<./fdp/") - source.count(f"<./fdp/{record.layer}/{record.id}")
    return record.layer == Layer.DATASET_SERIES or links > 0
