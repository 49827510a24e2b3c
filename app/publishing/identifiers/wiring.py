from app.catalog import records, saving, versions
from app.catalog.record import RecordChanged, State
from app.publishing import sync
from app.publishing.identifiers import minting, overview, registration
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from app.store.transaction import Transaction


def wire(hub: Hub) -> None:
    sync.completions(hub).append(minting.add_registered)
    hub.events.subscribe(RecordChanged, minting.follow_records)
    hub.events.subscribe(minting.IdentifierRegistered, _show)
    hub.jobs.register(
        JobKind(
            minting.RegisterIdentifier, registration.register, PATIENTLY, registration.give_up, at_once=2, outward=True
        )
    )
    hub.jobs.register(JobKind(overview.RegisterAllIdentifiers, overview.register_all))


def _show(tx: Transaction, registered: minting.IdentifierRegistered) -> None:
    record = records.get(tx, registered.record_id)
    assert record
    # The DOI for all versions shows on each of them.
    for each in versions.line(tx, record):
        dataset = each.dataset
        minting.add_registered(tx, each, dataset)
        is_erased = each.state == State.WITHDRAWN and each.description == "{}"
        if not is_erased and (each.id == record.id or dataset != each.dataset):
            saving.change(tx, records.get(tx, each.id) or each, dataset=dataset)
