"""Random records that use all of the DataCite 4.7 schema, and the values of a record by path."""

import random
from collections import Counter

from lxml import etree

from connectors.formats.values import terms

NAMESPACE = "http://datacite.org/schema/kernel-4"
_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_IDENTIFIERS = (
    "10.5072/{}", "https://doi.org/10.5072/{}", "doi:10.5072/{}", "20.500.12345/{}", "https://example.org/a b/{}",
    "urn:nbn:example:{}", "shelf {}",
)  # fmt: skip
_DATES = ("{}", "{}-02", "{}-02-03", "{}-02-03T04:05:06.789Z", "{}/2030", "{}/", "-{}", "{}-2-3", "spring of {}")
_NAME_IDENTIFIERS = (
    ("ORCID", "https://orcid.org/0000-0002-1825-0097"), ("ORCID", "0000-0000-0000-001X"), ("ROR", "0exmp0012"),
    ("ROR", "https://ror.org/0exmp0012"), ("GND", "000000000"), ("ISNI", "0000 0000 0000 001X"),
)  # fmt: skip
_RIGHTS = (
    ("CC BY 4.0", "https://creativecommons.org/licenses/by/4.0/"),
    ("Namensnennung 4.0", "https://creativecommons.org/licenses/by/4.0/deed.de"),
    ("open access", "http://purl.org/coar/access_right/c_abf2"),
    ("Restricted Access", "info:eu-repo/semantics/restrictedAccess"),
    ("Our own terms", "https://example.org/terms"),
)


def values(document):
    """How often each value stands at each path, in whichever order."""
    found = Counter()
    for element in etree.fromstring(document).iter("*"):
        path = "/".join(etree.QName(each).localname for each in [element, *element.iterancestors()][-2::-1])
        texts = {path: " ".join([element.text or "", *(each.tail or "" for each in element)])}
        texts |= {f"{path}/@{etree.QName(name).localname}": text for name, text in element.items()}
        found.update((where, " ".join(text.split())) for where, text in texts.items() if text.strip())
    return Counter({key: count for key, count in found.items() if not key[0].endswith("@schemaLocation")})


class RandomRecord:
    """No two texts or identifiers of a record are the same, so each value must come back as often as it went."""

    def __init__(self, seed):
        self._random, self._count = random.Random(seed), 1000
        root = etree.Element(f"{{{NAMESPACE}}}resource", nsmap={None: NAMESPACE})
        self._add(root, "identifier", "10.5072/own", identifierType="DOI")
        self._describe(root)
        self._link(root)
        self.document = etree.tostring(root)

    def _describe(self, root):
        self._many(root, "creators", self._creator, least=1)
        self._many(root, "titles", self._title, least=1)
        self._organisation(root, "publisher", lang=self._lang())
        self._add(root, "publicationYear", self._numbered("{}"))
        self._add(root, "resourceType", self._maybe(self._text()), resourceTypeGeneral=self._type())
        self._many(root, "subjects", self._subject)
        self._many(root, "contributors", self._contributor)
        self._many(root, "dates", self._date)
        self._add(root, "language", self._pick("en", "ger", "en-us", "de-CH-1996", "und", "x-made-up"))
        self._many(root, "sizes", lambda parent: self._add(parent, "size", self._text()))
        self._many(root, "formats", lambda parent: self._add(parent, "format", self._text()))
        self._add(root, "version", self._text())
        listed = self._add(root, "rightsList")
        for text, uri in self._random.sample(_RIGHTS, self._pick(0, 1, 2, 3)):
            stated = self._scheme("rightsIdentifier", self._pick("SPDX", "Local"), self._pick("cc-by-4.0", "OURS-1"))
            self._add(listed, "rights", text, rightsURI=self._maybe(uri), lang=self._lang(), **stated)
        self._many(root, "descriptions", self._description)
        self._many(root, "geoLocations", self._location)

    def _link(self, root):
        self._many(root, "alternateIdentifiers", self._alternate)
        self._many(root, "relatedIdentifiers", self._related)
        self._many(root, "fundingReferences", self._funding)
        self._many(root, "relatedItems", self._item)

    def _creator(self, parent, name="creator", *, identified=True, **attributes):
        agent = self._add(parent, name, **attributes)
        kind = self._maybe(self._term(terms.NAME_TYPES))
        self._add(agent, f"{name}Name", self._text(), nameType=kind, lang=self._lang())
        self._some(agent, "givenName", "familyName")
        for scheme, value in self._random.sample(_NAME_IDENTIFIERS, self._pick(0, 1, 2) * identified):
            self._add(agent, "nameIdentifier", value, nameIdentifierScheme=scheme, schemeURI=self._uri())
        for _ in range(self._pick(0, 1, 2) * identified):
            self._organisation(agent, "affiliation")

    def _contributor(self, parent, *, identified=True):
        role = self._pick("ContactPerson", self._term(terms.CONTRIBUTOR_TYPES))
        self._creator(parent, "contributor", identified=identified, contributorType=role)

    def _organisation(self, parent, name, **attributes):
        stated = self._scheme(f"{name}Identifier", *self._pick(*_NAME_IDENTIFIERS[2:]))
        self._add(parent, name, self._text(), **stated, **attributes)

    def _scheme(self, name, scheme, value):
        return {name: self._maybe(value), f"{name}Scheme": self._maybe(scheme), "schemeURI": self._uri()}

    def _title(self, parent):
        self._add(
            parent, "title", self._text(), titleType=self._maybe(self._term(terms.TITLE_TYPES)), lang=self._lang()
        )

    def _description(self, parent):
        kind = self._term(terms.DESCRIPTION_TYPES)
        description = self._add(parent, "description", self._text(), descriptionType=kind, lang=self._lang())
        self._add(description, "br").tail = self._maybe(self._text())

    def _subject(self, parent):
        scheme = self._pick(None, "Example codes", "Fields of Science and Technology (FOS)")
        codes = {"valueURI": self._uri(), "classificationCode": self._maybe(self._numbered("C{}"))}
        text = self._pick("", "FOS: ") + self._text()
        self._add(parent, "subject", text, subjectScheme=scheme, schemeURI=self._uri(), lang=self._lang(), **codes)

    def _date(self, parent):
        kind = self._pick("Coverage", "Collected", self._term(terms.DATE_TYPES))
        self._add(parent, "date", self._numbered(*_DATES), dateType=kind, dateInformation=self._maybe(self._text()))

    def _location(self, parent):
        location = self._add(parent, "geoLocation")
        self._some(location, "geoLocationPlace")
        self._point(location, "geoLocationPoint")
        box = self._add(location, "geoLocationBox")
        for side in ("westBoundLongitude", "eastBoundLongitude", "southBoundLatitude", "northBoundLatitude"):
            self._add(box, side, self._degrees())
        for _ in range(self._pick(0, 1, 2)):
            polygon = self._add(location, "geoLocationPolygon")
            corners = [self._point(polygon, "polygonPoint") for _ in range(3)]
            polygon.append(etree.fromstring(etree.tostring(corners[0])))
            if self._maybe(True):
                self._point(polygon, "inPolygonPoint")

    def _point(self, parent, name):
        point = self._add(parent, name)
        self._add(point, "pointLongitude", self._degrees())
        self._add(point, "pointLatitude", self._degrees())
        return point

    def _degrees(self):
        self._count += 1
        return f"{self._count / 100:.{self._pick(2, 4)}f}"

    def _alternate(self, parent):
        kind = self._pick("DOI", "url", "Handle", "Shelf mark")
        self._add(parent, "alternateIdentifier", self._numbered(*_IDENTIFIERS), alternateIdentifierType=kind)

    def _related(self, parent):
        kinds = {"relatedIdentifierType": self._scheme_name(), "resourceTypeGeneral": self._maybe(self._type())}
        value = self._numbered(*_IDENTIFIERS)
        self._add(parent, "relatedIdentifier", value, **kinds, **self._relation(), **self._metadata_scheme())

    def _item(self, parent):
        item = self._add(parent, "relatedItem", relatedItemType=self._type(), **self._relation())
        if value := self._maybe(self._numbered(*_IDENTIFIERS)):
            kind = self._maybe(self._scheme_name())
            self._add(item, "relatedItemIdentifier", value, relatedItemIdentifierType=kind, **self._metadata_scheme())
        self._many(item, "creators", lambda holder: self._creator(holder, identified=False))
        self._many(item, "titles", self._title)
        self._add(item, "publicationYear", self._numbered("{}"))
        self._some(item, "volume", "issue")
        self._add(item, "number", self._text(), numberType=self._maybe(self._term(terms.NUMBER_TYPES)))
        self._some(item, "firstPage", "lastPage", "publisher", "edition")
        self._many(item, "contributors", lambda holder: self._contributor(holder, identified=False))

    def _relation(self):
        relation = self._pick("IsCollectedBy", *[self._term(terms.RELATION_TYPES_4_7)] * 3)
        return {"relationType": relation, "relationTypeInformation": self._pick(self._text(), *[None] * 5)}

    def _metadata_scheme(self):
        return {
            "relatedMetadataScheme": self._maybe("Ours"),
            "schemeURI": self._uri(),
            "schemeType": self._maybe("XSD"),
        }

    def _funding(self, parent):
        funding = self._add(parent, "fundingReference")
        self._add(funding, "funderName", self._text())
        value = self._numbered("https://doi.org/10.13039/{}", "10.13039/{}", "grid.{}.1")
        kind = self._term(terms.FUNDER_IDENTIFIER_TYPES)
        self._add(funding, "funderIdentifier", value, funderIdentifierType=kind, schemeURI=self._uri())
        self._add(funding, "awardNumber", self._text(), awardURI=self._uri())
        self._some(funding, "awardTitle")

    def _add(self, parent, name, text=None, **attributes):
        given = {_LANG if key == "lang" else key: value for key, value in attributes.items() if value}
        element = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}", given)
        element.text = text
        return element

    def _many(self, parent, name, add, least=0):
        wrapper = self._add(parent, name)
        for _ in range(self._random.randint(least, 3)):
            add(wrapper)

    def _some(self, parent, *names):
        for name in filter(self._maybe, names):
            self._add(parent, name, self._text())

    def _pick(self, *choices):
        return self._random.choice(choices)

    def _maybe(self, value):
        return self._pick(value, None)

    def _numbered(self, *patterns):
        self._count += 1
        return self._pick(*patterns).format(self._count)

    def _text(self):
        return self._numbered("Text {}", "é中😀 {}", "a < b & {} > c", '"{}"')

    def _uri(self):
        return self._maybe(self._numbered("https://example.org/{}", "urn:example:{}", "ivo://example/{}", "local-{}"))

    def _lang(self):
        return self._pick(None, None, "en", "deu", "pt-br", "und")

    def _term(self, listed):
        return self._pick(*sorted(listed.values))

    def _type(self):
        return self._term(terms.RESOURCE_TYPES_4_7)

    def _scheme_name(self):
        return self._pick("DOI", "URL", self._term(terms.IDENTIFIER_TYPES_4_7))
