"""What a dataset offers below `/datasets/{id}`: its files, its link sets and its exports."""

from litestar import Router

from app.web.files import content, documents, resolving
from app.web.files.answers import refusal
from app.web.files.list_of_contents import read_list_of_contents

_of_dataset = Router(
    "/datasets/{dataset_id:str}", route_handlers=[*content.HANDLERS, *documents.HANDLERS, read_list_of_contents]
)
router = Router(
    "/", route_handlers=[_of_dataset, *resolving.HANDLERS], exception_handlers={Exception: refusal}, tags=["Datasets"]
)
