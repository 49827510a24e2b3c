"""Datasets for tests: one that uses every field, and strategies for sensible and for arbitrary ones."""

from hypothesis import strategies as st

from connectors.dataset import (
    Access,
    Agent,
    Box,
    Dataset,
    Date,
    Distribution,
    Funding,
    Identifier,
    Instrument,
    License,
    Organisation,
    Period,
    Place,
    Point,
    Related,
    Subject,
    Text,
)
from connectors.formats.tidy import tidy
from connectors.formats.values import terms

ORCID = "0000-0002-1825-0097"
ROR = "https://ror.org/0exmp0012"


def full_dataset():
    institute = Organisation("Example Institute", ROR)
    corners = [Point(4.0, 51.0), Point(6.0, 51.0), Point(5.0, 52.0), Point(4.0, 51.0)]
    return Dataset(
        identifiers=[Identifier("10.5072/River.1", "DOI"), Identifier("20.500.12345/river", "Handle")],
        alternate_identifiers=[Identifier("S17", "Shelf mark")],
        landing_page="https://example.org/river",
        titles=[Text("Température of the Example River & its springs", "en"), Text("Rivers", None, "AlternativeTitle")],
        descriptions=[
            Text("Hourly readings at three stations.\n\n100% <raw>.", "en"),
            Text("By probe.", None, "Methods"),
        ],
        creators=[
            Agent("Researcher, Example", "Example", "Researcher", "Personal", ORCID, affiliations=[institute]),
            Agent("Example Institute", kind="Organizational", ror=ROR),
        ],
        contributors=[Agent("Curator, Example", role="DataCurator")],
        contacts=[Agent("Data Desk", email="desk@example.org")],
        publisher=Organisation("Example Archive"),
        year=2024,
        dates=[Date("2024-03-15", "Issued"), Date("2024-04-01T10:00:00Z", "Updated")],
        resource_type_general="Dataset",
        resource_type="Time series",
        keywords=[Subject("water"), Subject("temperature", "en", "Terms", "https://example.org/terms/temperature")],
        disciplines=[Subject("Earth sciences")],
        instruments=[Instrument("Thermal probe", Identifier("10.5072/probe", "DOI")), Instrument("Bucket")],
        related=[Related(Identifier("10.5072/paper", "DOI"), "IsSupplementTo")],
        funding=[
            Funding("Example Fund", Identifier("501100000000", "Crossref Funder ID"), "W-17", None, "Warm rivers")
        ],
        licenses=[License("CC BY 4.0", "https://creativecommons.org/licenses/by/4.0/", "CC-BY-4.0")],
        access=Access.OPEN,
        places=[Place("Example River", Point(5.0, 51.5), Box(4.25, 51.0, 6.5, 52.5), corners)],
        periods=[Period("2020", "2022")],
        languages=["de"],
        formats=["text/csv"],
        sizes=["2 kB"],
        version="1.2",
        community="Hydrology",
        distributions=[
            Distribution("readings.csv", "https://example.org/river/readings.csv", None, "text/csv", 2048, "a" * 64)
        ],
    )


def _few(strategy, **options):
    return st.lists(strategy, max_size=2, **options)


def _maybe(strategy):
    return st.none() | strategy


def _listed(controlled):
    return st.sampled_from(sorted(controlled.values))


def _datasets(text, url, lang, date, term, identifier, orcid, ror, longitude, latitude, email, year):
    organisation = st.builds(Organisation, text, _maybe(ror))
    person = (
        text,
        _maybe(text),
        _maybe(text),
        _maybe(term(terms.NAME_TYPES)),
        _maybe(orcid),
        _maybe(ror),
        _few(organisation),
    )
    point = st.builds(Point, longitude, latitude)
    subject = st.builds(Subject, text, _maybe(lang), _maybe(text), _maybe(url))
    general = _maybe(term(terms.RESOURCE_TYPES))
    box = st.builds(Box, longitude, latitude, longitude, latitude)
    return st.builds(
        Dataset,
        identifiers=_few(identifier),
        alternate_identifiers=_few(identifier),
        landing_page=_maybe(url),
        titles=_few(st.builds(Text, text, _maybe(lang), _maybe(term(terms.TITLE_TYPES))), min_size=1),
        descriptions=_few(st.builds(Text, text, _maybe(lang), _maybe(term(terms.DESCRIPTION_TYPES)))),
        creators=st.lists(st.builds(Agent, *person), max_size=3),
        contributors=_few(st.builds(Agent, *person, role=term(terms.CONTRIBUTOR_TYPES))),
        contacts=_few(st.builds(Agent, text, email=_maybe(email))),
        publisher=_maybe(organisation),
        year=_maybe(year),
        dates=_few(st.builds(Date, date, term(terms.DATE_TYPES))),
        resource_type_general=general,
        resource_type=_maybe(text),
        keywords=_few(subject),
        disciplines=_few(subject),
        instruments=_few(st.builds(Instrument, _maybe(text), _maybe(identifier))),
        related=_few(st.builds(Related, identifier, _maybe(term(terms.RELATION_TYPES)), general)),
        funding=_few(
            st.builds(
                Funding,
                text,
                _maybe(st.builds(Identifier, ror, st.just("ROR")) | identifier),
                _maybe(text),
                _maybe(url),
                _maybe(text),
            )
        ),
        licenses=_few(
            st.builds(License, text, _maybe(url)) | st.builds(License, spdx=st.sampled_from(["MIT", "CC0-1.0"]))
        ),
        access=_maybe(st.sampled_from(Access)),
        places=_few(st.builds(Place, _maybe(text), _maybe(point), _maybe(box), st.lists(point, max_size=4))),
        periods=_few(st.builds(Period, _maybe(date), _maybe(date), _maybe(text))),
        languages=_few(lang),
        formats=_few(text),
        sizes=_few(text),
        version=_maybe(text),
        community=_maybe(text),
        distributions=_few(
            st.builds(
                Distribution,
                _maybe(text),
                _maybe(url),
                _maybe(url),
                _maybe(st.just("text/csv") | text),
                _maybe(st.integers(-1, 2**70)),
                _maybe(st.just("b" * 64) | text),
            )
        ),
    )


_TEXT = st.text("ab Zé中😀&<>\"'\\%{}#", min_size=1, max_size=8).map("x{}".format)
_URL = st.text("abé", min_size=1, max_size=3).map("https://example.org/{}?a=1&b=2".format)
_IDENTIFIER = st.one_of(
    st.builds(Identifier, st.text("aB/<#;", min_size=1, max_size=4).map("10.5072/{}".format), st.just("DOI")),
    st.builds(Identifier, st.text("abc", min_size=1, max_size=3).map("20.500.12345/{}".format), st.just("Handle")),
    st.builds(Identifier, _URL, st.just("URL")),
    st.sampled_from([("urn:nbn:example:1", "URN"), ("2401.00001", "arXiv"), ("978-0-00-000000-2", "ISBN")]).map(
        lambda pair: Identifier(*pair)
    ),
)
_DATE = st.sampled_from(["1999", "2020-02", "2024-02-29", "2024-03-15T10:20:30Z", "2024-03-15T10:20:30+02:00", "-2800"])
_LANG = st.sampled_from(["en", "de", "zh", "haw"])
_ORCID = st.sampled_from([ORCID, "0000-0000-0000-001X"])

sensible_datasets = _datasets(
    _TEXT,
    _URL,
    _LANG,
    _DATE,
    _listed,
    _IDENTIFIER,
    _ORCID,
    st.just(ROR),
    st.floats(-180, 180),
    st.floats(-90, 90),
    st.just("desk@example.org"),
    st.integers(1000, 2100),
).map(tidy)

_AWKWARD = [
    *(
        "",
        " ",
        "\x00",
        "\x03\ufffe",
        "\ud800",
        "]]>",
        "&amp;",
        "<!--",
        "a\r\nb",
        "\u2028",
        "}{",
        "\\",
        "@misc{x,",
        "٢٠٢٤",
    ),
    *(
        "http://",
        "http://a:/",
        "http://a:99999999999/",
        "http://[",
        "http://[::1]/a[b]",
        "http://a/%zz b#c#d",
        "urn:[",
        "urn:x:%",
    ),
    *(
        "javascript:alert(1)",
        "10.5072/\x01",
        "https://doi.org/10.5072/%00",
        "10.5072/a{b",
        "en_US",
        "x-klingon",
        "de-1996-1996",
    ),
    *(
        "2024-02-30",
        "2024-03-15T10:20:30.5+14:00",
        "-0044-03-15",
        "2020/",
        "0000",
        "Poster",
        "Other",
        ":unav",
        ", and",
        "-",
    ),
]
_JUNK = st.sampled_from(_AWKWARD) | st.text(st.characters(), max_size=6)

arbitrary_datasets = _datasets(
    _JUNK | _TEXT,
    _JUNK | _URL,
    _JUNK | _LANG,
    _JUNK | _DATE,
    lambda controlled: _JUNK | _listed(controlled),
    st.builds(Identifier, _JUNK, _JUNK | _listed(terms.IDENTIFIER_TYPES)) | _IDENTIFIER,
    _JUNK | _ORCID,
    _JUNK | st.just(ROR),
    st.floats() | st.floats(-180, 180),
    st.floats() | st.floats(-90, 90),
    _JUNK,
    st.integers(-5, 20000),
)
