import os

import pytest

from tests.support.files import below, history, mkcol, names, put
from tests.support.hubs import ok
from tests.webdav.support import digest, is_stored


def upload(person, url, files, *statuses):
    return ok(person.post(url, data={"action": "upload_files"}, files=files), *statuses)


def test_part_names_are_the_paths(user, collection):
    big = os.urandom(3_000_000)
    put(user, f"{collection}/existing", b"one")
    sent = {"existing": b"two", "/a/b/é+1.txt": big, "a%20b": b"", "100% sure": b"1", "50%ab": b"2", "action": b"3"}

    upload(user, collection, {name: ("ignored.bin", content) for name, content in sent.items()}, 200)

    assert names(user, collection) == ["100% sure", "50%ab", "a", "a b", "action", "existing"]
    assert user.get(below(collection, "a/b/é+1.txt")).content == big
    assert history(user, f"{collection}/existing") == [b"one", b"two"]


def test_action_may_follow_the_files(user, collection):
    ok(user.post(collection, files=[("a", ("a", b"x")), ("action", (None, "upload_files"))]))

    assert names(user, collection) == ["a"]


@pytest.mark.parametrize(
    ("name", "status"), [("directory", 409), ("file/below", 409), ("fine/below", 409), ("../out", 400), ("/", 400)]
)
def test_one_bad_part_refuses_them_all(hub, user, collection, name, status):
    mkcol(user, f"{collection}/directory")
    put(user, f"{collection}/file")
    content = os.urandom(20)

    upload(user, collection, {"fine": content, name: b"x"}, status)

    assert names(user, collection) == ["directory", "file"]
    assert not is_stored(hub, content)


def test_digest_of_a_part_is_verified(user, collection):
    headers = {"Repr-Digest": f"sha-512=:{digest('sha512', b'one')}:"}

    upload(user, collection, {"a": ("a", b"two", "text/plain", headers)}, 400)
    upload(user, collection, {"a": ("a", b"one", "text/plain", headers)}, 200)


@pytest.mark.parametrize(
    ("content_type", "body"),
    [
        ("multipart/form-data", b"x"),
        ("multipart/form-data; boundary=b", b"not a part"),
        ("multipart/form-data; boundary=b", b'--b\r\nContent-Disposition: form-data; name="\xff"\r\n\r\nx\r\n--b--'),
        (
            "multipart/form-data; boundary=b",
            b'--b\r\nContent-Disposition: form-data; name="action"\r\n\r\nupload_files\r\n'
            b'--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\ncut sho',
        ),
        ("application/x-www-form-urlencoded", b"action=\xff"),
        ("application/x-www-form-urlencoded", b"action=set_owned_by&owner=%00"),
    ],
)
def test_broken_form_is_refused(user, collection, content_type, body):
    ok(user.post(collection, content=body, headers={"Content-Type": content_type}), 400)

    assert names(user, collection) == []


def test_content_sent_as_a_plain_field_is_refused_not_dropped(user, collection):
    upload(user, collection, {"a.txt": (None, b"content")}, 400)
    upload(user, collection, {}, 200)
