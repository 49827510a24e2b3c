"""Mail from the hub to a person, through the server that the settings name."""

from datetime import datetime

from app.errors import Unavailable
from app.store.hub import Hub
from connectors.mail import Mail, MailServer


def is_set_up(hub: Hub) -> bool:
    return bool(hub.settings.smtp_host)


def send(hub: Hub, key: str, date: datetime, recipient: str, subject: str, text: str) -> None:
    """Send one message now. `key` stays the same on a retry, so that a duplicate can be told."""
    site = hub.settings
    if not site.smtp_host:
        raise Unavailable("This hub has no mail server. Set SMTP_HOST.")
    password = site.smtp_password.get_secret_value() if site.smtp_password else None
    server = MailServer(site.smtp_host, site.smtp_port, site.smtp_security, site.smtp_username, password)
    server.send(Mail(key, date, site.site_name, site.smtp_from or site.contact_email, recipient, subject, text))
