"""Run by the Python that has `sword2` and `sword3client`: drives a hub, and prints what it saw as JSON."""

import base64
import hashlib
import io
import json
import sys
from pathlib import Path


def with_sword2(url, username, password, bag):
    from sword2 import Connection, Entry
    from sword2.http_layer import HttpLib2Layer

    client = Connection(
        f"{url}/sword2/servicedocument", user_name=username, user_pass=password, http_impl=HttpLib2Layer(None)
    )
    client.get_service_document()
    collection = client.sd.workspaces[0][1][0].href
    as_bag = {
        "mimetype": "application/zip",
        "filename": "bag.zip",
        "packaging": "http://purl.org/net/sword/package/BagIt",
    }
    whole = client.create(col_iri=collection, payload=bag, **as_bag)
    replaced = client.update_files_for_resource(payload=bag, edit_media_iri=whole.edit_media, **as_bag)
    draft = client.create(
        col_iri=collection, metadata_entry=Entry(title="Steps", dcterms_creator="Example"), in_progress=True
    )
    added = client.add_file_to_resource(draft.edit_media, b"text", "a b.txt", mimetype="text/plain")
    before = client.get_atom_sword_statement(draft.atom_statement_iri)
    completed = client.complete_deposit(se_iri=draft.se_iri)
    after = client.get_atom_sword_statement(draft.atom_statement_iri)
    receipt = client.get_deposit_receipt(draft.edit)
    return {
        "valid": [client.sd.valid, whole.valid, receipt.valid, after.valid],
        "codes": [
            each.code for each in (whole, replaced, draft, added, completed, client.delete_container(draft.edit))
        ],
        "states": [each.states[0][0].rpartition("/")[2] for each in (before, after)],
        "files": [each.cont_iri.rpartition("/")[2] for each in after.resources[len(after.original_deposits) :]],
        "creator": receipt.metadata["dcterms_creator"],
        "page": whole.alternate,
    }


def with_sword3client(url, username, password, bag):
    from sword3client import SWORD3Client
    from sword3client.connection.connection_requests import RequestsHttpLayer
    from sword3common import Metadata, exceptions

    def digest(content):
        return {"SHA-256": base64.b64encode(hashlib.sha256(content).digest()).decode()}

    # Its HTTP layer never uses the `auth` that it is given.
    login = base64.b64encode(f"{username}:{password}".encode()).decode()
    client = SWORD3Client(RequestsHttpLayer(headers={"Authorization": f"Basic {login}"}))
    service = client.get_service(f"{url}/.well-known/swordv3")
    as_bag = {"content_type": "application/zip", "packaging": "http://purl.org/net/sword/3.0/package/SWORDBagIt"}
    whole = client.create_object_with_package(service, io.BytesIO(bag), "bag.zip", digest(bag), **as_bag)
    metadata = Metadata()
    metadata.add_dc_field("title", "Steps")
    draft = client.create_object_with_metadata(service, metadata, in_progress=True).status_document
    added = client.add_binary(draft, io.BytesIO(b"text"), "a.txt", digest(b"text"))
    client.replace_file(added.location, io.BytesIO(b"more"), "text/plain", digest(b"more"))
    with client.get_file(added.location) as stream:
        content = stream.read().decode()
    title = client.get_metadata(draft).get_dcterms_field("title")
    client.replace_metadata(draft, metadata)
    client.replace_object_with_package(draft, io.BytesIO(bag), "bag.zip", digest(bag), **as_bag)
    last = client.get_object(draft)
    refusals = []
    for refused in (
        lambda: client.create_object_with_binary(service, io.BytesIO(b"x"), "x", digest(b"y")),
        lambda: client.create_object_with_package(service, io.BytesIO(b"x"), "x", digest(b"x"), **as_bag),
        lambda: client.create_object_with_package(service, io.BytesIO(b"x"), "x", digest(b"x"), packaging="urn:other"),
        lambda: client.delete_object(draft) and client.get_object(draft),
    ):
        try:
            refused()
        except exceptions.SwordException as error:
            # It cannot read an error document that has the timestamp which the schema requires.
            refusals.append(json.loads(error.response.body)["@type"])
    states = [each.data["state"][0] for each in (whole.status_document, draft, last)]
    return {"states": states, "content": content, "title": title, "refusals": refusals}


if __name__ == "__main__":
    print(json.dumps(globals()[f"with_{sys.argv[1]}"](*sys.argv[2:5], Path(sys.argv[5]).read_bytes())))
