"""What a handler can ask for by parameter name: `hub`, `user` (401 without one) and `visitor` (None without one)."""

from litestar.di import NamedDependency, Provide
from litestar.types import Scope

from app.accounts.user import User
from app.store.hub import Hub
from app.web import auth


def providers(hub: Hub) -> dict[str, Provide]:
    """Give the dependencies that route handlers can ask for by name."""

    def user(scope: Scope) -> User:
        return auth.signed_in(hub, scope)

    def visitor(scope: Scope) -> User | None:
        return auth.identify(hub, scope)

    def the_hub() -> Hub:
        return hub

    return {
        "hub": Provide(the_hub, sync_to_thread=False),
        "user": Provide(user, sync_to_thread=True),
        "visitor": Provide(visitor, sync_to_thread=True),
    }


TheHub = NamedDependency[Hub]
SignedIn = NamedDependency[User]
Visitor = NamedDependency[User | None]
