from app.catalog import records, saving
from app.catalog.identifiers import assigning, overview, registering
from app.catalog.publishing import following
from app.catalog.record import RecordChanged, State
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from app.store.transaction import Transaction


def wire(hub: Hub) -> None:
    following.completions(hub).append(assigning.add_registered)
    hub.events.subscribe(RecordChanged, assigning.follow_records)
    hub.events.subscribe(assigning.IdentifierRegistered, _show)
    hub.jobs.register(
        JobKind(
            assigning.RegisterIdentifier, registering.register, PATIENTLY, registering.give_up, at_once=2, outward=True
        )
    )
    hub.jobs.register(JobKind(overview.RegisterAllIdentifiers, overview.register_all))


def _show(tx: Transaction, registered: assigning.IdentifierRegistered) -> None:
    record = records.get(tx, registered.record_id)
    assert record
    if record.state == State.WITHDRAWN and record.description == "{}":
        return
    dataset = record.dataset
    assigning.add_registered(tx, record, dataset)
    saving.change(tx, record, dataset=dataset)
