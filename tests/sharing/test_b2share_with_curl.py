"""B2SHARE's publication workflow, with curl, against a real server."""

import hashlib
import json
import subprocess

import jsonschema

from tests.support.hubs import ok, unique
from tests.support.outside import tool


def curl(url, *options):
    command = [tool("curl"), "-q", "--noproxy", "*", "-sS", "-w", "\n%{http_code}", *options, url]
    body, _, status = subprocess.run(command, capture_output=True, text=True, check=True).stdout.rpartition("\n")
    return int(status), json.loads(body) if body else None


def patch(url, *operations):
    return curl(url, "-X", "PATCH", "-H", "Content-Type:application/json-patch+json", "-d", json.dumps(operations))


def test_the_documented_workflow(start_hub, tmp_path):
    hub = start_hub(access_log=True)
    user = hub.admin
    hub.new_workspace()
    token = ok(user.post("/api/tokens/", json={"name": "b2share"})).json()["token"]
    name, title, access = unique("Community "), unique("TestRest"), f"access_token={token}"
    ok(user.post("/api/catalogs/", json={"title": name}))
    content = bytes(range(256)) * 50_000
    (tmp_path / "upload").write_bytes(content)

    communities = curl(f"{hub.url}/api/communities/?{access}")[1]["hits"]["hits"]
    community = next(each["id"] for each in communities if each["name"] == name)
    schemas = curl(f"{hub.url}/api/communities/{community}/schemas/last?{access}")[1]
    jsonschema.Draft4Validator.check_schema(schemas["json_schema"])

    metadata = {"titles": [{"title": title}], "community": community, "open_access": True, "community_specific": {}}
    posting = "-H", "Content-Type:application/json", "-d", json.dumps(metadata), "-X", "POST"
    status, draft = curl(f"{hub.url}/api/records/?{access}", *posting)
    assert (status, draft["metadata"]["publication_state"]) == (201, "draft")
    jsonschema.validate(draft["metadata"], schemas["draft_json_schema"])
    links = draft["links"]

    putting = "-X", "PUT", "-H", "Accept:application/json", "-H", "Content-Type:application/octet-stream"
    for key in ("all%20bytes.bin", "mistake.txt"):
        status, stored = curl(f"{links['files']}/{key}?{access}", *putting, "--data-binary", f"@{tmp_path}/upload")
        assert (status, stored["checksum"]) == (200, f"md5:{hashlib.md5(content).hexdigest()}")
    assert curl(f"{links['files']}/mistake.txt?{access}", "-X", "DELETE")[0] == 204
    assert [each["key"] for each in curl(f"{links['files']}?{access}")[1]["contents"]] == ["all bytes.bin"]

    keywords = {"op": "add", "path": "/keywords", "value": ["keyword1", "keyword2"]}
    assert patch(f"{links['self']}?{access}", keywords)[1]["metadata"]["keywords"] == keywords["value"]
    assert [each["id"] for each in curl(f"{hub.url}/api/records/?drafts&{access}")[1]["hits"]["hits"]] == [draft["id"]]
    assert curl(f"{hub.url}/api/records/?q={title}")[1]["hits"]["total"] == 0

    submit = {"op": "add", "path": "/publication_state", "value": "submitted"}
    status, published = patch(f"{links['self']}?{access}", submit)
    assert (status, published["metadata"]["publication_state"]) == (200, "published")
    jsonschema.validate(published["metadata"], schemas["json_schema"])

    for query in (f"q={title}&page=1&size=10&sort=mostrecent", f"q=community:{community}?{access}"):
        found = curl(f"{hub.url}/api/records/?{query}")[1]
        assert [each["id"] for each in found["hits"]["hits"]] == [draft["id"]] and token not in json.dumps(found)
    assert ok(hub.anonymous.get(curl(links["publication"])[1]["files"][0]["links"]["self"])).content == content
    assert title in ok(hub.anonymous.get(f"/fdp/dataset/{draft['id']}")).text
    assert curl(f"{links['files']}/late.txt?{access}", *putting, "-d", "late")[0] == 403

    assert curl(f"{hub.url}/api/records/none?{access}")[0] == 404
    assert curl(f"{hub.url}/api/records/?drafts&{access}x")[0] == 401
    assert curl(f"{hub.url}/api/users/current?{access}")[0] == 401
    hub.stop()
    assert "/api/files" in hub.log.read_text()
    for path in (hub.log, *(hub.data / "audit").rglob("*"), *(hub.data / "log").rglob("*")):
        assert path.is_dir() or token.encode() not in path.read_bytes(), path
