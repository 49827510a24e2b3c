"""The example dataset of `serve --demo`, made by the same functions as a real one."""

import math
from datetime import date, timedelta

from app.accounts import superadmin
from app.catalog import urls
from app.publishing import lifecycle, sync
from app.publishing.fields import Fields, Party, Span
from app.repository import collections, files, tree, workspaces
from app.store.hub import Hub

COLLECTION = "Example tide levels"
WORKSPACE = "Example"

_FIRST_DAY = date(2024, 1, 1)
_DAYS = 60
_README = """\
# Example data

Nothing here was measured. The levels in `levels/` come from a formula, to show what a published dataset looks like.

| Column | Meaning |
|---|---|
| date | The day |
| high_water_cm | The highest level of that day, in centimetres |
| low_water_cm | The lowest level of that day, in centimetres |
"""


def publish_once(hub: Hub) -> str | None:
    """The example's IRI, or None if someone has withdrawn it since."""
    with hub.read() as db:
        admin = superadmin.find(db)
        if earlier := tree.find(db, COLLECTION):
            record = sync.current(db, earlier.id)
            return urls.iri_of(hub, record) if record else None
    assert admin
    contents = {
        "README.md": (_README, "text/markdown"),
        "levels/north quay.csv": (_levels(amplitude=92), "text/csv"),
        "levels/south quay.csv": (_levels(amplitude=78), "text/csv"),
    }
    blobs = {path: hub.blobs.put([text.encode()]) for path, (text, _) in contents.items()}
    with hub.write(admin) as tx:
        workspace = next((each for each in workspaces.visible(tx, admin) if each.code == WORKSPACE), None)
        workspace = workspace or workspaces.create(tx, admin, WORKSPACE, "Example datasets")
        collection_id = collections.create(tx, admin, COLLECTION, workspace)
        for path, (_, media_type) in contents.items():
            files.write(tx, admin, f"{COLLECTION}/{path}", blobs[path], media_type)
        return urls.iri_of(hub, lifecycle.submit_new(tx, admin, collection_id, _citation()))


def _citation() -> Fields:
    return Fields(
        title="Example: tide levels in an imaginary harbour",
        description=(
            "An example dataset that comes with Fairhaven. Its daily high and low water levels are computed, "
            "not measured, so do not cite it or use it for research."
        ),
        keywords=["example", "synthetic data", "tides"],
        creators=[Party(name="Fairhaven project", kind="Organizational")],
        license="CC0-1.0",
        languages=["en"],
        periods=[Span(start=str(_FIRST_DAY), end=str(_FIRST_DAY + timedelta(days=_DAYS - 1)))],
    )


def _levels(amplitude: int) -> str:
    lines = ["date,high_water_cm,low_water_cm"]
    for day in range(_DAYS):
        swing = round(amplitude * (1 + 0.25 * math.cos(2 * math.pi * day / 14.77)))
        lines.append(f"{_FIRST_DAY + timedelta(days=day)},{swing},{-swing}")
    return "\n".join(lines) + "\n"
