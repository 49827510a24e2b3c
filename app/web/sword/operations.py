"""What both versions of SWORD do alike."""

from collections.abc import Iterator
from datetime import UTC, datetime
from mimetypes import guess_type
from urllib.parse import quote

from litestar import Response

from app.errors import NotFound
from app.preservation.vault import deposits, objects, quota
from app.preservation.vault.deposits import Container
from app.preservation.vault.plans import Change
from app.web.sword import uploads
from app.web.sword.calls import Answer, Call
from app.web.vault.downloads import BYTES, attachment, bag_download, file_download
from connectors import times

TREATMENT = (
    "A bag is validated and stored unpacked, as a version of an OCFL object; anything else is bagged first. "
    "A deposit stays restricted unless its Access-Rights or dcterms:accessRights is open."
)
# Clients poll these documents and parse them whole. The bag and the API have every file.
LISTED_FILES = 1000


def timestamp(moment: datetime | None = None) -> str:
    return times.to_the_second(moment or datetime.now(UTC))


def found(call: Call) -> Container:
    return deposits.find(call.hub, call.user, call.object_id)


def create(call: Call, change: Change) -> Container:
    slug = call.headers.get("slug")
    return deposits.create(call.hub, call.user, change, in_progress=bool(call.in_progress), slug=slug, key=call.key)


def change_object(call: Call, change: Change) -> Container:
    """A request to the object itself completes the deposit unless it says otherwise."""
    return deposits.change(
        call.hub, call.user, call.object_id, change, in_progress=bool(call.in_progress), key=call.key
    )


def change_part(call: Call, change: Change) -> Container:
    """A request to the files or the metadata never completes a deposit that is in progress."""
    return deposits.change(
        call.hub, call.user, call.object_id, change, in_progress=call.in_progress or None, key=call.key
    )


def file_url(base: str, name: str) -> str:
    return f"{base}/files/{quote(name)}"


def media_type_of(name: str) -> str:
    return guess_type(f"/{name}")[0] or BYTES


def no_content() -> Answer:
    return Response(b"", status_code=204)


def body(call: Call) -> Iterator[bytes]:
    return call.body(quota.max_upload(call.hub, call.user))


def metadata_body(call: Call) -> bytes:
    return b"".join(uploads.checked(call.body(uploads.MAX_METADATA_BYTES), call.headers))


def has_no_body(call: Call) -> bool:
    length = call.headers.get("content-length", "1" if "transfer-encoding" in call.headers else "0")
    return length == "0" and "filename" not in call.headers.get("content-disposition", "")


def get_bag(call: Call, headers: dict[str, str] | None = None) -> Answer:
    """The newest version as a zipped bag."""
    if not found(call).newest:
        raise NotFound("Nothing is archived yet: the deposit is still in progress.")
    return bag_download(call.hub, call.user, objects.find(call.hub, call.user, call.object_id), headers)


def get_file(call: Call) -> Answer:
    container, name = found(call), call.file_name
    if name not in container.file_names:
        raise NotFound(f"This deposit has no file {name}.")
    if part := next(
        (each for each in reversed(container.plan.parts if container.plan else []) if each.name == name), None
    ):
        return attachment(deposits.part_chunks(call.hub, container.id, part), name, BYTES, None)
    return file_download(call.hub, call.user, objects.find(call.hub, call.user, call.object_id), f"data/{name}")


def replace_file(call: Call) -> Answer:
    found(call)
    with uploads.receiving(call) as target:
        upload = uploads.save(target, body(call), call.headers, name=call.file_name)
        change_part(call, Change(upload, remove_file=call.file_name))
    return no_content()


def delete_file(call: Call) -> Answer:
    change_part(call, Change(remove_file=call.file_name))
    return no_content()


def replace_files(call: Call) -> Answer:
    found(call)
    with uploads.receiving(call) as target:
        change_part(call, Change(uploads.save(target, body(call), call.headers), replace_files=True))
    return no_content()


def delete_files(call: Call) -> Answer:
    change_part(call, Change(replace_files=True))
    return no_content()


def delete_deposit(call: Call) -> Answer:
    """Discards what is in progress. An archived object is withdrawn from view, and its versions stay stored."""
    deposits.delete(call.hub, call.user, call.object_id)
    return no_content()
