"""Every format. A new one is a module and a line here."""

from pkgutil import resolve_name

from connectors.errors import FormatError
from connectors.formats.format import Format

# Detection asks in this order, so a format that is easily mistaken for another comes after it.
_REGISTERED = (
    "eudat:CORE",
    "eudat:EXTENDED",
    "datacite:DATACITE",
    "datacite:OAI_DATACITE",
    "zenodo:ZENODO",
    "datacite:DATACITE_JSON",
    "ddi:DDI",
    "iso19139:ISO_19139",
    "pidinst:PIDINST",
    "ro_crate:RO_CRATE",
    "datapackage:DATA_PACKAGE",
    "cff:CFF",
    "bibtex:BIBTEX",
    "ris:RIS",
    "dcat:TURTLE",
    "dcat:JSON_LD",
    "dcat:RDF_XML",
    "schema_org:SCHEMA_ORG",
    "croissant:CROISSANT",
    "csl:CSL_JSON",
    "dublin_core:OAI_DC",
)
FORMATS: dict[str, Format] = {
    each.name: each for each in (resolve_name(f"connectors.formats.{name}") for name in _REGISTERED)
}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise FormatError(f"There is no format {name}. Use one of {', '.join(FORMATS)}.")
    return FORMATS[name]
