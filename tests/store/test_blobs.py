import errno
import fcntl
import hashlib
import io
import os
import random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from app.store import staged_file
from app.store.blob_location import blobs_in
from app.store.staged_file import BLOCK_BYTES, CACHED_BYTES

CONTENT = random.Random(1).randbytes(CACHED_BYTES + 2 * BLOCK_BYTES + 1)
EDGES = [edge + step for edge in range(CACHED_BYTES, len(CONTENT), BLOCK_BYTES) for step in (-1, 0, 1)]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return blobs_in(tmp_path_factory.mktemp("blobs"))


def round_trip(store, cuts):
    content = CONTENT[: max(cuts)]
    blob = store.put(content[start:end] for start, end in zip([0, *sorted(cuts)], sorted(cuts), strict=False))

    assert (blob.sha256, blob.md5) == (hashlib.sha256(content).hexdigest(), hashlib.md5(content).hexdigest())
    assert b"".join(store.chunks(blob.sha256)) == content
    assert list(store.staging.iterdir()) == []
    store.backend.delete(blob.sha256)


@settings(max_examples=15)
@given(st.lists(st.sampled_from(EDGES) | st.integers(0, len(CONTENT)), min_size=1, max_size=6))
@example([CACHED_BYTES])
@example([CACHED_BYTES + BLOCK_BYTES])
@example([1, len(CONTENT)])
def test_content_is_whole_however_it_is_cut_and_wherever_it_ends(store, cuts):
    round_trip(store, cuts)


def test_a_file_system_may_refuse_direct_writing_at_once(store, monkeypatch):
    def refusing(file, command, flags=0, real=fcntl.fcntl):
        if command == fcntl.F_SETFL and flags & getattr(os, "O_DIRECT", 0):
            raise OSError(errno.EINVAL, "not supported")
        return real(file, command, flags)

    monkeypatch.setattr(fcntl, "fcntl", refusing)
    round_trip(store, [len(CONTENT)])


def test_a_write_that_is_cut_short_is_completed(store, monkeypatch):
    class Short(io.FileIO):
        def write(self, piece):
            return super().write(piece[:1_000_001])

    monkeypatch.setattr(staged_file, "FileIO", Short)
    round_trip(store, [len(CONTENT)])
