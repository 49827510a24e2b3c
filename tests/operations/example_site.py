"""A hub with something of everything in it, and what its API answers about that."""

import json
from contextlib import closing

from tests.support import oai, views
from tests.support.files import SHOW_DELETED, below, grant, history, move, new_collection, propfind, put
from tests.support.hubs import Person, ok, wait_for
from tests.support.loopback import serve
from tests.support.metadata import new_site, said, write
from tests.support.preserving import archived, ask
from tests.support.publishing import publish

NOTES = {"plan.txt": b"first plan", "raw/größe 1.csv": b"a,b\n1,2\n", "raw/old.txt": b"to be deleted"}


def fill(hub):
    """Gives the names that `answers` needs, as plain JSON."""
    owner, reader = hub.new_user(canQueryMetadata=True, canAddSharedMetadata=True), hub.new_user()
    workspace = hub.new_workspace(owner)
    notes = new_collection(owner, workspace, NOTES)
    put(owner, below(notes, "plan.txt"), b"second plan")
    ok(owner.delete(below(notes, "raw/old.txt")))
    # The directory is younger than the file that it gets.
    put(owner, below(notes, "later/keep"))
    move(owner, below(notes, "raw/größe 1.csv"), below(notes, "later/größe 1.csv"))
    grant(owner, notes, reader.iri, "Read")
    write(owner, f'<{notes}> rdfs:comment "Field notes on godwits" ; dcat:keyword "waders" .', "PATCH")
    entity = new_site(owner, "Salt marsh")
    dataset = publish(owner, workspace, title="Godwits counted in Fryslân")
    request = archived(owner, ask(owner, dataset))
    with serve(oai.Repository(3).answer) as source:
        oai.harvest(hub, oai.add_source(hub, source.url))
    wait_for(lambda: _all_delivered(hub), "the notifications")
    return {
        "url": hub.url,
        "owner": [owner.username, owner.password],
        "reader": [reader.username, reader.password],
        "token": ok(owner.post("/api/tokens/", json={"name": "script"})).json()["token"],
        "entity": entity,
        "notes": notes.removeprefix(hub.url),
        "dataset": dataset.id,
        "request": request["id"],
        "archived": request["archiveUrl"].rpartition("/")[2],
    }


def answers(hub, names):
    """By subject, as plain JSON that does not depend on the hub's address."""
    with closing(Person(hub.url, *names["owner"])) as owner, closing(Person(hub.url, *names["reader"])) as reader:
        found = _repository(hub, owner, reader, names) | _published(hub, owner, names)
    return json.loads(json.dumps(found).replace(hub.url, "HUB").replace(names["url"], "HUB"))


def _repository(hub, owner, reader, names):
    notes, token = hub.url + names["notes"], {"Authorization": f"Bearer {names['token']}"}
    folders = (notes, below(notes, "raw"), below(notes, "later"))
    return {
        "accounts": _json(hub.admin, "/api/users/"),
        "token": ok(hub.anonymous.get("/api/users/current", headers=token)).json(),
        "workspaces": _json(owner, "/api/workspaces/"),
        "grants": [propfind(reader, f"{hub.url}/api/webdav/"), reader.put(below(notes, "x"), content=b"x").status_code],
        "tree": [propfind(owner, each, headers=SHOW_DELETED) for each in folders],
        "versions": [each.decode() for each in history(owner, below(notes, "plan.txt"))],
        "metadata": [_sorted(said(owner, each)) for each in (notes, names["entity"])],
        "file search": [sorted(views.found_files(owner, each)) for each in ("plan", "GRÖßE", "godwits")],
        "sparql": [views.selected(owner, pattern) for pattern in ("?s rdfs:label ?v", "?s rdfs:comment ?v")],
    }


def _published(hub, owner, names):
    dataset, stored = names["dataset"], names["archived"]
    record = ok(hub.anonymous.get(f"/fdp/dataset/{dataset}", headers={"Accept": "application/n-triples"}))
    searches = (_json(hub.anonymous, f"/api/datasets?q={each}")["results"] for each in ("fryslan+count", "survey"))
    said_of_it = (line for line in record.text.splitlines() if line.startswith(f"<{record.url}>") and "_:" not in line)
    # A hub that starts at another address redates its records, so that harvesters fetch the new links.
    del (publication := _json(owner, f"/api/publications/{dataset}"))["dateModified"]
    return {
        "publication": publication,
        "record": sorted(line for line in said_of_it if "#metadataModified>" not in line),
        "download": ok(hub.anonymous.get(f"/datasets/{dataset}/files/counts.csv")).text,
        "dataset search": [sorted(each["title"] for each in results) for results in searches],
        "oai": sorted(oai.ask(hub, "ListIdentifiers", metadataPrefix="oai_dc").identifiers),
        "preservation": _json(owner, f"/api/preservation/requests/{names['request']}"),
        "vault": _json(hub.admin, f"/api/vault/objects/{stored}"),
        "archived file": ok(hub.anonymous.get(f"/vault/{stored}/files/data/counts.csv")).text,
    }


def _all_delivered(hub):
    return all(each["status"] != "pending" for each in _json(hub.admin, "/api/preservation/outbox"))


def _json(client, path):
    return ok(client.get(path)).json()


def _sorted(values):
    return {name: sorted(each) for name, each in values.items()}
