import base64
import hashlib
import json
import subprocess
from pathlib import Path

import jsonschema
import pytest

from tests.support.bags import make_bag
from tests.support.hubs import ok
from tests.support.outside import sample, tool


@pytest.fixture
def drive(hub, user, tmp_path):
    def driven(client, profile):
        python, script = tool("python", folder="sword-clients"), Path(__file__).with_name("other_clients.py")
        arguments = [client, hub.url, user.username, user.password, make_bag(tmp_path / "b.zip", profile=profile).path]
        done = subprocess.run([python, script, *arguments], capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == 0, done.stderr[-3000:]
        return json.loads(done.stdout.splitlines()[-1])

    return driven


def test_sword2(drive, hub):
    seen = drive("sword2", "bagit")

    assert ok(hub.anonymous.get(seen.pop("page"), headers={"Accept": "application/json"})).json()["head"] == 2
    assert seen == {
        "valid": [True] * 4,
        "codes": [201, 204, 201, 201, 200, 204],
        "states": ["inProgress", "archived"],
        "files": ["a%20b.txt"],
        "creator": ["Example"],
    }


def test_sword3client(drive):
    seen = drive("sword3client", "swordbagit")

    assert [each["@id"].rpartition("/")[2] for each in seen["states"]] == ["ingested", "inProgress", "ingested"]
    assert (seen["content"], seen["title"], seen["states"][2]["description"]) == (
        "more",
        "Steps",
        "Archived as version 4.",
    )
    assert seen["refusals"] == ["DigestMismatch", "ContentMalformed", "PackagingFormatNotAcceptable", "NotFound"]


def post3(user, content, digest=None, **headers):
    stated = {"Digest": f"SHA-256={digest or base64.b64encode(hashlib.sha256(content).digest()).decode()}"}
    return user.post(
        "/sword3/service", content=content, headers=stated | {"Content-Disposition": "attachment; filename=a"} | headers
    )


def test_sword3_documents_fit_the_schemas(user):
    schemas = sample("preservation/sword3")
    status = ok(post3(user, b"x"), 201).json()
    documents = {
        "service-document": user.get("/sword3/service").json(),
        "status": status,
        "metadata": user.get(status["metadata"]["@id"]).json(),
        "error": post3(user, b"x", "wrong").json(),
    }

    for name, document in documents.items():
        jsonschema.validate(document, json.loads((schemas / f"{name}.schema.json").read_bytes()))


def test_sword3_in_steps_with_the_digest_of_the_standards_examples(user):
    digest = base64.b64encode(hashlib.sha256(b"x").hexdigest().encode()).decode()
    url = ok(post3(user, b"x", digest, **{"In-Progress": "true"}), 201).headers["Location"]

    ok(user.post(url, headers={"In-Progress": "false"}), 204)

    assert user.get(url).json()["state"][0]["@id"].endswith("/ingested")


@pytest.mark.parametrize(
    ("headers", "status", "name"),
    [
        ({"Digest": ""}, 400, "BadRequest"),
        ({"On-Behalf-Of": "other"}, 412, "OnBehalfOfNotAllowed"),
        ({"Content-Disposition": "attachment; by-reference=true"}, 412, "ByReferenceNotAllowed"),
        ({"Content-Disposition": "attachment; metadata=true"}, 400, "ContentMalformed"),
        (
            {"Content-Disposition": "attachment; metadata=true", "Metadata-Format": "x"},
            415,
            "MetadataFormatNotAcceptable",
        ),
    ],
)
def test_sword3_errors(headers, status, name, hub):
    assert ok(post3(hub.admin, b"[", **headers), status).json()["@type"] == name
