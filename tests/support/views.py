"""Views, search and SPARQL in a line."""

from dataclasses import replace

from sqlmodel import select

from app.accounts.tables import Account
from app.accounts.user import User
from app.metadata import changes, documents
from app.repository import collections, files, workspaces
from app.repository.tables import Workspace
from tests.support.hubs import ok
from tests.support.metadata import PREFIXES as TURTLE_PREFIXES

PREFIXES = TURTLE_PREFIXES.replace("@prefix", "PREFIX").replace("> .", ">")


def where(field, *values, **more):
    return {"field": field, **({"values": list(values)} if values else {}), **more}


def page(person, view, *filters, **options):
    return ok(person.post("/api/views/", json={"view": view, "filters": list(filters), **options})).json()


def labels(person, view, *filters, **options):
    return [row[view][0]["label"] for row in page(person, view, *filters, **options)["rows"]]


def found_files(person, query, parent=None):
    answer = ok(person.post("/api/search/files", json={"query": query, "parentIRI": parent})).json()
    return [each["label"] for each in answer["results"]]


def looked_up(person, query, class_iri):
    answer = ok(person.post("/api/search/lookup", json={"query": query, "resourceType": class_iri})).json()
    return [each["label"] for each in answer["results"]]


def selected(person, pattern):
    """The values of `?v`, sorted."""
    answer = ok(person.post("/api/rdf/query", data={"query": f"{PREFIXES} SELECT ?v {{ {pattern} }}"})).json()
    return sorted(row["v"]["value"] for row in answer["results"]["bindings"])


class Local:
    """The same features in this process, as the superadmin, with one workspace."""

    def __init__(self, site):
        self.site, self.blob = site, site.blobs.put([b"content"])
        with site.read() as db:
            self.user = replace(User.of(db.first(select(Account))), can_query_metadata=True)
            self.workspace = db.first(select(Workspace))
        self.workspace = self.workspace or self.do(workspaces.create, "team", None, None)

    def do(self, feature, *arguments, **options):
        with self.site.write(self.user) as tx:
            return feature(tx, self.user, *arguments, **options)

    def ask(self, feature, *arguments, **options):
        with self.site.read() as db:
            return feature(db, self.user, *arguments, **options)

    def collection(self, name, paths=()):
        with self.site.write(self.user) as tx:
            collections.create(tx, self.user, name, self.workspace)
            for path in paths:
                files.write(tx, self.user, f"{name}/{path}", self.blob)
        return self.site.url(f"/api/webdav/{name}")

    def say(self, turtle):
        self.do(changes.apply, changes.Method.PATCH, documents.parse(f"{PREFIXES}{turtle}".encode(), "text/turtle"))
