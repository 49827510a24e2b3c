"""How the registration of DOIs and Handles stands."""

from app.publishing.identifiers import registrars
from app.web.pages.identifiers.overview import HANDLERS
from app.web.pages.navigation import Link

__all__ = ["HANDLERS", "NAVIGATION"]

NAVIGATION = [
    Link(
        "DOIs and Handles",
        "/identifiers",
        "account",
        50,
        lambda hub, user: user.is_admin or bool(registrars.configured(hub)),
    )
]
