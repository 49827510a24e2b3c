from pydantic import Field

from app.settings.section import Bytes, Section


class HarvestSettings(Section):
    oai_repository_identifier: str = Field(
        "fairhaven.local",
        pattern=r"^[A-Za-z][A-Za-z0-9-]*(\.[A-Za-z][A-Za-z0-9-]+)+$",
        description="The domain name in OAI identifiers. Choose it before anyone harvests, and never change it.",
    )
    oai_page_size: int = Field(200, ge=1, le=2000, description="How many records one OAI-PMH response holds.")
    harvest_attempts: int = Field(5, ge=1, description="How often a request to a source is tried during an outage.")
    harvest_timeout_seconds: float = Field(60, gt=0, description="How long a source may stay silent.")
    harvest_longest_wait_seconds: float = Field(300, ge=0, description="The longest `Retry-After` that is obeyed.")
    harvest_max_document_bytes: Bytes = Field(
        100 * 1024 * 1024, ge=1, description="The largest page or RDF document taken from a source, uncompressed."
    )
    harvest_max_documents: int = Field(
        1_000_000, ge=1, description="How many pages of one list, or documents of one crawl, are fetched at most."
    )
    harvest_overlap_seconds: int = Field(
        300, ge=0, description="How far an incremental run reaches back before the start of the last complete one."
    )
    harvest_reconcile_days: float = Field(
        7, ge=0, description="How often a run also compares the source's full list of identifiers with ours."
    )
    harvest_max_vanishing_share: float = Field(
        0.3, ge=0, le=1, description="The share of a source's records that may vanish unannounced in one run."
    )
