from sqlmodel import Field, SQLModel


class ImportedRecord(SQLModel, table=True):
    """How a record stood, there and here, when it was last copied. The row outlasts the record."""

    __tablename__ = "fdp_imported"

    # For a type or a schema's draft, its id behind `type:` or `draft:`.
    record_id: str = Field(primary_key=True)
    source_iri: str
    source_digest: str
    edition: str
