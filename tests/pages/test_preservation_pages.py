"""What a preservation officer reads, in a real browser."""

from tests.support.hubs import ok, wait_for
from tests.support.preserving import archived, ask
from tests.support.publishing import FILES, publish


def test_an_officer_reads_formats_history_replicas_policy_and_levels(start_hub, open_tab, tmp_path):
    (tmp_path / "away").write_text("not a folder")
    hub = start_hub(replica_urls=f"{tmp_path}/near,{tmp_path}/away", preferred_formats="text/csv")
    dataset = publish(hub.admin, hub.new_workspace(), FILES | {"plot.png": b"no picture"})
    copy = archived(hub.admin, ask(hub.admin, dataset))["archiveUrl"]
    audit = ok(hub.admin.post("/api/vault/audits")).json()["id"]
    wait_for(lambda: hub.admin.get(f"/api/vault/audits/{audit}").json()["finishedAt"])
    wait_for(lambda: not hub.admin.get("/api/vault/formats").json()["objectsWaiting"])
    (tab := open_tab(hub.url)).sign_in(hub.admin)

    for name, route, words in [
        ("manage-formats", "/manage/formats", "Comma Separated Values"),
        ("manage-mismatched", "/manage/formats?concern=mismatched", "plot.png"),
        ("manage-replicas", "/manage/fixity", "Out of reach"),
        ("archived-history", copy.removeprefix(hub.url), "Every file in 2 copies"),
        ("manage-policy", "/manage/policy", "Who takes over the data"),
        ("manage-ndsa", "/manage/ndsa", "Set CLAMD_URL"),
        ("preservation-policy", "/preservation-policy", "1 replica cannot be counted on"),
    ]:
        tab.visit(route)
        assert words in tab.inner_text("main"), name
        tab.check(name)
