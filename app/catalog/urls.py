"""The public addresses of records and their files."""

from urllib.parse import quote

from app.catalog.record import INSTRUMENT, ROOT_ID, Layer, Record
from app.store.hub import Hub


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
    return record_id if text.startswith(f"{base}/") and layer in list(Layer) and record_id else None


def file(hub: Hub, dataset_id: str, path: str) -> str:
    """Return the download URL of a dataset's file. `path` is relative to the collection."""
    return hub.url(f"/datasets/{dataset_id}/files/{quote(path)}")


def archive(hub: Hub, dataset_id: str) -> str:
    return hub.url(f"/datasets/{dataset_id}/files.zip")


def link_set(hub: Hub, dataset_id: str, *, as_json: bool) -> str:
    return hub.url(f"/datasets/{dataset_id}/linkset{'.json' if as_json else ''}")


def export(hub: Hub, dataset_id: str, name: str) -> str:
    return hub.url(f"/datasets/{dataset_id}/export/{name}")
