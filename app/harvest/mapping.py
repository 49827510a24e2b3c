"""From a source's document to a description."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

from app.harvest.tables import Source
from app.store.hub import Hub
from connectors import formats
from connectors.dataset import Dataset, Identifier
from connectors.errors import FormatError
from connectors.formats import ReadOptions
from connectors.formats.accounting import Unused
from connectors.formats.values import identifiers
from connectors.xml import Element

# What a stored document is.
XML, DCAT = "xml", "dcat"

_WITH_A_QUERY = re.compile(
    r'(?<![^<"])(?P<site>https?://[^\s<>"/?#]*+)(?P<path>[^\s<>"?#]*+)\?(?P<query>[^\s<>"#]*+)(?P<fragment>#?)', re.I
)

log = logging.getLogger(__name__)


class Context:
    """The source whose documents are being mapped."""

    def __init__(self, hub: Hub, source: Source) -> None:
        self.hub, self.source = hub, source
        self.options = ReadOptions(source.default_type, source.default_discipline, source.compiled_by_as_instrument)

    def examine(self, document: str) -> list[list[Unused]]:
        """Find the values of a mapped document that reached no field. Only a run does, for a sample."""
        return []


def from_payload(active: Context, payload: Element, oai_identifier: str) -> Dataset:
    with _sparing_the_run(oai_identifier):
        dataset = formats.read_element(payload, active.options)
    # Some providers name the DOI in the header only.
    own_part = oai_identifier.split(":", 2)[-1] if oai_identifier.startswith("oai:") else oai_identifier
    is_labelled = own_part is oai_identifier or own_part.lower().startswith("doi:")
    if is_labelled and not dataset.doi and (doi := identifiers.doi(own_part)):
        dataset.identifiers.insert(0, Identifier(doi, "DOI"))
    return dataset


def from_statements(active: Context, document: bytes, iri: str) -> Dataset:
    with _sparing_the_run(iri):
        dataset = formats.read(document, DCAT, active.options)
    dataset.landing_page = dataset.landing_page or identifiers.url(without_query(active.source, iri))
    return dataset


def without_query(source: Source, text: str) -> str:
    """Take the source's query, which may hold a key, out of the IRIs that were relative to one of its documents.

    A redirect or a link to the next page may have changed the rest of that document's address.
    """
    public, _, query = source.url.partition("?")
    if not query:
        return text
    hidden, path = set(parse_qsl(query, keep_blank_values=True)), urlsplit(public).path.rstrip("/")

    def cleaned(iri: re.Match[str]) -> str:
        is_of_a_document = iri["fragment"] or iri["path"].rstrip("/") == path
        if not (is_of_a_document and hidden.issubset(parse_qsl(iri["query"], keep_blank_values=True))):
            return iri[0]
        kept = [each for each in iri["query"].split("&") if hidden.isdisjoint(parse_qsl(each, keep_blank_values=True))]
        return f"{iri['site']}{iri['path']}{'?' if kept else ''}{'&'.join(kept)}{iri['fragment']}"

    return _WITH_A_QUERY.sub(cleaned, text)


def is_our_own(hub: Hub, dataset: Dataset) -> bool:
    """Tell whether a harvested record is one that this hub published.

    Hubs that harvest each other would pass a record back and forth for ever.
    """
    ours = hub.url("/fdp/")
    names = [dataset.landing_page or "", *(each.value for each in dataset.identifiers + dataset.alternate_identifiers)]
    return any(name.startswith(ours) for name in names)


@contextmanager
def _sparing_the_run(name: str) -> Iterator[None]:
    try:
        yield
    except FormatError:
        raise
    except Exception as error:
        log.exception("The harvested record %r could not be read", name)
        raise FormatError("The record met an unexpected error, which has been logged.") from error
