"""Seeded requests for what the OpenAPI document leaves out: WebDAV, and the pages."""

import re
from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from litestar.routes import HTTPRoute

from app.web.application import routed_app
from tests.support.files import new_collection

METHODS = ["GET", "HEAD", "PUT", "POST", "DELETE", "MKCOL", "COPY", "MOVE", "PROPFIND", "PROPPATCH", "LOCK", "UNLOCK"]
PATHS = [
    "",
    "/",
    "/d",
    "/d/",
    "/d/f",
    "/d/f/x",
    "/new",
    "/%00",
    "/%ff",
    "/%2e%2e",
    "/a%2Fb",
    "//",
    "/d/f?version=%C2%B2",
]
VALUES = [
    "",
    "0",
    "1",
    "-1",
    "9" * 5000,
    "²",
    "infinity",
    "on",
    "T",
    "*",
    "(<a>)",
    "<",
    "Second-²",
    "http://[",
    "bytes=1-",
]
HEADERS = [
    "Depth",
    "Destination",
    "Overwrite",
    "If",
    "If-Match",
    "If-None-Match",
    "If-Modified-Since",
    "Range",
    "If-Range",
    "Lock-Token",
    "Timeout",
    "Version",
    "Owner",
    "Show-Deleted",
    "Content-Type",
    "Content-Range",
    "Content-MD5",
    "Repr-Digest",
    "X-OC-Mtime",
    "Accept",
    "Cookie",
    "Origin",
]
BODIES = [
    b"",
    b"\xff\0",
    b"<propfind><prop><a/></prop></propfind>",
    b"<lockinfo><lockscope><shared/></lockscope></lockinfo>",
    b"<propertyupdate><set><prop><a xmlns='%'>x</a></prop></set></propertyupdate>",
    *(
        b"action=" + each
        for each in (b"revert&version=99999999999999999999", b"undelete", b"set_permission&access=%00")
    ),
]
ODD = ["1", "9" * 30, "\0", "é²"]


@pytest.fixture(scope="module")
def hub(capped_hub):
    with capped_hub() as running:
        yield running


@pytest.fixture(scope="module")
def folder(hub):
    return new_collection(hub.admin, hub.new_workspace(), {"d/f": b"content"})


@settings(max_examples=300)
@given(data=st.data())
def test_webdav(hub, folder, data):
    method, path, body = (data.draw(st.sampled_from(each)) for each in (METHODS, PATHS, BODIES))
    values = st.sampled_from([*VALUES, "application/x-www-form-urlencoded", *(folder + each for each in PATHS)])
    headers = data.draw(st.dictionaries(st.sampled_from(HEADERS), values.map(str.encode), max_size=3))
    if method == "DELETE" and not path.strip("/"):
        path = "/new"
    assert hub.admin.request(method, folder + path, headers=headers, content=body).status_code != 500


def test_pages(hub, site):
    failed, asked = [], 0
    for route in routed_app(site).routes:
        for method, (handler, _) in route.route_handler_map.items() if isinstance(route, HTTPRoute) else ():
            if method not in ("GET", "POST") or handler.resolve_include_in_schema():
                continue
            for value in ODD if "{" in route.path_format else ODD[1:3]:
                path = re.sub(r"\{\w+\}", quote(value), route.path_format)
                query = dict.fromkeys([*handler.parsed_fn_signature.parameters, "q", "page"], value)
                asked += 1
                if hub.admin.request(method, path, params=query, headers={"Accept": "text/html"}).status_code == 500:
                    failed.append((method, path, value))
    assert asked > 50
    assert not failed, str(failed)


def test_a_wrong_field_named_like_a_dependency_is_the_requests_fault(hub):
    refusal = hub.admin.patch(
        "/api/workspaces/users", json={"workspace": hub.new_workspace(), "user": 1, "role": "Member"}
    )
    assert (refusal.status_code, refusal.json()["message"]) == (400, "Expected `str`, got `int` - at `$.user`")
