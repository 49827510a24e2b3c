"""Looking whether a FAIR Data Point answers at the address that was pinged."""

import msgspec

from app.fdp.graph import Graph
from app.fdp.index.entries import About, CheckEntry, State
from app.fdp.index.tables import IndexEntry
from app.store.hub import Hub
from connectors import rdf, xml
from connectors.errors import ConnectorError, FormatError
from connectors.fdp.vocabulary import FDP, R3D
from connectors.headers import bare_type
from connectors.http import require_success
from connectors.rdf import DCAT, DCT, FOAF, RDF

ROOT_CLASSES = (FDP.FAIRDataPoint, FDP.MetadataService, R3D.Repository)
_SAID = {
    "title": DCT.title,
    "description": DCT.description,
    "version": DCAT.version,
    "publisher": DCT.publisher,
    "country": R3D.country,
}
_MAX_BYTES, _SECONDS, _MAX_TEXT = 10 * 1024**2, 30, 2000


def check(hub: Hub, task: CheckEntry) -> None:
    """Fetch the entry's root through the guarded client, and note its state. A failure is not retried."""
    with hub.read() as db:
        entry = db.get(IndexEntry, task.entry_id)
    if entry is None:
        return
    state, about, problem = State.ACTIVE, None, None
    try:
        about = _described(hub, entry.client_url)
    except FormatError as error:
        state, problem = State.INVALID, str(error)
    except ConnectorError as error:
        state, problem = State.UNREACHABLE, str(error)
    with hub.write(None) as tx:
        if entry := tx.get(IndexEntry, task.entry_id):
            entry.state, entry.checked_at, entry.problem = (
                state.value,
                tx.now,
                problem and xml.clean(problem)[:_MAX_TEXT],
            )
            entry.about = msgspec.json.encode(about).decode() if about else entry.about


def _described(hub: Hub, url: str) -> About:
    answer = hub.outbound.request("GET", url, headers={"Accept": rdf.TURTLE}, max_bytes=_MAX_BYTES, seconds=_SECONDS)
    declared = bare_type(require_success(answer).headers.get("content-type"))
    graph = Graph(rdf.parse(answer.content, declared if declared in rdf.SYNTAXES else rdf.TURTLE, base=url))
    root = next((each for kind in ROOT_CLASSES for each in graph.subjects(RDF.type, kind)), None)
    if root is None:
        raise FormatError("The document describes no FAIR Data Point.")
    said = {name: graph.values(root, predicate) for name, predicate in _SAID.items()}
    said["publisherName"] = [
        name for each in graph.nodes(root, DCT.publisher) for name in graph.values(each, FOAF.name)
    ]
    texts = {name: xml.clean(getattr(values[0], "value", ""))[:_MAX_TEXT] for name, values in said.items() if values}
    return About(root.value[:_MAX_TEXT], texts)
