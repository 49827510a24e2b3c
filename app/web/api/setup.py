"""The site's own settings, and what is unset or unsafe."""

import msgspec
from litestar import Router, delete, get, patch, post, put
from litestar.params import FromPath, JSONBody, RawBody
from msgspec import UNSET, UnsetType

from app.accounts.user import User
from app.operations import setup_checks, setup_trials, site_setup
from app.store.hub import Hub
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.errors import camel_case


class SiteFields(Body, forbid_unknown_fields=True):
    """A field that is left out keeps its value; null or empty text goes back to the default."""

    site_name: str | UnsetType | None = UNSET
    site_tagline: str | UnsetType | None = UNSET
    site_colour: str | UnsetType | None = UNSET
    contact_email: str | UnsetType | None = UNSET
    site_about: str | UnsetType | None = UNSET
    site_terms: str | UnsetType | None = UNSET
    site_privacy: str | UnsetType | None = UNSET


class CheckBody(Body):
    name: str
    title: str
    state: setup_checks.State
    finding: str
    advice: str
    can_try: bool


class SetupBody(Body):
    settings: SiteFields
    fixed: list[str]
    checks: list[CheckBody]


class TrialBody(Body):
    works: bool
    finding: str


def _setup_body(hub: Hub, user: User) -> SetupBody:
    settings = SiteFields(**site_setup.values(hub, user))
    with hub.read() as db:
        checks = [CheckBody(*each) for each in setup_checks.listed(db, user)]
    return SetupBody(settings, list(map(camel_case, site_setup.fixed(hub))), checks)


@get("/", sync_to_thread=True)
def show_setup(hub: TheHub, user: SignedIn) -> SetupBody:
    """Admin. `fixed` names what the settings file or a variable gives."""
    return _setup_body(hub, user)


@patch("/", sync_to_thread=True)
def change_setup(hub: TheHub, user: SignedIn, data: JSONBody[SiteFields]) -> SetupBody:
    given = {name: each for name, each in msgspec.structs.asdict(data).items() if each is not UNSET}
    with hub.write(user) as tx:
        site_setup.change(tx, user, given)
    return _setup_body(hub, user)


@put("/logo", status_code=204, sync_to_thread=True)
def put_logo(hub: TheHub, user: SignedIn, body: RawBody) -> None:
    """Admin. The body is an SVG, PNG or JPEG file."""
    with hub.write(user) as tx:
        site_setup.set_logo(tx, user, body)


@delete("/logo", sync_to_thread=True)
def delete_logo(hub: TheHub, user: SignedIn) -> None:
    with hub.write(user) as tx:
        site_setup.set_logo(tx, user, None)


@post("/checks/{name:str}", status_code=200, sync_to_thread=True)
def try_setting(hub: TheHub, user: SignedIn, name: FromPath[str]) -> TrialBody:
    """Admin. Tries the subject of a check that has `canTry`."""
    return TrialBody(*setup_trials.run(hub, user, name))


router = Router(
    "/api/setup", route_handlers=[show_setup, change_setup, put_logo, delete_logo, try_setting], tags=["Status"]
)
