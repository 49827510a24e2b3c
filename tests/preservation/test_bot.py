"""Rules, routing, and the bot's state table."""

import io
import zipfile

import pytest

from connectors import bags
from connectors.sword.client import Upload
from tests.support.archives import Refuse
from tests.support.hubs import ok
from tests.support.loopback import Reply
from tests.support.preserving import payload, stored_files
from tests.support.repositories import CC_BY, FILES, require_coar_notify

CC0 = "http://creativecommons.org/publicdomain/zero/1.0/legalcode"


def scratch(stepped, case):
    return stepped.settings.data / "preservation" / case.shown["id"]


def during(server, method, path, action):
    """Run `action` once, while a loopback archive or repository is handling such a request."""
    handle = server.route

    def handle_after(request):
        if request.method == method and path in request.path:
            server.route = handle
            action()
        return handle(request)

    server.route = handle_after


def test_a_strangers_dataset_is_archived_and_announced(stepped, offered, tmp_path):
    case = offered()
    case.peer.send(case.offer)
    stepped.run()

    assert (case.state, case.replies) == ("done", ["Accept", "Announce"])
    for reply in case.peer.notifications:
        require_coar_notify(reply)
    assert case.last["object"]["subject"] == case.offer["object"]["id"]
    assert payload(stored_files(stepped.anonymous, case.last["object"]["object"], tmp_path)) == FILES
    assert not scratch(stepped, case).exists()
    ok(case.retry(), 409)


@pytest.mark.parametrize("kind", ["dans", "dataverse", "dspace", "sword3"])
def test_each_dialect_is_announced_only_in_its_final_state(stepped, peer, offered, new_archive, kind):
    archive = new_archive(kind, options={"part_size": 4000})
    archive.polls_until_final = 1000
    stepped.change_peer(peer, archive=archive.name)
    case = offered()
    stepped.turn(2)
    assert (case.state, case.replies) == ("awaiting", ["Accept"])

    archive.polls_until_final = 0
    stepped.run()
    [item] = archive.archived
    assert case.last["object"]["object"] == item.uri


def test_a_second_offer_quotes_the_first_deposit(stepped, peer, offered, new_archive):
    archive, page = new_archive("dans"), peer.add()
    stepped.change_peer(peer, archive=archive.name)
    for _ in "12":
        offered(page)
        stepped.run()

    first, second = archive.archived
    assert f"Is-Version-Of: urn:uuid:{first.id}".encode() in zipfile.ZipFile(io.BytesIO(second.zip)).read(
        "bag/bag-info.txt"
    )


@pytest.mark.parametrize(
    ("rules", "replies", "words"),
    [
        ({"hosts": ["example.org"]}, ["Reject"], "not on a host"),
        ({"licenses": ["CC0-1.0"]}, ["TentativeReject"], "Attribution"),
        ({"maxBytes": 20}, ["Reject"], "32 bytes"),
        (
            {"licenses": ["CC0-1.0", "http://creativecommons.org/licenses/by/4.0"], "maxBytes": 32},
            ["Accept", "Announce"],
            "",
        ),
    ],
)
def test_acceptance_rules(stepped, peer, offered, rules, replies, words):
    stepped.change_peer(peer, **rules)
    case = offered()
    stepped.run()

    assert case.replies == replies
    assert words in case.last.get("summary", "")
    require_coar_notify(case.last)


def test_an_offer_for_another_service_is_flagged(stepped, peer, offered):
    case = offered(offer=peer.offer() | {"type": ["Offer", "coar-notify:ReviewAction"]})
    stepped.run()
    assert (case.state, case.replies) == ("flagged", ["Flag"])
    require_coar_notify(case.last)


@pytest.mark.parametrize("allowed", [False, True])
def test_metadata_alone_is_archived_only_by_rule(stepped, peer, offered, allowed):
    stepped.change_peer(peer, allowMetadataOnly=allowed)
    case = offered(peer.add({}))
    stepped.run()
    assert case.replies == ["Accept", "Announce" if allowed else "Reject"]


def test_the_first_route_that_applies_chooses_the_archives(stepped, peer, offered, new_archive):
    bagpack = new_archive(bagProfile="bagpack")
    routes = [
        {"minBytes": 100, "archives": [bagpack.name]},
        {"licenses": ["CC0-1.0"], "archives": [bagpack.name, "vault"]},
    ]
    stepped.change_peer(peer, routes=routes)
    cases = [offered(peer.add({"a": bytes(100)})), offered(peer.add(license=CC0)), offered(peer.add(license=CC_BY))]
    stepped.run()

    routed = [[(each["archive"], each["status"]) for each in case.shown["deposits"]] for case in cases]
    assert routed == [[(name, "archived") for name in x] for x in ([bagpack.name], [bagpack.name, "vault"], ["vault"])]
    assert cases[1].replies == ["Accept", "Announce"]
    assert f"{stepped.url}/vault/" in cases[1].last["summary"]
    assert "bag/metadata/datacite.xml" in zipfile.ZipFile(io.BytesIO(bagpack.archived[0].zip)).namelist()


def test_restricted_data_skips_an_archive_that_may_publish_it(stepped, peer, offered, archive):
    def restricted():
        offer = peer.offer()
        offer["object"]["sorg:conditionsOfAccess"] = "restricted"
        case = offered(offer=offer)
        stepped.run()
        return case

    assert restricted().replies == ["Reject"]
    stepped.change_peer(peer, archives=[archive.name, "vault"])
    assert not stepped.anonymous.get(restricted().last["object"]["object"] + "/bag.zip").is_success
    assert not archive.items


def test_a_bag_that_lacks_a_required_field_is_refused_by_name(stepped, peer, offered, new_archive):
    stepped.change_peer(peer, archive=new_archive("dans").name)
    case = offered(peer.add(license=None))
    stepped.run()
    assert (case.state, case.replies) == ("failed", ["Accept", "Reject"])
    assert "licen" in case.last["summary"]


def test_a_failed_step_is_shown_and_can_be_retried(stepped, offered, archive):
    archive.verdict = "The bag smells."
    case = offered()
    stepped.run()
    [failed] = [each for each in case.shown["steps"] if each["status"] == "failed"]
    assert "The bag smells." in failed["note"] and "The bag smells." in case.last["summary"]

    archive.verdict = None
    ok(case.retry(), 202)
    stepped.run()
    assert (case.replies, len(archive.archived)) == (["Accept", "Reject", "Announce"], 1)


def test_one_failed_archive_of_two_is_reported_and_retried_alone(stepped, peer, offered, archive):
    stepped.change_peer(peer, archives=[archive.name, "vault"])
    archive.faults.append(("POST", 400))
    case = offered()
    stepped.run()
    assert f"Not archived in {archive.name}" in case.last["summary"]

    ok(case.retry(), 202)
    stepped.run()
    assert (case.state, case.replies, len(archive.archived)) == ("done", ["Accept", "Announce"], 1)


@pytest.mark.parametrize(
    ("where", "method", "path", "cancelled"),
    [
        ("peer", "GET", "/meta", True),
        ("peer", "GET", "/files/", True),
        ("archive", "GET", "/servicedocument", True),
        ("archive", "POST", "/collection", False),
        ("archive", "GET", "/statement", False),
    ],
    ids=["evaluating", "harvesting", "depositing", "after the last byte", "awaiting"],
)
def test_undo_races(stepped, peer, offered, archive, where, method, path, cancelled):
    stepped.change_peer(peer, licenses=[CC_BY])
    case = offered()
    during(peer if where == "peer" else archive, method, path, case.undo)
    stepped.run()

    assert (case.state, len(archive.items)) == (("cancelled", 0) if cancelled else ("done", 1))
    assert case.replies == ([] if path == "/meta" else ["Accept"] if cancelled else ["Accept", "Announce"])
    assert not scratch(stepped, case).exists()


def test_undo_while_packaging(stepped, offered, archive, monkeypatch):
    case, validate = offered(), bags.validate_bag
    monkeypatch.setattr(bags, "validate_bag", lambda *arguments: case.undo() or validate(*arguments))
    stepped.run()
    assert (case.state, archive.requests, scratch(stepped, case).exists()) == ("cancelled", [], False)


@pytest.mark.parametrize("to_vault", [False, True])
def test_undo_just_before_the_last_byte(stepped, peer, offered, archive, monkeypatch, to_vault):
    stepped.change_peer(peer, archive="vault" if to_vault else archive.name)
    case, chunks, objects = offered(), Upload.__iter__, stepped.admin.get("/api/vault/objects").json()

    def undone_at_the_end(upload):
        yield from chunks(upload)
        case.undo()

    monkeypatch.setattr(Upload, "__iter__", undone_at_the_end)
    stepped.run()
    assert (case.state, archive.items, stepped.admin.get("/api/vault/objects").json()) == ("cancelled", {}, objects)


def test_undo_removes_the_draft(stepped, peer, offered, new_archive):
    archive = new_archive("dataverse")
    stepped.change_peer(peer, archive=archive.name)
    case = offered()
    during(archive, "POST", "/media", case.undo)
    stepped.run()
    assert (case.state, archive.items) == ("cancelled", {})


def test_a_late_undo_counts_if_the_archive_then_turns_the_upload_away(stepped, offered, archive):
    def undo_and_turn_away():
        case.undo()
        raise Refuse(503, "Busy")

    case = offered()
    during(archive, "POST", "/collection", undo_and_turn_away)
    stepped.run()
    assert (case.state, archive.items) == ("cancelled", {})


def test_undo_is_remembered_and_only_its_senders_counts(stepped, peer, new_peer, offered):
    early, other = peer.offer(), new_peer()
    peer.send(peer.undo(early))
    cases = [offered(offer=early), offered()]
    other.send(other.undo(cases[1].offer))
    stepped.run()
    assert [case.state for case in cases] == ["cancelled", "done"]


def test_removing_a_peer_cancels_its_offers(stepped, peer, offered):
    case = offered()
    ok(stepped.admin.delete(f"/api/peers/{peer.key}"))
    stepped.run()
    assert (case.state, peer.requests) == ("cancelled", [])


def test_replies_wait_their_turn_and_a_refused_one_can_be_resent(stepped, peer, offered):
    peer.pages["/inbox/"] = Reply(status=503)
    case = offered()
    stepped.turn(3)
    assert [(each["type"], bool(each["attempts"])) for each in case.shown["replies"]] == [
        ("Accept", True),
        ("Announce", False),
    ]

    peer.pages["/inbox/"] = Reply(status=401)
    stepped.run()
    peer.pages["/inbox/"] = peer.take
    for each in case.shown["replies"]:
        assert each["status"] == "failed"
        ok(stepped.admin.post(f"/api/preservation/outbox/{each['number']}/resend"), 202)
    stepped.run()
    assert case.replies == ["Accept", "Announce"]


def test_what_an_archive_did_not_take_as_meant_is_announced(stepped, peer, offered, new_archive):
    stepped.change_peer(peer, archive=new_archive("dataverse").name)
    case = offered(peer.add(license="https://example.org/house-terms"))
    stepped.run()
    assert (case.replies[-1], "no standard licence" in case.last["summary"]) == ("Announce", True)
