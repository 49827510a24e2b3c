"""What a dataset offers below `/datasets/{id}`: its files, its link sets and its exports."""

from litestar import Router

from app.web.files import content, documents
from app.web.files.answers import refusal

router = Router(
    "/datasets/{dataset_id:str}",
    route_handlers=[*content.HANDLERS, *documents.HANDLERS],
    exception_handlers={Exception: refusal},
    tags=["Datasets"],
)
