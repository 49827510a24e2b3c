"""tus by hand, for what a well-behaved client would not send."""

import base64

from tests.support.hubs import ok

TUS = {"Tus-Resumable": "1.0.0"}
PART = TUS | {"Content-Type": "application/offset+octet-stream"}


def create(person, length, *statuses, **metadata):
    pairs = ",".join(f"{key} {base64.b64encode(value.encode()).decode()}" for key, value in metadata.items())
    headers = TUS | {"Upload-Length": str(length), "Upload-Metadata": pairs}
    return ok(person.post("/api/uploads/", headers=headers), *statuses).headers.get("Location")


def send(person, upload, offset, content, *statuses, headers=None):
    sent = PART | {"Upload-Offset": str(offset)} | (headers or {})
    return ok(person.patch(upload, content=content, headers=sent), *statuses)


def offset_of(person, upload):
    return int(ok(person.head(upload, headers=TUS)).headers["Upload-Offset"])
