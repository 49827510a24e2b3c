"""A dataset's views and downloads: for its owners, and for everyone where they chose so."""

from datetime import date, timedelta
from typing import Any, Literal

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery

from app.catalog import browsing, permissions, records, urls
from app.catalog.record import Layer
from app.catalog.usage import reports
from app.preservation.node import requests
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.pages import charts, flash, rendering
from app.web.pages.posted import Posted
from app.web.pages.publishing import managing

Period = Literal["month", "year", "all"]
_PERIODS = {"month": "30 days", "year": "12 months", "all": "All time"}


@get("/datasets/{dataset_id:str}/usage", sync_to_thread=True)
def show_usage(
    hub: TheHub, visitor: Visitor, dataset_id: FromPath[str], period: FromQuery[Period] = "month"
) -> Response[bytes]:
    with hub.read() as db:
        record = records.get(db, dataset_id)
        if visitor and record and record.layer == Layer.DATASET and permissions.can_edit(db, visitor, record):
            context = managing.frame(db, visitor, record) | {"owns": True}
        else:
            record = browsing.find(db, visitor, Layer.DATASET, dataset_id)
            iri = urls.iri_of(hub, record)
            context = {"user": visitor, "record": record, "dataset": record.dataset, "iri": iri, "owns": False}
        today = db.now.date()
        since = _start(period, today, record.created_at.date())
        usage = reports.report(db, visitor, record, since, today)
    drawn = {
        kind: charts.of(
            ((each.day, getattr(each, kind)) for each in usage.days), since, today, monthly=period != "month"
        )
        for kind in ("views", "downloads")
    }
    return rendering.page(
        hub,
        "publishing/usage.html",
        usage=usage,
        charts=drawn,
        period=period,
        periods=_PERIODS,
        counting=hub.settings.usage_metrics,
        **context,
    )


@post("/datasets/{dataset_id:str}/usage", sync_to_thread=True)
def set_usage_audience(hub: TheHub, user: SignedIn, form: Posted, dataset_id: FromPath[str]) -> Response[Any]:
    public = form.text("public") == "yes"
    with hub.write(user) as tx:
        record = requests.own_record(tx, user, dataset_id)
        reports.set_public(tx, user, record, public)
    message = "Everyone now sees the totals and the charts." if public else "Only owners see these figures now."
    return flash.redirect(hub, f"/datasets/{record.id}/usage", message)


def _start(period: Period, today: date, created: date) -> date:
    if period == "month":
        return today - timedelta(days=29)
    a_year = (date(today.year - 1, today.month, 1) + timedelta(days=31)).replace(day=1)
    return a_year if period == "year" else min(a_year, created)


HANDLERS = [show_usage, set_usage_audience]
