"""The actions that carry files."""

from urllib.parse import unquote

from app.errors import DomainError, TooLarge
from app.metadata.sheets import upload as sheets
from app.repository import batches, paths
from app.repository.batches import Arrival
from app.store.blobs import CHUNK_BYTES
from app.web import digests
from app.web.webdav.forms import FilePart, Form
from app.web.webdav.request import Request


def admit(request: Request) -> int | None:
    """Refuse unless the user may send files here, and give how many bytes the form may stage."""
    with request.hub.read() as db:
        room = batches.check_directory(db, request.user, request.path)
    # The action may not be known yet, and a table of metadata takes up no quota.
    return None if room is None else max(room, sheets.MAX_BYTES)


def upload_files(request: Request, form: Form) -> None:
    if not form.files and form.fields.keys() - {"action"}:
        raise DomainError("The form has fields but no file. Send each file as a multipart part with a filename.")
    arrivals = [arrival(request, part) for part in form.files]
    with request.hub.read() as db:
        request.check_conditions(db)
        batches.check(db, request.user, request.path, arrivals, tokens=request.tokens)
    form.store_files()
    request.write_in_collection(
        lambda tx: batches.write(tx, request.user, request.path, arrivals, tokens=request.tokens)
    )


def upload_metadata(request: Request, form: Form) -> None:
    part = next((each for each in form.files if each.name == "file"), None)
    if part is None and "file" not in form.fields:
        raise DomainError("This action needs the table in a field `file`.")
    if part and part.writer.size > sheets.MAX_BYTES:
        raise TooLarge(f"A table has at most {sheets.MAX_BYTES} bytes. Split it.")
    table = part.writer.close() if part else form.fields["file"].encode()
    sheets.upload(request.hub, request.user, request.path, table)
    request.hub.audit.record("FS_ACTION", request.user, path=f"/{request.path}", action="upload_metadata", success=True)


def arrival(request: Request, part: FilePart) -> Arrival:
    claimed = digests.claimed_in(part.headers)
    if claimed.needs_content:
        with part.writer.close().open("rb") as staged:
            for chunk in iter(lambda: staged.read(CHUNK_BYTES), b""):
                claimed.update(chunk)
    claimed.verify(part.writer.blob)
    names = [name for name in _decoded(part.name).split("/") if name]
    if not names:
        raise DomainError("Each file part must be named for the file's path.")
    path = paths.from_names([*request.path.split("/"), *names])
    return Arrival(path, part.writer.blob, part.headers.get("content-type"))


def _decoded(name: str) -> str:
    """Browsers send names percent-encoded and scripts send them raw, where `%ab` may be just what it says."""
    try:
        return unquote(name, errors="strict")
    except UnicodeDecodeError:
        return name
