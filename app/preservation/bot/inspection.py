"""Looking into what was downloaded, before any archive gets it: for viruses, and for its formats."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from app.preservation.bot.run import Run
from app.preservation.tables import OfferState
from app.publishing.inspection import viruses
from connectors import premis, pronom
from connectors.bags.sources import CHUNK
from connectors.signposting.fetching import Fetched
from connectors.signposting.items import Saved


class Inspected(NamedTuple):
    formats: list[pronom.Format]  # of each file, in order
    events: list[premis.Event]


def inspect(run: Run, fetched: Fetched, identified: Iterable[pronom.Format] | None = None) -> Inspected:
    """Scan and identify the files. The events are those for the bag's PREMIS, from the download on.

    `identified` gives the formats of the hub's own files, which were copied and are being identified already.
    """
    verb = "Downloaded" if identified is None else "Copied"
    detail = f"{verb} from {run.landing_page}. Each size and checksum that the source stated was verified."
    outcome = "warning" if fetched.remarks else "success"
    events = [premis.Event("capture", datetime.now(UTC), " ".join([detail, *fetched.remarks]), outcome)]
    if viruses.scanner(run.hub):
        with run.step("virus check", OfferState.PACKAGING) as step:
            files = (viruses.File(x.name, x.size, partial(_chunks, run, x)) for x in (*fetched.files, *fetched.sources))
            route = f"/manage/offers/{run.offer_id}"
            events += viruses.check(run.hub, files, stopped=f"archiving {run.landing_page}", route=route)
            step.note = events[-1].detail
    formats = []
    with run.step("identify", OfferState.PACKAGING) as step:
        for found in identified or pronom.identify((each.path, each.name) for each in fetched.files):
            formats.append(found)
            run.look_up()
        step.note = "".join(each.detail for each in premis.identification(formats, datetime.now(UTC)))
    return Inspected(formats, events)


def _chunks(run: Run, saved: Saved) -> Iterator[bytes]:
    with saved.open() as file:
        while chunk := file.read(min(CHUNK, saved.size + 1)):
            run.look_up()
            yield chunk
