"""An S3 that refuses long keys as Amazon's does gives a final error, and no outage."""

import errno

import pytest
from obstore.store import S3Store

from app.errors import DomainError, Unavailable
from app.preservation.vault.storage import storage_errors
from connectors.ocfl.s3 import S3Storage
from connectors.ocfl.storage import read_if_present
from tests.support.loopback import Reply

LONG = "/".join(["d" * 205] * 5)


@pytest.fixture
def storage(served):
    def refuse(request):
        code = "KeyTooLongError" if len(request.path) > 1024 else "InvalidRequest"
        return Reply("" if request.method == "HEAD" else f"<Error><Code>{code}</Code></Error>", 400)

    access = {"access_key_id": "test", "secret_access_key": "test", "region": "us-east-1"}
    return S3Storage(S3Store("bucket", endpoint=served(refuse).url, client_options={"allow_http": True}, **access))


def test_writing_a_long_key_is_refused_by_name(storage):
    with pytest.raises(DomainError, match=f"as long as {LONG}") as refusal, storage_errors():
        storage.put(LONG, [b"1"])

    assert not isinstance(refusal.value, Unavailable)


def test_reading_a_long_key_is_told_from_an_answer_without_a_body(storage):
    with pytest.raises(OSError, match="too long") as refusal:
        read_if_present(storage, LONG)

    assert refusal.value.errno == errno.ENAMETOOLONG


def test_another_refusal_is_an_outage(storage):
    with pytest.raises(Unavailable), storage_errors():
        storage.put("short", [b"1"])
