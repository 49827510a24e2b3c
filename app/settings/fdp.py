from pydantic import Field

from app.settings.section import Bytes, Section, Words

_IRI = r"^[A-Za-z][A-Za-z0-9+.-]*:[^\s<>\"{}|\\^`]+$"


class FdpSettings(Section):
    fdp_license: str = Field(
        "https://creativecommons.org/publicdomain/zero/1.0/",
        pattern=_IRI,
        description="The licence of the FAIR Data Point's root and of catalogs that name none. Never used for data.",
    )
    fdp_data_license: str = Field(
        "http://rightsstatements.org/vocab/InC/1.0/",
        pattern=_IRI,
        description="The licence of a dataset or service that names none. The default reserves all rights.",
    )
    fdp_theme: str = Field(
        "http://publications.europa.eu/resource/authority/data-theme/TECH",
        pattern=_IRI,
        description="The theme of a dataset that names none.",
    )
    fdp_theme_taxonomy: str = Field(
        "http://publications.europa.eu/resource/authority/data-theme",
        pattern=_IRI,
        description="The theme taxonomy of a catalog that names none.",
    )
    fdp_version: str = Field("1.0", description="The version of a record that names none.")
    fdp_shapes: Words = Field(
        [], description="Files of SHACL shapes that publications and records written through the FDP must also fit."
    )
    fdp_shapes_bind_publications: bool = Field(
        True, description="Whether a publication or catalog that does not fit the site's profile is refused."
    )
    fdp_index: bool = Field(False, description="Whether the hub is a FAIR Data Point Index, which others may ping.")
    fdp_index_pings: int = Field(10, ge=1, description="How many pings that index takes from one address in 6 hours.")
    fdp_index_urls: Words = Field([], description="The FAIR Data Point indexes to ping. With none, nobody is told.")
    fdp_index_schedule: str = Field("daily", description="When to ping them, besides at each start: a word or cron.")
    fdp_cache_bytes: Bytes = Field(
        128 * 1024 * 1024, ge=0, description="How much memory each process may spend on rendered FDP documents."
    )
    fdp_fragment_size: int = Field(500, ge=1, le=10_000, description="Triples on one page of a fragment.")
    fdp_fragment_file_bytes: Bytes = Field(
        100 * 1024 * 1024, ge=0, description="The largest RDF file that is offered as Triple Pattern Fragments."
    )
