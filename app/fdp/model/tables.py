from sqlmodel import Field, SQLModel

from app.store.columns import SortableText


class ModelEntry(SQLModel, table=True):
    """One part of the model, as the JSON of a class in `app.fdp.model.entries`."""

    __tablename__ = "fdp_model"

    kind: str = Field(primary_key=True)
    id: str = Field(primary_key=True)
    body: str


class Concept(SQLModel, table=True):
    __tablename__ = "fdp_concept"

    iri: str = Field(primary_key=True, sa_type=SortableText)
    vocabulary_id: str = Field(primary_key=True, index=True)
    label: str
    language: str | None = None
    # All its labels and codes in lower case, each between line breaks.
    words: str
    # The IRIs of its classes and of its concept schemes, each between spaces.
    classes: str
    schemes: str
