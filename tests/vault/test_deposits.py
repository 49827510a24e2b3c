import base64
import hashlib
import io
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.parse import quote

import bagit
import ocfl
import pytest

from connectors.bags import PROFILES
from connectors.http import Outbound
from connectors.ocfl.layout import object_path
from connectors.sword import Archive, Deposit, Status, Submission, connect
from tests.support.bags import FILES, example_dataset, files_below, make_bag, unzip_bag
from tests.support.hubs import ok, unique

ENTRY = '<entry xmlns="http://www.w3.org/2005/Atom" xmlns:d="http://purl.org/dc/terms/">{}<odd xmlns="urn:x"/></entry>'
AS_ENTRY = {"Content-Type": "application/atom+xml;type=entry"}


def stored(hub, links):
    folder = hub.data / "vault" / object_path(f"urn:uuid:{links['id']}")
    passed, validator = ocfl.Object().validate(objdir=str(folder), log_warnings=True)
    assert (passed, str(validator)) == (True, "")
    return folder


def payload(person, links, folder, version=None):
    answer = ok(person.get(f"{links['alternate']}/bag.zip", params={"version": version} if version else {}))
    return files_below(unzip_bag(io.BytesIO(answer.content), folder / unique("bag")) / "data")


def described(person, links):
    return ok(person.get(f"/api/vault/objects/{links['id']}")).json()


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("profile", PROFILES)
def test_a_bag_is_stored_and_comes_back_as_it_was(profile, hub, user, deposit, zipped_bag, tmp_path):
    content = zipped_bag(profile=profile)

    links = deposit(user, content)

    bagit.Bag(str(stored(hub, links) / "v1/content")).validate()
    download = ok(hub.anonymous.get(f"{links['alternate']}/bag.zip")).content
    sent, back = (unzip_bag(io.BytesIO(each), tmp_path / unique("bag")) for each in (content, download))
    assert files_below(back) == files_below(sent)
    summary = described(hub.anonymous, links)
    assert summary["title"] == example_dataset().title
    assert {each["path"][5:]: ok(hub.anonymous.get(each["url"])).content for each in summary["files"]} == FILES


@pytest.mark.parametrize(("protocol", "path"), [("sword2", "/sword2/servicedocument"), ("sword3", "/sword3/service")])
def test_our_client_makes_versions_and_may_repeat_itself(protocol, path, hub, user, tmp_path):
    with Outbound(allow=["127.0.0.1"]) as outbound:
        client = connect(outbound, Archive(protocol, "generic", hub.url + path, user.username, user.password))

        def archive(files, attempt):
            package = make_bag(tmp_path / f"{unique('bag')}.zip", files, profile=client.bag_profile, restricted=True)
            submission, state = Submission(package, example_dataset(), "dataset", attempt, restricted=True), Deposit()
            while state.status in (Status.SENDING, Status.PENDING):
                assert state.repeatable
                state = client.step(state, submission)
            return state

        first, repeat, second = (
            archive(FILES, "offer 1"),
            archive({"rebuilt": b""}, "offer 1"),
            archive({"b": b"2"}, "offer 2"),
        )

    links = {"alternate": first.archive_uri}
    assert first.archive_uri == repeat.archive_uri == second.archive_uri
    assert second.message == "Archived as version 2."
    assert [payload(user, links, tmp_path, number) for number in (1, 2)] == [FILES, {"b": b"2"}]


def test_the_bot_deposits_in_process_and_has_no_other_rights(site, tmp_path):
    from app.preservation.vault import own_archive
    from app.web.application import create_app
    from connectors.errors import RemoteError

    create_app(site)
    client, state = connect(site.outbound, own_archive(site)), Deposit()
    submission = Submission(make_bag(tmp_path / "b.zip", restricted=True), example_dataset(), "key", "id", True)
    for _ in range(3):
        state = client.step(state, submission)

    assert state.status is Status.ARCHIVED
    assert site.outbound.request("GET", f"{state.archive_uri}/bag.zip").status_code == 401
    assert site.outbound.request("GET", site.url("/api/workspaces/"), credentials=client.login()).status_code == 401
    with pytest.raises(RemoteError, match="401"):
        connect(site.outbound, replace(own_archive(site), password="guess")).check()


@pytest.mark.parametrize("restricted", [True, None])
def test_what_is_not_marked_open_shows_nothing_to_others(restricted, hub, user, deposit, zipped_bag):
    links, stranger = deposit(user, zipped_bag(restricted=restricted)), hub.new_user()
    page = links["alternate"]

    for url in (page, f"{page}/bag.zip", f"{page}/files/data/counts.csv", f"/api/vault/objects/{links['id']}"):
        answers = [each.get(url) for each in (hub.anonymous, stranger, user, hub.admin)]
        assert [each.status_code for each in answers] == [401, 403, 200, 200]
        assert not any("Bird" in each.text or "counts" in each.text for each in answers[:2])
    assert links["id"] not in stranger.get("/api/vault/objects").text + stranger.get("/sword2/collection/vault").text
    assert links["id"] in ok(user.get("/sword2/collection/vault")).text


def test_one_depositor_cannot_touch_anothers_object(hub, user, deposit, send, zipped_bag, tmp_path):
    links, other = deposit(user, zipped_bag(), slug="birds"), hub.new_user()
    draft = deposit(user, b"draft", kind="Binary", in_progress="true")

    for each in (links, draft):
        third, file = f"/sword3/objects/{each['id']}", f"{each['edit-media']}/files/counts.csv"
        reads = [other.get(url) for url in (each["edit"], each["edit-media"], each["statement"], third, file)]
        writes = [send(other, zipped_bag(), each["edit-media"], method) for method in ("POST", "PUT")]
        deletes = [other.delete(url) for url in (each["edit"], each["edit-media"], third, f"{third}/metadata", file)]
        assert {answer.status_code for answer in (*reads, *writes, *deletes, other.post(each["edit"]))} == {403}
    ok(other.patch(f"/api/vault/objects/{links['id']}", json={"access": "withdrawn"}), 403)
    assert deposit(other, zipped_bag({"x": b""}), slug="birds")["id"] != links["id"]
    assert (described(user, links)["head"], payload(user, links, tmp_path)) == (1, FILES)


def test_a_restriction_covers_earlier_versions_for_good(hub, user, deposit, zipped_bag):
    links = deposit(user, zipped_bag(), slug="birds")

    def seen():
        return [hub.anonymous.get(f"{links['alternate']}/bag.zip?version={n}").status_code for n in (1, 2, 3)]

    ok(hub.admin.patch(f"/api/vault/objects/{links['id']}", json={"access": "restricted"}))
    assert seen() == [401, 401, 401]
    deposit(user, zipped_bag({"b": b"2"}), slug="birds")
    assert seen() == [401, 401, 200]
    assert [each["number"] for each in described(hub.anonymous, links)["versions"]] == [3]
    stored(hub, links)


def test_deleting_an_archived_object_withdraws_it_and_loses_nothing(hub, user, deposit, zipped_bag, tmp_path):
    links = deposit(user, zipped_bag())

    ok(user.delete(links["edit"]), 204)

    assert (user.get(links["edit"]).status_code, hub.anonymous.get(links["alternate"]).status_code) == (404, 410)
    assert payload(hub.admin, links, tmp_path, 1) == FILES


def test_a_deposit_in_steps_is_archived_only_when_completed(hub, user, send, deposit, tmp_path):
    entry = ENTRY.format("<d:title>Vögel</d:title><d:accessRights>open</d:accessRights>")
    created = ok(user.post("/sword2/collection/vault", content=entry, headers=AS_ENTRY | {"In-Progress": "true"}), 201)
    media = created.headers["Location"].replace("container", "media")
    links = deposit(user, zipped({"a/b.txt": b"b", "gone": b""}), media, kind="SimpleZip", name="files.zip")
    file_url = ok(send(user, b"old", media, kind="Binary", name=quote("é 1.txt")), 201).headers["Location"]
    ok(send(user, b"new", file_url, "PUT", kind="Binary"), 204)
    assert (ok(user.get(file_url)).content, user.get(links["alternate"]).status_code) == (b"new", 404)
    assert "state/inProgress" in user.get(links["statement"]).text

    ok(user.post(links["add"], headers={"In-Progress": "false"}), 200)
    ok(user.delete(f"{media}/files/gone"), 204)
    ok(user.put(links["edit"], content=ENTRY.format("<d:title>Birds</d:title>"), headers=AS_ENTRY))

    assert payload(hub.anonymous, links, tmp_path, 1) == {"a/b.txt": b"b", "gone": b"", "é 1.txt": b"new"}
    assert payload(hub.anonymous, links, tmp_path) == {"a/b.txt": b"b", "é 1.txt": b"new"}
    assert (described(user, links)["title"], described(user, links)["head"]) == ("Birds", 3)
    assert list(stored(hub, links).glob("v[23]/content/data")) == []
    assert not (hub.data / "vault-work/drafts" / links["id"]).exists()


def test_a_draft_can_be_deleted_but_not_overwritten(hub, user, deposit, send):
    links = deposit(user, b"x", kind="Binary", in_progress="true", slug="draft")
    ok(send(user, b"y", kind="Binary", slug="draft"), 409)

    ok(user.delete(links["edit"]), 204)

    assert user.get(links["edit"]).status_code == 404
    assert not (hub.data / "vault-work/drafts" / links["id"]).exists()


def test_a_multipart_deposit(user, tmp_path):
    entry = ENTRY.format("<title>Both</title>")
    body = (
        f'Media Post\r\n--b\r\nContent-Disposition: attachment; name="atom"\r\n\r\n{entry}\r\n'
        "--b\r\nContent-Disposition: attachment; name=payload; filename=a.txt\r\nContent-Transfer-Encoding: base64\r\n"
        f"Content-MD5: {hashlib.md5(b'text').hexdigest()}\r\n\r\n{base64.b64encode(b'text').decode()}\r\n--b--\r\n"
    )
    headers = {"Content-Type": 'multipart/related; boundary="b"; type="application/atom+xml"'}

    for broken in (body[:-9], body.replace("payload", "other"), body.replace("dGV4", "!"), "nonsense"):
        ok(user.post("/sword2/collection/vault", content=broken, headers=headers), 400)
    created = ok(user.post("/sword2/collection/vault", content=body, headers=headers), 201)

    assert "<title>Both</title>" in created.text
    assert user.get(created.headers["Location"].replace("container", "media") + "/files/a.txt").content == b"text"


def test_bad_deposits_are_refused_in_words_and_leave_nothing(hub, user, send, zipped_bag):
    bag = zipped_bag()
    with zipfile.ZipFile(io.BytesIO(bag)) as archive:
        members = {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}
    cases = [
        (send(hub.anonymous, bag), 401, "Sign in"),
        (send(user, bag, content_md5="0" * 32), 412, "ErrorChecksumMismatch"),
        (send(user, bag, kind="METSDSpaceSIP"), 415, "ErrorContent"),
        (send(user, bag, on_behalf_of="other"), 412, "MediationNotAllowed"),
        (send(user, bag, in_progress="maybe"), 400, "true or false"),
        (send(user, bag, name=""), 400, "Name the file"),
        (send(user, b"not a zip"), 400, "not a readable zip"),
        (send(user, zipped({"a": b""})), 400, "bagit.txt is missing"),
        (send(user, zipped(members | {"data/counts.csv": b"site,count\nA,8\n"})), 400, "counts.csv does not match"),
        (send(user, zipped(members | {".fairhaven/deposit.json": b"{}"})), 400, "the vault's own"),
        (send(user, zipped({"../outside": b""}), kind="SimpleZip"), 400, "outside its folder"),
        (user.post("/sword2/collection/vault", content="<entry", headers=AS_ENTRY), 400, "not well-formed"),
        (user.post("/sword2/collection/vault", content="x" * 2**21, headers=AS_ENTRY), 413, "MaxUploadSizeExceeded"),
        (user.put("/sword2/collection/vault"), 405, "error/MethodNotAllowed"),
        (user.get("/sword2/container/nonsense"), 404, "not the id"),
    ]

    assert [(answer.status_code, words in answer.text) for answer, _, words in cases] == [
        (each[1], True) for each in cases
    ]
    assert ok(user.get("/api/vault/objects")).json() == []


def test_an_upload_cut_short_is_not_archived(hub, user):
    login = base64.b64encode(f"{user.username}:{user.password}".encode()).decode()
    head = f"POST /sword2/collection/vault HTTP/1.1\r\nHost: hub\r\nAuthorization: Basic {login}\r\n"
    with socket.create_connection(("127.0.0.1", hub.port)) as connection:
        connection.sendall(
            f"{head}Content-Disposition: attachment; filename=a\r\nContent-Length: 9\r\n\r\nhalf".encode()
        )
        connection.shutdown(socket.SHUT_WR)
        assert b" 201 " not in connection.recv(100)

    assert ok(user.get("/api/vault/objects")).json() == []


def test_what_clients_poll_stays_small(user, deposit):
    links = deposit(user, zipped({str(number): b"" for number in range(1001)}), kind="SimpleZip")

    assert user.get(links["statement"]).text.count("<entry>") == 1 + 1000
    assert len(user.get(f"/sword3/objects/{links['id']}").json()["links"]) == 2 + 1000
    assert len(described(user, links)["files"]) == 1001


def test_deposits_at_once_become_one_version_each(hub, user, deposit, tmp_path):
    with ThreadPoolExecutor(6) as pool:
        [*_, links] = pool.map(lambda n: deposit(user, bytes([n]), kind="Binary", name="n", slug="same"), range(6))

    assert sorted(payload(user, links, tmp_path, number + 1)["n"][0] for number in range(6)) == list(range(6))
    stored(hub, links)
