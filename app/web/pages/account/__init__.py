"""The user's own account: profile, password, API tokens and share links."""

from app.web.pages.account import links, profile, tokens
from app.web.pages.navigation import Link

HANDLERS = [*profile.HANDLERS, *tokens.HANDLERS, *links.HANDLERS]
NAVIGATION = [
    Link("Profile", "/account", "account", 10),
    Link("API tokens", "/account/tokens", "account", 20),
    Link("Share links", "/account/links", "account", 30),
]
