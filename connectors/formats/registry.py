"""Every format. A new one is a module and a line here."""

from connectors.errors import FormatError
from connectors.formats import datacite, dcat, dublin_core, schema_org
from connectors.formats.format import Format

# Detection asks in this order, so a format that is easily mistaken for another comes after it.
FORMATS: dict[str, Format] = {
    each.name: each
    for each in (
        datacite.DATACITE,
        datacite.OAI_DATACITE,
        datacite.DATACITE_JSON,
        dcat.TURTLE,
        dcat.JSON_LD,
        dcat.RDF_XML,
        schema_org.SCHEMA_ORG,
        dublin_core.OAI_DC,
    )
}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise FormatError(f"There is no format {name}. Use one of {', '.join(FORMATS)}.")
    return FORMATS[name]
