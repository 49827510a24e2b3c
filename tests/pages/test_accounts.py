"""Workspaces and the user's own account, over plain HTTP."""

from tests.support.browser import Session, text_of
from tests.support.hubs import ok, unique


def test_an_administrator_makes_fills_limits_and_deletes_a_workspace(hub, user, session):
    admin, code = Session(hub.url, hub.admin), unique("lab")
    [members] = admin.submit("/workspaces", code=code).xpath("//form[@class='row']/@action")
    home = members.removesuffix("/members")
    assert "is taken" in text_of(admin.submit("/workspaces", 400, code=code))
    assert "Nobody here" in text_of(admin.submit(members, 400, person="no such person", role="Member"))

    admin.submit(members, person=user.username, role="Member")
    session.submit(members, 400, member=user.username, role="Manager")
    assert "such as 500 GB" in text_of(admin.submit(f"{home}/settings", 400, action="quota", quota="1e999"))
    admin.submit(f"{home}/settings", action="quota", quota="4.1 GB")
    assert 4_100_000_000 in [each["maxBytes"] for each in hub.admin.get("/api/quotas/").json()]
    admin.submit(f"{home}/settings", action="quota", quota="2 GB")
    assert "0 B of 2.0 GB" in text_of(session.read(home))

    assert user.username not in text_of(admin.submit(members, member=user.username, role="None").find(".//table"))
    admin.submit(f"{home}/settings", action="delete")
    session.read(home, 404)


def test_markdown_runs_nothing_and_fetches_nothing(hub, workspace):
    text = "# About\n<script>alert(1)</script> [a](javascript:alert(1)) ![b](https://example.org/b.png) *fine*"
    address = f"/workspaces/{workspace.rpartition('/')[2]}/settings"
    page = Session(hub.url, hub.admin).submit(address, action="describe", code=unique("lab"), description=text)
    assert [each.text for each in page.xpath(".//h3 | .//em")] == ["About", "fine"]
    assert not page.xpath(".//script[not(@src)] | .//img | .//a[starts-with(@href, 'javascript')]")
    assert "<script>alert(1)</script>" in text_of(page)


def test_changing_the_password_ends_every_sign_in(hub, user, session):
    elsewhere, new = Session(hub.url, user), unique("new password ")
    for fields, field in (
        ({"current": "wrong", "new": new, "again": new}, "current"),
        ({"current": user.password, "new": "short", "again": "short"}, "new"),
        ({"current": user.password, "new": new, "again": "other"}, "again"),
    ):
        assert session.submit("/account", 400, **fields).xpath("//input[@aria-invalid]/@name") == [field]

    assert "Sign in with the new one" in text_of(session.submit("/account", current=user.password, new=new, again=new))
    assert elsewhere.get("/account/tokens").url.path == "/login"
    assert "what you typed is not lost" in text_of(elsewhere.submit("/account/tokens", 401, name="a", days=30))
    ok(hub.anonymous.get("/api/users/current", auth=(user.username, new)))


def test_a_token_is_shown_once_and_never_cached(hub, session):
    answer = ok(session.post("/account/tokens", data={"name": "backup", "days": 0, "read_only": "on"}))
    assert answer.headers["Cache-Control"] == "no-store" and "fhv_" in answer.text
    later = text_of(session.read("/account/tokens"))
    assert "backup Read-only" in later and "fhv_" not in later
