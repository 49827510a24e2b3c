"""Deciding on an Offer, and choosing its archives."""

from app.errors import DomainError
from app.preservation import archives
from app.preservation.archives import Destination
from app.preservation.bot import offers
from app.preservation.bot.run import Run, is_refusal
from app.preservation.bot.source import Source
from app.preservation.rules import Facts
from app.preservation.tables import DepositRow, OfferState
from connectors.formats.values.licenses import label


class Fixable(DomainError):
    """The dataset's owner can put this right, and offer it again."""


def evaluate(run: Run, source: Source, restricted: bool) -> None:
    try:
        with run.step("evaluate", OfferState.EVALUATING) as outcome:
            destinations = _destinations(run, _checked_facts(run, source, restricted))
            outcome.note = f"It goes to {', '.join(each.name for each in destinations)}."
    except Exception as error:
        if not is_refusal(error):
            raise
        with run.write() as (tx, offer):
            offers.refuse(tx, offer, "TentativeReject" if isinstance(error, Fixable) else "Reject", str(error))
        return
    with run.write() as (tx, offer):
        for position, each in enumerate(destinations):
            tx.add(
                DepositRow(
                    offer_id=offer.id, position=position, archive_id=each.id, archive_name=each.name, modified_at=tx.now
                )
            )
        offers.enter(tx, offer, OfferState.HARVESTING)
        offers.reply(tx, offer, "Accept")


def _checked_facts(run: Run, source: Source, restricted: bool) -> Facts:
    """The landing page is read before the Accept only if a rule needs it."""
    rules = run.rules
    if not rules.allowed_hosts.allow_page(run.landing_page):
        raise DomainError(f"{run.landing_page} is not on a host that is registered for this sender.")
    if not rules.needs_description:
        return Facts(run.landing_page, restricted, [], 0)
    licenses = source.description.dataset.licenses
    if not rules.allows_license(licenses):
        stated = f"The licence is {', '.join(map(label, licenses))}" if licenses else "The dataset states no licence"
        raise Fixable(f"{stated}. This archive takes: {', '.join(rules.licenses)}.")
    size = source.size() if rules.needs_size else 0
    if size > source.visit.max_bytes:
        raise DomainError(f"The dataset has {size} bytes, and the limit is {source.visit.max_bytes}.")
    return Facts(run.landing_page, restricted or source.says_restricted, licenses, size)


def _destinations(run: Run, facts: Facts) -> list[Destination]:
    with run.hub.read() as db:
        routed = [archives.get(db, each) for each in run.rules.archives_for(facts)]
    if not facts.restricted:
        return routed
    if closed := [each for each in routed if each.client(run.hub.outbound).keeps_restricted()]:
        return closed
    raise DomainError(f"The data is restricted, and {', '.join(each.name for each in routed)} may make it public.")
