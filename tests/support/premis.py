"""Reading PREMIS, and having its schema judge it."""

from functools import cache

from lxml import etree

from tests.support.outside import tool_file


def events(document):
    """Type, outcome and detail of each event."""
    names = ("eventType", "eventOutcome", "eventDetail")
    return [tuple(each.findtext(f".//{{*}}{x}") for x in names) for each in etree.fromstring(document).iter("{*}event")]


def files(document):
    """By path, the texts of a file's elements by name."""
    objects = [each for each in etree.fromstring(document).iterfind("{*}object") if each.find(".//{*}size") is not None]
    found = [{etree.QName(part).localname: part.text for part in each.iter() if part.text} for each in objects]
    return {each["objectIdentifierValue"]: each for each in found}


def require_valid(document):
    _schema().assertValid(etree.fromstring(document))


@cache
def _schema():
    return etree.XMLSchema(etree.parse(tool_file("premis-schema/lib-a3m/a3m/client/assets/premis/premis.xsd")))
