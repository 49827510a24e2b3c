"""Entry point, role, review or none, and outcome: every way in must end in the same state."""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner

from app.cli import main
from tests.support.browser import Session
from tests.support.files import below, grant, properties
from tests.support.hubs import ok, unique
from tests.support.publishing import REQUIRED

CONTENT = b"a,b\n"
UNTOUCHED = ("draft", "Active", "Restricted")
WAITING = ("draft", "ReadOnly", "MetadataPublished")
OPEN = ("published", "ReadOnly", "DataPublished")
WITHDRAWN = ("withdrawn", "ReadOnly", "DataPublished")


@pytest.fixture(scope="module")
def people(hub):
    found = {role: hub.new_user() for role in ("manager", "writer", "reader", "curator", "reviewer")}
    found["colleague"] = hub.new_user(canViewPublicData=True)
    hub.new_workspace(found["manager"], found["writer"], found["reader"])
    for person in found.values():
        person.session = Session(hub.url, person)
    yield found
    for person in found.values():
        person.session.close()


@pytest.fixture(scope="module")
def catalogs(people):
    """By whether they review."""
    curator, found = people["curator"], {}
    for required in (False, True):
        found[required] = ok(curator.post("/api/catalogs/", json={"title": unique("Catalog ")})).json()["id"]
        api = f"/api/catalogs/{found[required]}"
        ok(curator.put(f"{api}/members/{people['manager'].id}", json={"role": "contributor"}))
        policy = {"required": required, "reviewers": [people["reviewer"].username]}
        ok(curator.patch(f"{api}/review-policy", json=policy))
    return found


@dataclass
class Draft:
    people: dict
    id: str
    collection: str
    folder: Path

    @property
    def api(self):
        return f"/api/publications/{self.id}"

    @property
    def review(self):
        return self.people["manager"].get(self.api).json()["review"]["id"]

    def standing(self):
        """The record's state and its collection's status and mode, once it is checked who gets the file."""
        manager = self.people["manager"]
        state, found = manager.get(self.api).json().get("state"), properties(manager, self.collection)
        in_organisation = self.people["colleague"].get(below(self.collection, "a.csv"))
        in_public = manager.get(f"/datasets/{self.id}/files/a.csv", auth=None)
        assert in_organisation.is_success == (found["accessMode"] == "DataPublished")
        assert in_public.is_success == (state == "published")
        return state, found["status"], found["accessMode"]


@pytest.fixture
def new_draft(people, catalogs, tmp_path):
    """A deposit, since that is the one kind of draft that every entry point submits in full."""

    def make(*, reviewed):
        manager = people["manager"]
        document = {"community": catalogs[reviewed], "titles": [{"title": "Tides"}], "open_access": True}
        made = ok(manager.post("/api/records/", json=document)).json()
        ok(manager.put(f"{made['links']['files']}/a.csv", content=CONTENT))
        (tmp_path / "a.csv").write_bytes(CONTENT)
        collection = ok(manager.get(f"/api/publications/{made['id']}")).json()["collection"]
        grant(manager, collection, people["writer"].iri, "Write")
        grant(manager, collection, people["reader"].iri, "Read")
        return Draft(people, made["id"], collection, tmp_path)

    return make


def b2share_state(person, draft, state):
    operations = json.dumps([{"op": "add", "path": "/publication_state", "value": state}])
    headers = {"Content-Type": "application/json-patch+json"}
    return person.patch(f"/api/records/{draft.id}/draft", content=operations, headers=headers)


def by_form(person, draft):
    described = {"title": "Tides", "creators.0.name": "Researcher, Example", "license": "CC-BY-4.0", "access": "open"}
    person.session.post(f"/publications/{draft.id}/edit", data=described | {"step": "publish", "agreed": "on"})


def by_api(person, draft):
    person.patch(draft.api, json=REQUIRED | {"state": "published", "openCollection": True})


def by_b2share(person, draft):
    b2share_state(person, draft, "submitted")


def by_command(person, draft):
    name = properties(draft.people["manager"], draft.collection)["displayname"]
    citation = ["--title", "Tides", "--creator", "Researcher, Example", "--license", "CC-BY-4.0"]
    account = ["--url", str(person.base_url), "--user", person.username, "--password", person.password]
    CliRunner().invoke(main, ["publish", str(draft.folder), "--collection", name, *citation, *account])


SUBMIT = {"form": by_form, "api": by_api, "b2share": by_b2share, "command": by_command}
ACCEPT = {
    "form": lambda person, draft: person.session.post(f"/reviews/{draft.review}", data={"step": "accept"}),
    "api": lambda person, draft: person.post(f"/api/reviews/{draft.review}/accept", json={}),
    "b2share": lambda person, draft: b2share_state(person, draft, "published"),
}
SEND_BACK = {
    "form": lambda person, draft: person.session.post(
        f"/reviews/{draft.review}", data={"step": "reject", "note": "No"}
    ),
    "api": lambda person, draft: person.post(f"/api/reviews/{draft.review}/reject", json={"note": "No"}),
    "b2share": lambda person, draft: b2share_state(person, draft, "draft"),
}
CANCEL = {
    "form": lambda person, draft: person.session.post(f"/reviews/{draft.review}", data={"step": "cancel"}),
    "api": lambda person, draft: person.patch(draft.api, json={"state": "draft"}),
    "b2share": SEND_BACK["b2share"],
}
WITHDRAW = {
    "form": lambda person, draft: person.session.post(f"/publications/{draft.id}/withdraw", data={"reason": "No"}),
    "api": lambda person, draft: person.delete(draft.api),
}
NEW_VERSION = {
    "form": lambda person, draft: person.session.post(f"/publications/{draft.id}/versions", data={"name": ""}),
    "api": lambda person, draft: person.post(f"{draft.api}/versions"),
    "b2share": lambda person, draft: person.post("/api/records/", params={"version_of": draft.id}),
}


def only(role, step, draft, *, refused, gives):
    """Each of the `refused` roles changes nothing by taking the step, and `role` does."""
    before = draft.standing()
    for other in refused.split():
        step(draft.people[other], draft)
        assert draft.standing() == before, f"the {other} was let through"
    step(draft.people[role], draft)
    assert draft.standing() == gives


@pytest.mark.parametrize("entry", SUBMIT)
@pytest.mark.parametrize("outcome", ["no review", "accepted", "sent back", "cancelled"])
def test_every_entry_point_ends_in_the_same_state(people, new_draft, entry, outcome):
    draft, deciding = new_draft(reviewed=outcome != "no review"), entry if entry in ACCEPT else "api"
    assert draft.standing() == UNTOUCHED

    submitted = OPEN if outcome == "no review" else WAITING
    only("manager", SUBMIT[entry], draft, refused="reader writer curator", gives=submitted)

    if outcome == "accepted":
        only("reviewer", ACCEPT[deciding], draft, refused="reader writer manager", gives=OPEN)
    elif outcome == "sent back":
        only("reviewer", SEND_BACK[deciding], draft, refused="reader writer", gives=UNTOUCHED)
        ok(people["manager"].put(below(draft.collection, "a.csv"), content=CONTENT))
        only("manager", SUBMIT[entry], draft, refused="", gives=WAITING)
    elif outcome == "cancelled":
        only("manager", CANCEL[deciding], draft, refused="reader writer", gives=UNTOUCHED)


@pytest.mark.parametrize("entry", WITHDRAW)
@pytest.mark.parametrize("role", ["manager", "curator"])
def test_only_managers_and_the_catalogs_owners_withdraw(people, new_draft, entry, role):
    draft = new_draft(reviewed=False)
    only("manager", by_api, draft, refused="", gives=OPEN)
    # Publishing freezes the collection, so it is only on a draft that the writer still has the right to write.
    unfrozen = new_draft(reviewed=False)
    for other in ("reader", "writer", "reviewer"):
        WITHDRAW[entry](people[other], unfrozen)
        assert unfrozen.standing() == UNTOUCHED, f"the {other} was let through"

    only(role, WITHDRAW[entry], draft, refused="reader writer reviewer", gives=WITHDRAWN)


def test_deleting_a_draft_in_review_thaws_its_collection(new_draft):
    draft = new_draft(reviewed=True)
    only("manager", by_api, draft, refused="", gives=WAITING)

    only("manager", WITHDRAW["api"], draft, refused="", gives=(None, "Active", "Restricted"))


@pytest.mark.parametrize("entry", NEW_VERSION)
def test_only_managers_make_a_new_version(people, new_draft, entry):
    draft = new_draft(reviewed=False)
    by_api(people["manager"], draft)

    for role, versions in (("reader", 1), ("writer", 1), ("curator", 1), ("manager", 2)):
        NEW_VERSION[entry](people[role], draft)
        assert len(people["manager"].get(draft.api).json()["versions"]) == versions, role


def test_a_refused_submission_leaves_the_collection_as_it_was(people, new_draft):
    draft = new_draft(reviewed=False)

    ok(people["manager"].patch(draft.api, json={"state": "published", "openCollection": True}), 400)

    assert draft.standing() == UNTOUCHED


def test_if_match_refuses_a_change_to_what_was_changed_meanwhile(people, new_draft):
    manager, draft = people["manager"], new_draft(reviewed=False)
    seen = {"If-Match": manager.get(draft.api).headers["ETag"]}

    changed = ok(manager.patch(draft.api, json={"title": "First"}, headers=seen))
    ok(manager.patch(draft.api, json={"title": "Second"}, headers=seen), 412)
    ok(manager.delete(draft.api, headers=seen), 412)

    assert manager.get(draft.api).json()["title"] == "First"
    ok(manager.delete(draft.api, headers={"If-Match": changed.headers["ETag"]}), 204)


def test_a_refusal_names_the_field_at_fault(people, new_draft):
    manager, draft = people["manager"], new_draft(reviewed=False)
    unfit = {
        "state": "withdrawn",
        "collection": "elsewhere",
        "license": "no licence",
        "embargoUntil": "soon",
        "identifiers": ["none"],
        "funding": [{"funder": " "}],
        "title": 7,
    }

    named = [ok(manager.patch(draft.api, json={name: value}), 400).json().get("field") for name, value in unfit.items()]

    assert named == list(unfit)
