"""Connects the jobs of accounts to a hub."""

from app.accounts import links, password_reset
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(links.MailLink, links.send, PATIENTLY, links.note_failure, at_once=2))
    hub.jobs.register(JobKind(password_reset.OfferNewPassword, password_reset.offer, at_once=1))
