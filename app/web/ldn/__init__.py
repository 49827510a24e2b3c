"""The Linked Data Notifications inbox."""

from app.web.ldn.discovery import intercept
from app.web.ldn.routes import router

__all__ = ["intercept", "router"]
