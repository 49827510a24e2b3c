"""JupyterHub in front of Fairhaven: each notebook server gets an API token of its user's own, for as long as it runs.

It needs the variables FAIRHAVEN_URL and JUPYTERHUB_CRYPT_KEY.
"""

import json
import os
from datetime import UTC, datetime, timedelta

import httpx
from jupyterhub.auth import Authenticator

HUB = os.environ["FAIRHAVEN_URL"].rstrip("/")
# A token that could not be revoked, because JupyterHub was restarted meanwhile, ends by itself.
TOKEN_LIFE = timedelta(days=14)


async def ask_hub(method, path, token=None, **options):
    async with httpx.AsyncClient(headers={"Authorization": f"Bearer {token}"} if token else {}) as client:
        return await client.request(method, HUB + path, **options)


async def grant(**form):
    answer = await ask_hub("POST", "/realms/jupyterhub/protocol/openid-connect/token", data=form)
    return answer.json() if answer.is_success else None


class FairhavenAuthenticator(Authenticator):
    """Signs users in with their Fairhaven password."""

    async def authenticate(self, handler, data):
        tokens = await grant(grant_type="password", username=data["username"], password=data["password"])
        if not tokens:
            return None
        user = (await ask_hub("GET", "/api/users/current", tokens["access_token"])).raise_for_status().json()
        return {"name": user["username"], "auth_state": tokens}

    async def refresh_user(self, user, handler=None):
        state = await user.get_auth_state()
        tokens = state and await grant(grant_type="refresh_token", refresh_token=state["refresh_token"])
        return {"auth_state": tokens} if tokens else False

    def normalize_username(self, username):
        # The default is lower case, which could give two of Fairhaven's users one server.
        return username


async def give_token(spawner):
    signed_in = (await spawner.user.get_auth_state())["access_token"]
    wanted = {"name": f"JupyterHub {spawner.name}".strip(), "expiresAt": (datetime.now(UTC) + TOKEN_LIFE).isoformat()}
    made = (await ask_hub("POST", "/api/tokens/", signed_in, json=wanted)).raise_for_status().json()
    spawner.fairhaven_token = made
    token = made["token"]
    spawner.environment = spawner.environment | {
        "FAIRHAVEN_URL": HUB,
        "FAIRHAVEN_TOKEN": token,
        "FSSPEC_WEBDAV_BASE_URL": f"{HUB}/api/webdav/",
        "FSSPEC_WEBDAV_HEADERS": json.dumps({"Authorization": f"Bearer {token}"}),
        "RCLONE_CONFIG_FAIRHAVEN_TYPE": "webdav",
        "RCLONE_CONFIG_FAIRHAVEN_URL": f"{HUB}/api/webdav/",
        "RCLONE_CONFIG_FAIRHAVEN_VENDOR": "owncloud",
        "RCLONE_CONFIG_FAIRHAVEN_BEARER_TOKEN": token,
    }


async def take_token_back(spawner):
    if made := getattr(spawner, "fairhaven_token", None):
        spawner.fairhaven_token = None
        await ask_hub("DELETE", f"/api/tokens/{made['id']}", made["token"])


c = get_config()  # noqa: F821
c.JupyterHub.authenticator_class = FairhavenAuthenticator
c.Authenticator.allow_all = True
c.Authenticator.enable_auth_state = True
c.Authenticator.refresh_pre_spawn = True
c.Spawner.pre_spawn_hook = give_token
c.Spawner.post_stop_hook = take_token_back
