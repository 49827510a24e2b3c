"""Carrying out a `Plan`. After an interruption, a new plan takes up what is left."""

import json
from collections.abc import Callable
from typing import Any

from fairhaven import uploads
from fairhaven.collection import RemoteCollection
from fairhaven.connection import Connection
from fairhaven.errors import Error
from fairhaven.plans import Plan

Json = dict[str, Any]


def carry_out(hub: Connection, plan: Plan, progress: uploads.Progress, notify: Callable[[str], None]) -> Json:
    """Bring collection and publication to what the plan says, and return the publication as the API gives it."""
    target, publication = RemoteCollection(hub, plan.collection).look(), plan.earlier
    if not target.exists:
        if plan.workspace is None:
            raise Error("This plan was not compared with the hub, or its collection has gone since. Make a new one.")
        target.create(plan.workspace)
    # The hub refuses an unfit description before anything is sent or frozen.
    hub.request("POST", "/api/publications/check", json={"collection": target.iri, **plan.fields})
    if publication and plan.starts_version:
        route = f"/api/publications/{publication['id']}/versions"
        publication = hub.json("POST", route, json={"version": plan.fields.get("version")})
        target = RemoteCollection.at(hub, publication["collection"])
    for path, former in plan.to_copy.items():
        target.copy(former, path)
    for path in _highest(plan):
        target.delete(path)
    uploads.send(target, {name: plan.files[name] for name in plan.to_send}, plan.checksums, progress)
    made = _save(hub, plan, target, publication)
    for edit in made["keptEdits"]:
        stored, sent = (json.dumps(edit[each], ensure_ascii=False) for each in ("stored", "sent"))
        notify(
            f"Kept the {edit['field']} as edited on the hub. To replace it, add --update."
            f"\n  There: {stored}\n  Yours: {sent}"
        )
    if made["public"] and made["access"] == "restricted" and not made["restricted"]:
        notify("Its files are closed on the hub. To open them, add --update.")
    if not plan.draft and made["state"] == "draft" and (made["review"] or {}).get("status") != "pending":
        raise Error(f"{made['iri']} was made a draft on the hub. To publish it again, add --update.")
    return made


def _highest(plan: Plan) -> list[str]:
    """Name what is to be removed by its highest folder that keeps no file, so that none stays behind empty."""
    kept = {name[:at] for name in plan.files for at, letter in enumerate(name) if letter == "/"}

    def highest(path: str) -> str:
        return next((path[:at] for at, letter in enumerate(path) if letter == "/" and path[:at] not in kept), path)

    return list(dict.fromkeys(map(highest, plan.to_remove)))


def _save(hub: Connection, plan: Plan, target: RemoteCollection, publication: Json | None) -> Json:
    body = plan.fields | {"edits": "replace" if plan.update else "keep"}
    if plan.goes_public:
        body |= {"state": "published", "openCollection": True}
    if publication:
        return dict(hub.json("PATCH", f"/api/publications/{publication['id']}", json=body))
    given = {name: value for name, value in plan.fields.items() if name not in plan.sources}
    target.describe(given.get("description"), (each for each in given.get("keywords", ()) if isinstance(each, str)))
    return dict(hub.json("POST", "/api/publications/", json={"collection": target.iri, "state": "draft"} | body))
