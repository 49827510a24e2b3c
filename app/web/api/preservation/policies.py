from litestar import delete, get, put
from litestar.params import FromPath, JSONBody

from app.accounts.user import User
from app.catalog import urls
from app.catalog.record import Layer
from app.preservation import peers
from app.preservation.node import automatic
from app.preservation.tables import Policy
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class PolicyFields(Body):
    mode: automatic.Mode
    bot: str | None = None
    grace_days: float = 0


class PolicyBody(Body):
    catalog: str
    mode: str
    bot: str
    grace_days: float


class ChoiceFields(Body):
    archive: bool


class ChoiceBody(Body):
    dataset: str
    mode: str | None
    archive: bool


def _policy_body(db: Reader, policy: Policy) -> PolicyBody:
    bot = peers.party_of(db.hub, peers.get(db, policy.peer_key))
    return PolicyBody(urls.iri(db.hub, Layer.CATALOG, policy.catalog_id), policy.mode, bot.id, policy.grace_days)


def _choice_body(db: Reader, user: User, dataset_id: str) -> ChoiceBody:
    record, policy, wanted = automatic.standing(db, user, dataset_id)
    return ChoiceBody(urls.iri_of(db.hub, record), policy.mode if policy else None, wanted)


@get("/catalogs", sync_to_thread=True)
def list_policies(hub: TheHub, user: SignedIn) -> list[PolicyBody]:
    with hub.read() as db:
        return [_policy_body(db, each) for each in automatic.list_policies(db, user)]


@get("/catalogs/{catalog_id:str}", sync_to_thread=True)
def show_policy(hub: TheHub, user: SignedIn, catalog_id: FromPath[str]) -> PolicyBody:
    with hub.read() as db:
        return _policy_body(db, automatic.policy_of(db, user, catalog_id))


@put("/catalogs/{catalog_id:str}", sync_to_thread=True)
def set_policy(hub: TheHub, user: SignedIn, catalog_id: FromPath[str], data: JSONBody[PolicyFields]) -> PolicyBody:
    """Archive the catalog's open datasets automatically, those that are there already too."""
    with hub.write(user) as tx:
        return _policy_body(tx, automatic.set_policy(tx, user, catalog_id, data.mode, data.bot, data.grace_days))


@delete("/catalogs/{catalog_id:str}", sync_to_thread=True)
def remove_policy(hub: TheHub, user: SignedIn, catalog_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        automatic.remove_policy(tx, user, catalog_id)


@get("/datasets/{dataset_id:str}", sync_to_thread=True)
def show_choice(hub: TheHub, user: SignedIn, dataset_id: FromPath[str]) -> ChoiceBody:
    """`archive` says whether the catalog's policy takes the dataset in."""
    with hub.read() as db:
        return _choice_body(db, user, dataset_id)


@put("/datasets/{dataset_id:str}", sync_to_thread=True)
def opt_in_or_out(hub: TheHub, user: SignedIn, dataset_id: FromPath[str], data: JSONBody[ChoiceFields]) -> ChoiceBody:
    with hub.write(user) as tx:
        automatic.choose(tx, user, dataset_id, data.archive)
        return _choice_body(tx, user, dataset_id)


handlers = [list_policies, show_policy, set_policy, remove_policy, show_choice, opt_in_or_out]
