"""The public addresses of records and their files."""

import re
from urllib.parse import quote

from app.catalog.record import INSTRUMENT, ROOT_ID, Layer, Record
from app.store.hub import Hub

# What a site's own type of record may have in the place of `dataset` in its IRIs, and what it may not.
PREFIX = "[A-Za-z0-9_-]+"
_ROUTES = "api-keys fragments index members memberships meta metadata-schemas page profile resource-definitions search"
RESERVED_PREFIXES = {*_ROUTES.split(), "settings", "sparql", "spec", "tokens", "vocabularies", INSTRUMENT}


def iri(hub: Hub, layer: str, record_id: str) -> str:
    if layer == INSTRUMENT:
        return hub.url(f"/instruments/{record_id}")
    return hub.url("/fdp" if layer == Layer.REPOSITORY else f"/fdp/{layer}/{record_id}")


def iri_of(hub: Hub, record: Record) -> str:
    return iri(hub, record.layer, record.id)


def id_in(hub: Hub, text: str) -> str | None:
    """The record id in one of our IRIs; None for any other text."""
    text, base = text.strip().rstrip("/"), hub.url("/fdp")
    if text == base:
        return ROOT_ID
    if text.startswith(instruments := iri(hub, INSTRUMENT, "")):
        return text.removeprefix(instruments)
    layer, _, record_id = text.removeprefix(f"{base}/").partition("/")
    is_record = layer in list(Layer) or (layer not in RESERVED_PREFIXES and is_record_id(record_id))
    return record_id if text.startswith(f"{base}/") and is_record and record_id else None


def is_record_id(text: str) -> bool:
    """Say whether a record could have this id, which is the last part of its IRI."""
    return bool(re.fullmatch("[A-Za-z0-9][A-Za-z0-9._~-]{0,199}", text)) and text != "spec"


def file(hub: Hub, dataset_id: str, path: str) -> str:
    """Return the download URL of a dataset's file. `path` is relative to the collection."""
    return hub.url(f"/datasets/{dataset_id}/files/{quote(path)}")


def archive(hub: Hub, dataset_id: str) -> str:
    return hub.url(f"/datasets/{dataset_id}/files.zip")


def link_set(hub: Hub, dataset_id: str, *, as_json: bool) -> str:
    return hub.url(f"/datasets/{dataset_id}/linkset{'.json' if as_json else ''}")


def export(hub: Hub, dataset_id: str, name: str) -> str:
    return hub.url(f"/datasets/{dataset_id}/export/{name}")
