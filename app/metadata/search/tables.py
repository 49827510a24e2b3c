"""What the full-text index does not cover yet. Searches look at those subjects one by one."""

from sqlmodel import Field, SQLModel

from app.store.columns import Serial, table_of


class SearchProgress(SQLModel, table=True):
    """One row: the names of all nodes up to this id are indexed."""

    __tablename__ = "search_progress"

    id: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    last_node_id: int = Field(sa_type=Serial)


class SearchBacklog(SQLModel, table=True):
    """A node or entity whose text has changed since it was indexed."""

    __tablename__ = "search_backlog"

    id: int = Field(primary_key=True, sa_type=Serial, sa_column_kwargs={"autoincrement": False})


progress, backlog = table_of(SearchProgress), table_of(SearchBacklog)
