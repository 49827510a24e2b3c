"""From a source's document to a description."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from app.harvest.active_run import ActiveRun
from app.store.hub import Hub
from connectors import formats
from connectors.dataset import Dataset, Identifier
from connectors.errors import FormatError
from connectors.formats.values import identifiers
from connectors.xml import Element

# What a stored document is.
XML, DCAT = "xml", "dcat"

log = logging.getLogger(__name__)


def from_payload(active: ActiveRun, payload: Element, oai_identifier: str) -> Dataset:
    with _sparing_the_run(oai_identifier):
        dataset = formats.read_element(payload, active.options)
    # Some providers name the DOI in the header only.
    own_part = oai_identifier.split(":", 2)[-1] if oai_identifier.startswith("oai:") else oai_identifier
    is_labelled = own_part is oai_identifier or own_part.lower().startswith("doi:")
    if is_labelled and not dataset.doi and (doi := identifiers.doi(own_part)):
        dataset.identifiers.insert(0, Identifier(doi, "DOI"))
    return dataset


def from_statements(active: ActiveRun, document: bytes, iri: str) -> Dataset:
    with _sparing_the_run(iri):
        dataset = formats.read(document, DCAT, active.options)
    dataset.landing_page = dataset.landing_page or identifiers.url(iri)
    return dataset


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
