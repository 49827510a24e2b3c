from app.catalog import signposts
from app.catalog.record import RecordChanged
from app.preservation import outbox, peers, relink, status, withdrawals
from app.preservation.bot import intake, work
from app.preservation.bot.offers import WorkOnOffer
from app.preservation.node import automatic, requests
from app.store import schedules
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from app.store.public_urls import PublicUrlChanged


def wire(hub: Hub) -> None:
    hub.on_start += [peers.create_own, _schedule, work.clear_scratch]
    at_once = hub.settings.preservation_jobs
    for kind in (
        JobKind(outbox.DeliverNotification, outbox.deliver, PATIENTLY, outbox.give_up, at_once=4, outward=True),
        JobKind(WorkOnOffer, work.work, PATIENTLY, work.give_up, at_once, outward=True),
        JobKind(automatic.ArchiveCatalog, automatic.archive_catalog, at_once=1, outward=True),
        JobKind(automatic.ArchiveDataset, automatic.archive_dataset, at_once=1, outward=True),
    ):
        hub.jobs.register(kind)
    hub.jobs.register(JobKind(requests.ExpireRequests, requests.expire))
    hub.jobs.register(JobKind(withdrawals.CloseVaultCopy, withdrawals.close, PATIENTLY, at_once=1))
    signposts.further_links(hub).append(status.links)
    hub.events.subscribe(PublicUrlChanged, relink.relink_archiving)
    hub.events.subscribe(RecordChanged, requests.cancel_withdrawn)
    hub.events.subscribe(RecordChanged, automatic.notice_changes)
    hub.events.subscribe(RecordChanged, withdrawals.notice_changes)
    hub.events.subscribe(requests.RequestArchived, withdrawals.notice_changes)
    hub.events.subscribe(outbox.NotificationUndeliverable, requests.fail_undelivered)
    for subscriber in (automatic.remove_with_peer, requests.fail_with_peer, intake.cancel_with_peer):
        hub.events.subscribe(peers.PeerRemoved, subscriber)


def _schedule(hub: Hub) -> None:
    with hub.write(None) as tx:
        schedules.put(tx, "preservation deadlines", "hourly", requests.ExpireRequests())
