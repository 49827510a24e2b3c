import gzip

import pytest

from connectors.addresses import AddressPolicy
from connectors.errors import AddressRefused, RemoteError, RemoteUnavailable
from connectors.http import Outbound, require_success
from tests.support.loopback import Reply, serve


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1", "0.0.0.0", "224.0.0.1"),
        *("::1", "::", "fe80::1%eth0", "fc00::1", "fec0::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"),
    ],
)
def test_rule_refuses_addresses_that_are_not_public(address):
    assert not AddressPolicy().permits("host.example", address)


def test_rule_permits_public_addresses_and_listed_ones():
    policy = AddressPolicy(["10.0.0.0/8", "Archive.Example"])

    assert policy.permits("host.example", "93.184.216.34")
    assert policy.permits("host.example", "10.9.9.9")
    assert policy.permits("archive.example.", "192.168.0.5")
    assert not policy.permits("host.example", "192.168.0.5")


def test_loopback_is_refused_by_default_before_any_request():
    with serve(lambda _: Reply("secret")) as server, Outbound() as client, pytest.raises(AddressRefused):
        client.request("GET", server.url)

    assert server.requests == []


def test_redirect_is_checked_again():
    with serve(lambda _: Reply("secret")) as inner, serve(lambda _: Reply("", 302, {"Location": inner.url})) as outer:
        with Outbound(["localhost"]) as client, pytest.raises(AddressRefused):
            client.request("GET", outer.url.replace("127.0.0.1", "localhost"))

        assert (len(outer.requests), inner.requests) == (1, [])


def test_credentials_stay_with_their_origin(outbound):
    with serve(lambda _: Reply("ok")) as other, serve(lambda _: Reply("", 302, {"Location": other.url})) as first:
        answer = outbound.request("GET", first.url, headers={"Authorization": "Bearer a"}, credentials={"X-Key": "b"})

    assert answer.text == "ok"
    assert (first.requests[0].headers["Authorization"], first.requests[0].headers["X-Key"]) == ("Bearer a", "b")
    assert not {"Authorization", "X-Key"} & set(other.requests[0].headers)


@pytest.mark.parametrize("url", ["file:///tmp/x", "ftp://127.0.0.1/x", "http://", "no url", "http://127.0.0.1:99999"])
def test_only_http_urls_are_fetched(outbound, url):
    with pytest.raises(AddressRefused):
        outbound.request("GET", url)


def test_size_limit_counts_decompressed_bytes(outbound):
    packed = Reply(gzip.compress(b"0" * 100_000), headers={"Content-Encoding": "gzip"})
    with serve(lambda _: packed) as server:
        assert len(outbound.request("GET", server.url).content) == 100_000
        with pytest.raises(RemoteError, match="larger than the limit"):
            outbound.request("GET", server.url, max_bytes=99_999)


def test_endless_redirects_stop(outbound):
    with serve(lambda _: Reply("", 302, {"Location": "/"})) as server, pytest.raises(RemoteError, match="redirects"):
        outbound.request("GET", server.url)


def test_short_body_and_busy_server_are_worth_retrying(outbound):
    with serve(lambda _: Reply("half", headers={"Content-Length": "99"})) as server, pytest.raises(RemoteUnavailable):
        outbound.request("GET", server.url)
    with serve(lambda _: Reply("", 503, {"Retry-After": "7"})) as server, pytest.raises(RemoteUnavailable) as busy:
        require_success(outbound.request("GET", server.url))

    assert busy.value.retry_after == 7
