"""The site's preservation policy, its own part in that, and the NDSA Levels."""

from litestar import get, put
from litestar.params import JSONBody

from app.accounts.user import require_admin
from app.preservation.policy import document, ndsa, promises
from app.web.dependencies import SignedIn, TheHub


@get("/site-policy", sync_to_thread=True)
def read_site_policy(hub: TheHub) -> document.Document:
    """What `/preservation-policy` shows."""
    with hub.read() as db:
        return document.compose(db)


@get("/site-policy/promises", sync_to_thread=True)
def read_promises(hub: TheHub, user: SignedIn) -> promises.Promises:
    require_admin(user)
    with hub.read() as db:
        return promises.current(db).promises


@put("/site-policy/promises", sync_to_thread=True)
def replace_promises(hub: TheHub, user: SignedIn, data: JSONBody[promises.Promises]) -> promises.Promises:
    """A change makes a new edition of the policy."""
    with hub.write(user) as tx:
        promises.replace(tx, user, data, ndsa.practices())
        return promises.current(tx).promises


@get("/ndsa-levels", sync_to_thread=True)
def assess_ndsa_levels(hub: TheHub, user: SignedIn) -> list[ndsa.Area]:
    """For each functional area, the level reached and what would meet the next."""
    with hub.read() as db:
        return ndsa.assess(db, user)


handlers = [read_site_policy, read_promises, replace_promises, assess_ndsa_levels]
