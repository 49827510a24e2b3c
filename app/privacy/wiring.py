"""Connects the jobs that finish erasures and take-downs to a hub."""

from app.privacy import erasure, takedown_job
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(takedown_job.FinishTakeDown, takedown_job.finish, PATIENTLY, at_once=1))
    hub.jobs.register(JobKind(erasure.ErasePerson, erasure.finish, PATIENTLY, at_once=1))
    hub.jobs.register(JobKind(erasure.WipeRemnants, erasure.wipe_remnants, PATIENTLY, at_once=1))
