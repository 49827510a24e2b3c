"""Uploading, publishing and archiving, with progress."""

import base64
import hashlib
import json
import mimetypes
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import click
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TimeRemainingColumn, TransferSpeedColumn

from app.cli.publishing.collection import RemoteCollection
from app.cli.remote import Remote

PARALLEL_FILES = 4
_CHUNK_BYTES = 1024 * 1024
_WAITING = {"pending": "Waiting for the archival bot", "in_progress": "Archiving"}


def check(target: RemoteCollection, fields: dict[str, Any]) -> None:
    """Let the hub refuse an unfit citation before anything is sent or frozen."""
    target.remote.request("POST", "/api/publications/check", json={"collection": target.iri, **fields})


def upload(target: RemoteCollection, files: dict[str, Path], console: Console) -> None:
    """Send the files that the hub does not have yet. The hub checks each against its SHA-256."""
    present = target.checksums()
    if foreign := sorted(present.keys() - files.keys()):
        raise click.ClickException(
            f"The collection {target.name} holds files that are not in the folder, and they would become public too: "
            f"{_some(foreign)}. Delete them there, or name another collection with --collection."
        )
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        DownloadColumn(),
        TransferSpeedColumn(),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=console) as progress:
        digests = _for_each(files, progress, "Checking ", _digest)
        missing = {name: path for name, path in files.items() if present.get(name) != digests[name].hex()}
        if missing and not target.writable:
            raise click.ClickException(
                f"The collection {target.name} can no longer change, but the folder differs from it: "
                f"{_some(list(missing))}. Publish the folder under another name with --collection."
            )

        def send(name: str, chunks: Iterator[bytes]) -> None:
            media_type, packed = mimetypes.guess_type(f"file{missing[name].suffix}")
            headers = {"Repr-Digest": f"sha-256=:{base64.b64encode(digests[name]).decode()}:"}
            target.put(name, chunks, headers | ({"Content-Type": media_type} if media_type and not packed else {}))

        if missing:
            _for_each(missing, progress, "Uploading", send)
    console.print(f"Uploaded {len(missing)} of {len(files)} files; {len(files) - len(missing)} were there already.")


def publish(
    target: RemoteCollection,
    fields: dict[str, Any],
    description: str | None,
    keywords: Sequence[str],
    console: Console,
    *,
    update: bool,
) -> str:
    """Submit the publication, or bring its citation up to date. Returns the dataset's IRI."""
    remote = target.remote
    body = fields | {name: value for name, value in {"description": description, "keywords": keywords}.items() if value}
    body["edits"] = "replace" if update else "keep"
    submission = {"state": "published", "openCollection": True}
    earlier = remote.request("GET", "/api/publications/", params={"collection": target.iri}).json()
    if not earlier:
        target.describe(description, keywords)
        made = remote.request("POST", "/api/publications/", json={"collection": target.iri} | body | submission).json()
    else:
        # Once it has been public, its state and access are edits too. The hub refuses to change a withdrawn one.
        if earlier[0]["state"] != "withdrawn" and (update or not earlier[0]["datePublished"]):
            body |= submission
        made = remote.request("PATCH", f"/api/publications/{earlier[0]['id']}", json=body).json()
    for edit in made["keptEdits"]:
        stored, sent = (json.dumps(edit[each], ensure_ascii=False) for each in ("stored", "sent"))
        console.print(f"Kept the {edit['field']} as edited on the hub.\n  There: {stored}\n  Yours: {sent}")
    if made["keptEdits"]:
        console.print("To replace the edits with yours, run this again with --update.")
    if made["public"] and made["access"] == "restricted" and not made["restricted"]:
        console.print("Its files are closed on the hub. To open them, run this again with --update.")
    if made["state"] == "draft" and (made["review"] or {}).get("status") != "pending":
        raise click.ClickException(f"{made['iri']} was made a draft on the hub. To publish it again, add --update.")
    if not made["public"]:
        why = "waits for its catalog's review" if made["state"] == "draft" else "is in a catalog that is not published"
        raise click.ClickException(f"{made['iri']} is not public yet: it {why}. Run this again afterwards.")
    return str(made["iri"])


def archive(remote: Remote, dataset: str, console: Console) -> str:
    """Ask for preservation unless that is under way or done, and wait for the archive's URL."""
    earlier = remote.request("GET", "/api/preservation/requests", params={"dataset": dataset}).json()
    request = next((each for each in earlier if each["status"] in (*_WAITING, "archived")), None)
    request = request or remote.request("POST", "/api/preservation/requests", json={"dataset": dataset}).json()
    with console.status("") as spinner:
        while request["status"] in _WAITING:
            spinner.update(_WAITING[request["status"]])
            time.sleep(0.3)
            request = remote.request("GET", f"/api/preservation/requests/{request['id']}").json()
    if request["status"] != "archived":
        raise click.ClickException(
            f"The dataset is published, but archiving ended as {request['status']}: {request['summary']}"
        )
    return str(request["archiveUrl"])


def _for_each(
    files: dict[str, Path], progress: Progress, label: str, work: Callable[[str, Iterator[bytes]], Any]
) -> dict[str, Any]:
    """Hand each file's content to `work`, a few files at a time, under one progress bar."""
    task = progress.add_task(label, total=sum(path.stat().st_size for path in files.values()))
    abandoned = False

    def chunks(name: str) -> Iterator[bytes]:
        with files[name].open("rb") as content:
            while chunk := content.read(_CHUNK_BYTES):
                if abandoned:
                    raise click.Abort
                yield chunk
                progress.advance(task, len(chunk))

    pool = ThreadPoolExecutor(PARALLEL_FILES)
    try:
        return dict(zip(files, pool.map(lambda name: work(name, chunks(name)), files), strict=True))
    finally:
        abandoned = True  # after an error or Ctrl-C, do not wait for large files
        pool.shutdown(cancel_futures=True)


def _digest(_: str, chunks: Iterator[bytes]) -> bytes:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.digest()


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
