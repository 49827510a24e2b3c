"""What a dataset offers below `/datasets/{id}`: its files, its link sets and its exports."""

from litestar import Router

from app.web.files import content, documents, resolving
from app.web.files.answers import refusal

_of_dataset = Router("/datasets/{dataset_id:str}", route_handlers=[*content.HANDLERS, *documents.HANDLERS])
router = Router(
    "/", route_handlers=[_of_dataset, *resolving.HANDLERS], exception_handlers={Exception: refusal}, tags=["Datasets"]
)
