"""Requests generated from our OpenAPI document. TEST_FUZZ_EXAMPLES and TEST_FUZZ_SEED make a longer or another run."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.files import new_collection
from tests.support.hubs import ok
from tests.support.outside import tool
from tests.support.publishing import publish

EXAMPLES = os.environ.get("TEST_FUZZ_EXAMPLES", "2")
SEED = os.environ.get("TEST_FUZZ_SEED", "1")
HOOKS = Path(__file__).with_name("schemathesis_hooks.py")
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.fixture(scope="module")
def hub(capped_hub):
    with capped_hub() as running:
        yield running


@pytest.fixture(scope="module")
def document(hub):
    return ok(hub.anonymous.get("/api/schema/openapi.json")).json()


@pytest.fixture(scope="module")
def known(hub):
    """Real values for parameters, so that generated requests get past "not found"."""
    workspace = hub.new_workspace()
    dataset = publish(hub.admin, workspace)
    source = {"name": "source", "protocol": "oai-pmh", "url": hub.url + "/oai"}
    return {
        "layer": ["dataset", "catalog"],
        "child": ["dataset", "distribution"],
        **{name: [dataset.id] for name in ("record_id", "dataset_id", "publication_id")},
        "catalog_id": [dataset.catalog.rpartition("/")[2]],
        "source_id": [ok(hub.admin.post("/api/harvest/sources", json=source)).json()["id"]],
        "user_id": [hub.new_user().id],
        "workspace": [workspace],
        "subject": [dataset.collection],
        "collection": [dataset.collection, new_collection(hub.admin, workspace)],
        "dataset": [dataset.iri],
        "path": ["counts.csv", dataset.collection.rpartition("/")[2] + "/counts.csv"],
        "view": [each["name"] for each in ok(hub.admin.get("/api/views")).json()["views"]],
        "user": [hub.new_user().iri],
        "url": [hub.url + "/oai"],
        "protocol": ["oai-pmh", "fdp", "sword2"],
    }


def operations(document):
    return [(method.upper(), path, each) for path, item in document["paths"].items() for method, each in item.items()]


def fuzz(hub, known, folder, *options):
    lines = [f"[dictionaries.{name}]\nvalues = {json.dumps(values)}" for name, values in known.items()]
    lines += ["[parameters]", *(f'{name} = {{ dictionary = "{name}", probability = 0.8 }}' for name in known)]
    # 502 and 503 are the hub's true answers when it may call nobody, and 507 when a generated quota is full.
    lines += ["[checks.not_a_server_error]", 'expected-statuses = ["2xx", "3xx", "4xx", "502", "503", "507"]']
    (folder / "schemathesis.toml").write_text("\n".join(lines))
    command = [tool("schemathesis", folder="schemathesis"), "run", f"{hub.url}/api/schema/openapi.json"]
    command += ["--url", hub.url, "--max-redirects=0", "--request-timeout=60", "--checks", CHECKS, "--phases=fuzzing"]
    command += ["--max-examples", EXAMPLES, "--seed", SEED, "--generation-database=none", "--no-shrink", "--no-color"]
    command += ["--suppress-health-check=all", "--warnings=off", "--generation-with-security-parameters=false"]
    variables = {"HOME": str(folder), "SCHEMATHESIS_HOOKS": str(HOOKS), "KNOWN_VALUES": json.dumps(known)}
    run = subprocess.run([*command, *options], cwd=folder, env=variables, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return int(re.search(r"Tested: (\d+)", run.stdout)[1])


def test_the_document_says_truly_who_must_sign_in(hub, document):
    wrong = []
    for method, path, operation in operations(document):
        status = hub.anonymous.request(method, re.sub(r"\{\w+\}", "1", path.replace("{layer}", "dataset"))).status_code
        if ({} in operation["security"]) == (status in (401, 403)) and status not in (400, 404, 415):
            wrong.append((method, path, status))
    assert not wrong, str(wrong)


def test_every_json_body_has_its_fields_named(document):
    bodies = {(method, path): each.get("requestBody", {}) for method, path, each in operations(document)}
    schemas = {key: body.get("content", {}).get("application/json", {}).get("schema") for key, body in bodies.items()}
    assert [key for key, schema in schemas.items() if schema and schema.get("additionalProperties") == {}] == []


@pytest.mark.timeout(0 if "TEST_FUZZ_EXAMPLES" in os.environ else 600)
def test_as_nobody(hub, document, known, tmp_path):
    """What needs credentials ends at the 401 that the test above has seen."""
    personal = [each["operationId"] for _, _, each in operations(document) if {} not in each["security"]]
    assert fuzz(hub, known, tmp_path, *(f"--exclude-operation-id={name}" for name in personal)) > 50


@pytest.mark.timeout(0 if "TEST_FUZZ_EXAMPLES" in os.environ else 600)
def test_as_an_administrator(hub, known, tmp_path):
    token = ok(hub.admin.post("/api/tokens", json={"name": "generated requests"})).json()["token"]
    header = ("--header", f"Authorization: Bearer {token}")
    # Deleting comes last, so that the rest finds something to work on.
    assert fuzz(hub, known, tmp_path, *header, "--exclude-method=DELETE") > 150
    assert fuzz(hub, known, tmp_path, *header, "--include-method=DELETE") > 20
    ok(hub.anonymous.get("/api/users/current", headers={"Authorization": f"Bearer {token}"}))
