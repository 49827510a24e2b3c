from functools import partial

import pytest

from app.errors import AlreadyExists, Conflict, Locked
from app.repository import files, locks, transfer, tree, uploads


def send(site, user, upload, content):
    return uploads.add_part(site, user, upload, site.blobs.put([content]))


def test_last_part_that_another_overtook_leaves_the_upload_as_it_is(site, steward):
    begun = send(site, steward.user, uploads.begin(site, steward.user, "data/a", 6), b"ab")
    # A broken connection delivers its piece after the client has asked for the offset and sent the rest anew.
    further = send(site, steward.user, begun, b"cd")

    with pytest.raises(Conflict):
        send(site, steward.user, begun, b"cdef")
    send(site, steward.user, further, b"ef")
    with pytest.raises(Conflict):
        send(site, steward.user, further, b"ef")

    with site.read() as db:
        assert uploads.find(db, steward.user, begun.id).received == 6
        entry = tree.find(db, "data/a")
    assert (entry.version, b"".join(site.blobs.chunks(entry.sha256))) == (1, b"abcdef")


def test_locked_file_guards_its_directory_only_against_being_replaced(steward):
    steward.write("data/a/open")
    steward.write("data/b/other")
    steward.do(partial(locks.acquire, exclusive=True, deep=False, owner=None, seconds=None), "data/a/open")

    with pytest.raises(AlreadyExists):
        steward.do(files.make_directory, "data/a")
    steward.do(partial(files.make_directory, parents=True), "data/a")
    for replace in (transfer.copy, transfer.move):
        for source in ("data/b", "data/b/other"):
            with pytest.raises(Locked):
                steward.do(partial(replace, overwrite=True), source, "data/a")
