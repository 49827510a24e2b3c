"""Limits of signing in, accounts, tokens and workspaces."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import insert, select, update

from app.accounts import guests, password_reset, throttle
from app.accounts.tables import AccountLink, SignInFailures
from app.errors import TooManyRequests
from tests.limits.edges import Edges, check, named
from tests.support.hubs import ok, unique

edges = Edges()


@edges.tries("Accounts", "Wrong passwords", 10, 100, 15 * 60)
def test_wrong_passwords(at):
    user = at.hub.new_user()

    def attempt(address, password="wrong"):
        options = {"auth": (user.username, password), "headers": {"X-Forwarded-For": f"198.51.100.{address}"}}
        return at.hub.anonymous.get("/api/users/current", **options)

    before = datetime.now(UTC)
    assert [attempt(1).status_code for _ in range(11)] == [401] * 10 + [429]
    after, window = datetime.now(UTC), timedelta(minutes=15)
    theirs = SignInFailures.login == user.username
    with at.database.writing() as connection:
        until = connection.execute(select(SignInFailures.expires_at).where(theirs)).scalar_one()
        connection.execute(insert(SignInFailures).values(login=user.username, address="", count=89, expires_at=until))
    assert before + window <= until <= after + window
    assert [attempt(2).status_code, attempt(3).status_code] == [401, 429]

    with at.database.writing() as connection:
        connection.execute(update(SignInFailures).where(theirs).values(expires_at=after))
    ok(attempt(1, user.password))


@edges.tries("Accounts", "Requests for a mailed link", 10, 15 * 60)
def test_requests_for_links_from_one_client(open_site):
    site = open_site(smtp_host="127.0.0.1")
    for _ in range(10):
        password_reset.ask(site, unique("u"), "198.51.100.1")

    with pytest.raises(TooManyRequests) as refusal:
        password_reset.ask(site, unique("u"), "198.51.100.1")

    assert 0 < refusal.value.retry_after <= 15 * 60 == throttle.WINDOW.total_seconds()
    password_reset.ask(site, unique("u"), "198.51.100.2")


@edges.tries("Accounts", "Links mailed", 3, 100)
def test_links_to_one_address_and_to_all_guests(open_site):
    site = open_site(smtp_host="127.0.0.1", guest_access_requests=True)
    for number in range(104):
        guests.ask(site, f"a{max(number, 3)}@example.org", "", "/", f"198.51.100.{number}")

    with site.read() as db:
        mailed = list(db.execute(select(AccountLink.email)).scalars())
    assert (mailed.count("a3@example.org"), len(mailed)) == (3, 100)


@edges.at("Accounts", "A password", 1024)
def password(at, size):
    return at.me.post("/api/users", json={"username": unique("u"), "password": "x" * size})


@edges.at("Accounts", "A password", 255)
def name_of_a_user(at, size):
    return at.me.post("/api/users", json={"username": unique("u"), "password": "x" * 20, "name": "x" * size})


@edges.at("Accounts", "Tokens", 200)
def name_of_a_token(at, size):
    return at.me.post("/api/tokens", json={"name": named(size)})


@edges.at("Accounts", "A workspace", 127)
def code_of_a_workspace(at, size):
    return at.me.put("/api/workspaces", json={"code": named(size)})


@edges.at("Accounts", "A workspace", 1000)
def title_of_a_workspace(at, size):
    return at.me.put("/api/workspaces", json={"code": unique("w"), "title": "x" * size})


@edges.at("Accounts", "A workspace", 50_000)
def description_of_a_workspace(at, size):
    return at.me.patch("/api/workspaces", json={"iri": at.workspace, "description": "x" * size})


@edges.tries("Accounts", "Tokens", 200)
def test_tokens_of_one_user(at):
    user = at.hub.new_user()
    assert [user.post("/api/tokens", json={"name": f"t{n}"}).status_code for n in range(201)] == [201] * 200 + [400]


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
