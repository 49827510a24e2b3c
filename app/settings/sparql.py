from pydantic import Field

from app.settings.section import Bytes, Section

_URL = r"^https?://[^\s/]+\S*$"


class SparqlSettings(Section):
    sparql_url: str | None = Field(
        None, pattern=_URL, repr=False, description="An external SPARQL 1.1 store's query URL. Default: `DATA/sparql`."
    )
    sparql_update_url: str | None = Field(
        None,
        pattern=_URL,
        repr=False,
        description="That store's update URL. Default: the query URL, with a final `/query` changed to `/update`.",
    )
    sparql_seconds: float = Field(30, gt=0, description="How long a SPARQL query may run.")
    sparql_memory_bytes: Bytes = Field(1024**3, ge=64 * 1024**2, description="How much memory a SPARQL query may take.")
    sparql_result_bytes: Bytes = Field(256 * 1024**2, ge=4096, description="The largest answer to a SPARQL query.")
    sparql_queries_at_once: int = Field(4, ge=1, description="SPARQL queries run at once, per endpoint and process.")
    sparql_wait_seconds: float = Field(
        60, gt=0, description="How long a SPARQL query waits for the index to catch up, and for its turn."
    )
