"""Other people's notifications, other spellings of ours, and the sender's side of the protocol."""

import json

import pytest
import rdflib

from connectors import rdf
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.ldn import sending
from connectors.ldn.contexts import CONTEXTS
from connectors.ldn.reading import Notification
from tests.support.hubs import ok
from tests.support.loopback import Reply
from tests.support.outside import sample
from tests.support.preserving import ask, current
from tests.support.publishing import publish
from tests.support.repositories import activity
from tests.support.stepped import notify

INBOX = "http://www.w3.org/ns/ldp#inbox"
EN = "event-notifications/example_"


def recorded(name):
    return sample(f"preservation/notifications/{name}.jsonld").read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "ddps/reject-malformed",
        *(f"ldn-suite/{x}" for x in ("compacted-announce", "compacted-citation", "expanded-comment", "expanded-rsvp")),
    ],
)
def test_samples_outside_the_profile_are_refused(stepped, peer, name):
    assert "/inbox/constraints#" in ok(notify(stepped.anonymous, peer.token, recorded(name)), 400).json()["type"]


@pytest.mark.parametrize(
    ("sender", "names", "replies"),
    [
        ("https://b2share.eudat.eu", ["ddps/offer"], ["Reject"]),
        ("https://b2share.eudat.eu", ["ddps/offer", "ddps/undo"], []),
        ("https://b2share.eudat.eu", ["ddps/undo", "ddps/offer"], []),
        ("https://acme.org/profile/card#us", [f"{EN}rr_dn_sn_request"], ["Reject"]),
        ("https://acme.org/system", [f"{EN}rr_dn_sn_request", f"{EN}rr_dn_sn_cancel"], []),
        ("https://acme.org/system", [f"{EN}ow_dn_sn"], []),
        ("https://data.archive.xyz.net/", [f"{EN}rr_sn_sn_request"], ["Flag"]),
    ],
)
def test_sample_requests(stepped, new_peer, sender, names, replies):
    """Their hosts are not the registered ones, so nothing is fetched; replies go to the registered inbox."""
    peer = new_peer(id=sender)
    for name in names:
        peer.send(recorded(name))
    stepped.run()

    assert [Notification(json.dumps(each).encode()).activity().kind for each in peer.notifications] == replies


@pytest.mark.parametrize(
    ("bot_id", "statuses", "archive_url"),
    [
        (
            "https://archivalbot.data-stations.nl/",
            {"ddps/accept": "in_progress", "ddps/announce": "archived"},
            "https://www.persistent-identifier.nl/urn:nbn:nl:ui:13-wk-epni",
        ),
        (
            "https://data.archive.xyz.net/",
            {f"{EN}rr_dn_sn_acknowledge": "in_progress", f"{EN}rr_dn_sn_response": "archived"},
            "https://data.archive.xyz.net/data/memento/21daF1921",
        ),
        ("https://data.archive.xyz.net/", {f"{EN}rr_dn_sn_response_reject": "rejected"}, None),
    ],
)
def test_sample_replies(stepped, new_peer, bot_id, statuses, archive_url):
    documents = {name: recorded(name).decode() for name in statuses}
    bot, dataset = new_peer(id=bot_id), publish(stepped.admin, stepped.new_workspace())
    request = ask(stepped.admin, dataset, bot=bot_id)

    for name, text in documents.items():
        theirs = json.loads(text)
        bot.send(
            text.replace(theirs["inReplyTo"], request["activity"]).replace(theirs["context"], dataset.iri).encode()
        )
        assert current(stepped.admin, request)["status"] == statuses[name]
    assert current(stepped.admin, request)["archiveUrl"] == archive_url


def test_our_contexts_give_the_graph_that_the_real_ones_give():
    def real(name):
        return json.loads(sample(f"preservation/contexts/{name}").read_bytes())["@context"]

    contexts = {
        "https://www.w3.org/ns/activitystreams": real("activitystreams.jsonld"),
        "https://purl.org/coar/notify": real("coar-notify-0.9.0.json"),
    }
    for name in ("ddps/offer", "ddps/accept", "ddps/announce", f"{EN}rr_dn_sn_response"):
        theirs, ours = (set(rdf.parse(recorded(name), rdf.JSON_LD, contexts=each)) for each in (contexts, CONTEXTS))
        assert ours == theirs


def test_every_spelling_of_an_announce_means_the_same():
    memento = "http://www.iana.org/assignments/relation/memento"
    bare = {"subject": "https://a.example/1", "relationship": memento, "object": "https://b.example/2"}
    prefixed = {f"as:{key}": value for key, value in bare.items()}
    announce = activity("Announce", "https://b.example", inReplyTo="urn:x:offer")
    spellings = [announce | {"object": {"id": "urn:x:r", **keys}} for keys in (bare, prefixed, bare | prefixed)]
    spellings.append(spellings[1] | {"@context": [announce["@context"][0], "https://purl.org/coar/notify"]})
    documents = [json.dumps(each).encode() for each in spellings]
    flattened = rdf.to_graph(Notification(documents[0]).triples).serialize(format="json-ld").encode()

    [read] = {Notification(each).activity() for each in (*documents, b"\xef\xbb\xbf" + documents[0], flattened)}

    assert (read.about, read.memento.copy, read.origin.inbox) == (
        "urn:x:offer",
        bare["object"],
        "https://b.example/inbox/",
    )


@pytest.mark.parametrize(
    ("fragment", "answer"),
    [
        ("", Reply(headers={"Link": f'</inbox/>; rel="{INBOX}"'})),
        ("", Reply(f"<> <{INBOX}> </inbox/> .", headers={"Content-Type": "text/turtle"})),
        ("", Reply(f'<link rel="{INBOX}" href="/inbox/">', headers={"Content-Type": "text/html"})),
        (
            "#it",
            Reply(
                '{"@context": "http://www.w3.org/ns/ldp", "@id": "#it", "inbox": "/inbox/"}',
                headers={"Content-Type": "application/ld+json", "Link": f'</wrong>; rel="{INBOX}"'},
            ),
        ),
    ],
)
def test_sender_discovers_the_inbox(stepped, peer, fragment, answer):
    peer.pages["/thing"] = lambda request: Reply(status=405) if request.method == "HEAD" else answer
    assert sending.discover_inbox(stepped.hub.outbound, f"{peer.url}/thing{fragment}") == f"{peer.url}/inbox/"


def test_sender_posts_valid_json_ld_with_the_token_that_it_was_given(stepped, peer, offered):
    stepped.change_peer(peer, outboundToken="theirs")
    offered(offer=peer.offer() | {"object": "https://example.org/elsewhere"})
    stepped.run()

    [post] = peer.requests
    assert post.headers["Content-Type"] == 'application/ld+json; profile="https://www.eventnotifications.net"'
    assert post.headers["Authorization"] == "Bearer theirs"
    document = json.loads(post.body)
    document["@context"] = [CONTEXTS[each] for each in document["@context"]]
    graph = rdflib.Graph().parse(data=json.dumps(document), format="json-ld")
    assert graph.value(rdflib.URIRef(document["id"]), rdflib.RDF.type).endswith("#Reject")


@pytest.mark.parametrize(("status", "passes"), [(429, True), (501, True), (400, False), (302, False)])
def test_sender_tells_an_outage_from_a_refusal(stepped, peer, status, passes):
    peer.pages["/inbox/"] = Reply('{"detail": "Because."}', status, {"Location": "/elsewhere"})
    with pytest.raises(RemoteError, match="Because") as raised:
        sending.send(stepped.hub.outbound, f"{peer.url}/inbox/", b"{}", {})
    assert isinstance(raised.value, RemoteUnavailable) is passes
