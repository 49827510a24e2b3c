"""A dataset's folders, and what is public about them and its files."""

from litestar import Response, route
from litestar.params import FromPath

from app.catalog import file_metadata, files
from app.web.dependencies import TheHub
from app.web.files.answers import AnyRequest, caller_of, dataset_for
from connectors.signposting import contents

_HEADERS = {
    "Access-Control-Allow-Origin": "*",
    "Cache-Control": "private, no-cache",
    "X-Content-Type-Options": "nosniff",
}


@route(f"/{contents.FILE_NAME}", http_method=["GET", "HEAD"], sync_to_thread=True)
def read_list_of_contents(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[bytes]:
    """The folders, and the descriptions and keywords of files and folders, for whoever may read the files."""
    caller = caller_of(hub, request)
    with hub.read() as db:
        record = dataset_for(db, caller, dataset_id)
        files.require_readable(db, caller, record)
        body = b"".join(contents.write(file_metadata.published(db, record)))
    return Response(body, media_type=contents.MEDIA_TYPE, headers=_HEADERS)
