"""Working out a `Plan`: first from the folder, and then from how far the hub has got with it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from connectors.folders import description, left_out
from fairhaven import local_files, uploads
from fairhaven.collection import RemoteCollection, workspace_for
from fairhaven.connection import Connection
from fairhaven.errors import Error, IncompleteDescription, NeedsNewVersion
from fairhaven.plans import Plan

Json = dict[str, Any]

_REQUIRED = {"title": "--title", "creators": "--creator", "license": "--license"}
_PER_VERSION = ("version", "publicationDate")
# A smaller file is sent again sooner than it is copied.
_WORTH_COPYING_BYTES = 256 * 1024


def of_folder(
    source: Path,
    given: Json,
    *,
    collection: str | None,
    draft: bool,
    update: bool,
    include: Sequence[str],
    exclude: Sequence[str],
    follow_links: bool,
) -> Plan:
    """Read the files and what they say of themselves. What is `given` wins."""
    local = local_files.read(source, include=include, exclude=exclude, follow_links=follow_links)

    def start_of(name: str, limit: int) -> bytes:
        with local.files[name].open("rb") as file:
            return file.read(limit)

    described = description.describe((name for name in local.files if "/" not in name), start_of)
    if described.faults and not given.keys() >= _REQUIRED.keys():
        raise Error("\n".join(described.faults))
    if described.faults and any(each.lower().startswith(".zenodo") for each in described.faults):
        described.notes.append("An embargo or a restriction in .zenodo.json is not applied either.")
    own = {name: value for name, value in described.fields.items() if name not in given}
    if given.keys() & {"embargoUntil", "restricted"}:
        own = {name: value for name, value in own.items() if name not in ("embargoUntil", "restricted")}
    name = local_files.name_on_hub(collection or (source.resolve().name if source.is_dir() else source.stem))
    sources = {field: described.sources[field] for field in own}
    plan = Plan(source, name, local.files, local.left_out, own | given, sources, draft, update, to_send=[*local.files])
    plan.notes += [f"{each} Nothing was taken from that file." for each in described.faults] + described.notes
    if hidden := [path for path in local.files if left_out.is_hidden(path)]:
        plan.notes.append(f"Hidden files that are part of the dataset: {some(hidden)}.")
    return plan


def compare(
    hub: Connection, plan: Plan, *, workspace: str | None, new_version: bool, progress: uploads.Progress
) -> None:
    """Complete the plan with what the hub has already, or refuse what cannot be done. The hub is only read."""
    target = RemoteCollection(hub, plan.collection).look()
    plan.earlier = target.publication()
    if new_version and not (plan.earlier and (plan.earlier["datePublished"] or plan.earlier["versions"][1:])):
        raise Error(
            f"Nothing has been published from the collection {target.name}. Name the right one with --collection."
        )
    if not plan.earlier:
        _require_citation(plan)
    if not target.exists:
        plan.workspace = workspace_for(hub, workspace)
        return
    if target.description and plan.sources.get("description", "").lower().startswith("readme"):
        del plan.fields["description"], plan.sources["description"]
    differs = _differences(plan, target, progress)
    newest = _newest(hub, plan.earlier)
    if newest and (new_version or (differs and newest["datePublished"])):
        target, plan.earlier = RemoteCollection.at(hub, newest["collection"]), newest
        plan.collection, differs = target.name, _differences(plan, target, progress)
    was_public = bool(plan.earlier and plan.earlier["datePublished"])
    plan.starts_version = new_version and was_public and bool(differs)
    if differs and not plan.starts_version:
        _require_changeable(plan, target, differs, was_public=was_public)
    if was_public and not plan.starts_version:
        if plan.draft:
            raise Error(f"{target.name} has been published, with these files. Only a new version can be a draft.")
        if new_version:
            plan.notes.append("The files are those of the newest version, so no further version is made.")
    if plan.earlier:
        _against_earlier(hub, plan, plan.earlier)


def some(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _require_citation(plan: Plan) -> None:
    if not plan.draft and (missing := [name for name in _REQUIRED if name not in plan.fields]):
        flags = ", ".join(_REQUIRED[each] for each in missing)
        advice = f"Give {flags}, or put a CITATION.cff in the folder."
        raise IncompleteDescription(f"{plan.source} does not say its {' and '.join(missing)}. {advice}", missing)


def _differences(plan: Plan, target: RemoteCollection, progress: uploads.Progress) -> list[str]:
    """Note what to send, copy and remove, and return all those paths."""
    present = target.checksums()
    if present:
        unknown = {name: path for name, path in plan.files.items() if name not in plan.checksums}
        plan.checksums |= uploads.checksums(unknown, progress)
    changed = [name for name in plan.files if name not in present or present[name] != plan.checksums[name]]
    gone = sorted(present.keys() - plan.files.keys())
    folders = {name[:at] for name in present for at, letter in enumerate(name) if letter == "/"}
    former = {present[name]: name for name in gone}
    plan.to_copy = {
        name: former[plan.checksums[name]]
        for name in changed
        if plan.checksums.get(name, "") in former
        and name not in present
        and name not in folders
        and not any(name.startswith(f"{each}/") for each in gone)
        and plan.files[name].stat().st_size >= _WORTH_COPYING_BYTES
    }
    plan.to_send, plan.to_remove = [name for name in changed if name not in plan.to_copy], gone
    # What an earlier run published, and would now be left out, is no reason to refuse the same folder.
    tolerated = [name for name in gone if not target.writable and _is_left_out(plan, name)]
    if tolerated and not changed and tolerated == gone:
        plan.notes.append(f"The collection holds what is now left out: {some(gone)}. Withdraw it if that is a secret.")
        plan.to_remove = []
    return changed + plan.to_remove


def _is_left_out(plan: Plan, path: str) -> bool:
    return any(path == each or (each.endswith("/") and path.startswith(each)) for each in plan.left_out)


def _newest(hub: Connection, publication: Json | None) -> Json | None:
    """Return the latest of the versions after this one that is not withdrawn."""
    if publication is None:
        return None
    line = publication["versions"]
    for iri in reversed(line[line.index(publication["iri"]) + 1 :]):
        later: Json = hub.json("GET", f"/api/publications/{iri.rpartition('/')[2]}")
        if later["state"] != "withdrawn" and later["collection"]:
            return later
    return None


def _require_changeable(plan: Plan, target: RemoteCollection, differs: list[str], *, was_public: bool) -> None:
    frozen = f"The collection {target.name} can no longer change, but the folder differs from it: {some(differs)}."
    if not target.writable and was_public:
        raise NeedsNewVersion(f"{frozen} To publish it as the next version, add --new-version.")
    if not target.writable:
        in_review = plan.earlier and (plan.earlier["review"] or {}).get("status") == "pending"
        raise Error(f"{frozen} {'Take it out of review' if in_review else 'Make it Active'} on the hub first.")
    is_next_version = bool(plan.earlier and plan.earlier["versions"][0] != plan.earlier["iri"] and not was_public)
    if plan.to_remove and not is_next_version:
        raise Error(
            f"The collection {target.name} holds files that are not in the folder, and they would become public too: "
            f"{some(plan.to_remove)}. Delete them there, or name another collection with --collection."
        )


def _against_earlier(hub: Connection, plan: Plan, earlier: Json) -> None:
    line = earlier["versions"]
    before = [_publication_at(hub, iri) for iri in line[: line.index(earlier["iri"])] if plan.sources]
    before += [earlier] if plan.starts_version else []
    # A citation file that nobody updated still has the number and the date of a version before.
    for name in _PER_VERSION:
        if name in plan.sources and any(plan.fields[name] == each.get(name) for each in before):
            del plan.fields[name], plan.sources[name]
    if not plan.update and earlier["state"] != "withdrawn":
        route = f"/api/publications/{earlier['id']}/edits"
        found = hub.json("POST", route, json=plan.fields)
        earlier["keptEdits"] = [each for each in found if not (plan.starts_version and each["field"] in _PER_VERSION)]


def _publication_at(hub: Connection, iri: str) -> Json:
    answer = hub.request("GET", f"/api/publications/{iri.rpartition('/')[2]}", allow=(403, 404))
    return dict(answer.json()) if answer.is_success else {}
