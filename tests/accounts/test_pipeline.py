from tests.support.hubs import unique
from tests.support.pipeline import run_pipeline


def test_the_user_and_workspace_calls_of_fairspace_pipeline(hub, user):
    script = """
        me = api.get_current_user()
        api.update_user(me["id"], {"canQueryMetadata": "true", "canAddSharedMetadata": "true"})
        made = api.find_or_create_workspace(code, "A team", "Its text")
        api.update_user_workspace_role(made["iri"], member, "Member")
        again = api.find_or_create_workspace(code, "Another title")
        result = [made["iri"], again["iri"], [each["iri"] for each in api.get_all_users()]]
    """
    admin = hub.new_user(isAdmin=True)

    made, again, everyone = run_pipeline(hub, admin, script, code=unique("team"), member=user.iri)

    roles = admin.get("/api/users/current").json()
    assert made == again and user.iri in everyone
    assert roles["canQueryMetadata"] and roles["canAddSharedMetadata"]
    assert user.get("/api/workspaces/users/", params={"workspace": made}).json()[user.iri] == "Member"
