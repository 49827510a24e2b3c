from sqlmodel import Field, SQLModel


class MovedThing(SQLModel, table=True):
    """A user, workspace or collection that came from another site, so that a later run knows it for its own."""

    __tablename__ = "moved_thing"

    source_iri: str = Field(primary_key=True)
    target_id: str
    # A collection has got its grants, status and mode. From then on those are this site's to change.
    settled: bool = False
