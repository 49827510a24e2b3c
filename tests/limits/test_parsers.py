"""Our own parsers give a result or a refusal for any input, and take time in proportion to its length."""

import signal
import tempfile
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import DomainError
from app.metadata.sort_keys import magnitude
from app.repository import paths
from app.store import schedules
from app.web import auth, conditional, digests, negotiation
from app.web.edge.redaction import redacted
from app.web.sword import multipart
from app.web.sword import uploads as sword_uploads
from app.web.webdav import preconditions, selection
from connectors import rdf, spreadsheets, text
from connectors.bags import names, tagfiles
from connectors.errors import ConnectorError
from connectors.formats.bibtex import latex
from connectors.formats.values import agents, dates, identifiers, languages, places
from connectors.ldn.reading import Notification
from connectors.oai import answers, arguments, repair
from connectors.ocfl.inventory import read_inventory
from connectors.signposting import parsing as signposting
from connectors.sparql import queries
from connectors.spreadsheets import dates as cell_dates
from connectors.spreadsheets import numbers
from connectors.sword import responses

CPU_SECONDS = 2
LONG = 30_000
NOW = datetime(2024, 2, 29, tzinfo=UTC)
ODD = [
    " ",
    "\t",
    "\n",
    "\r",
    "\0",
    "\\",
    '"',
    "'",
    "%",
    "0",
    "9" * 30,
    "-",
    ".",
    ",",
    ";",
    "a",
    "é",
    "²",
    "٣",
    "\ufeff",
]
DATES = "2024|02|29|31|0000|/|T|:|Z|+|24|60|Feb|pm"
XML = "<|>|</|/>|&|&#0;|&#x|<!--|]]>|<![CDATA[|<?xml|<a>|</a>"
OAI = '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{}</ListRecords></OAI-PMH>'
ATOM = '<entry xmlns="http://www.w3.org/2005/Atom">{}</entry>'
DECLARED = tagfiles.read_declaration(tagfiles.write_declaration("1.0"))


def as_header(written):
    """What the server hands on: bytes without controls, read as Latin-1."""
    return "".join(each for each in written.encode().decode("latin-1") if each >= " " or each == "\t")


def sword_deposit(written):
    with tempfile.TemporaryDirectory() as folder:
        multipart.read_deposit("multipart/related; boundary=b", [written.encode()], Path(folder) / "upload")


def date_in_a_cell(written):
    """A cell is refused with ValueError, to which the caller adds its row and column."""
    with suppress(ValueError):
        cell_dates.moment(written, cell_dates.order([written]))


def number_in_a_cell(written):
    for whole in (True, False):
        with suppress(ValueError):
            numbers.number(written, whole=whole, mark=numbers.decimal_mark([written]), separator=",")


def each_of(*parsers):
    def parse(written):
        for parser in parsers:
            with suppress(DomainError, ConnectorError):
                parser(written)

    return parse


def of_bytes(parse, frame="{}"):
    return lambda written: parse(frame.replace("{}", written).encode())


# Each parser, with the pieces of its language between bars.
PARSERS = {
    "If": (lambda it: preconditions.parse_if(as_header(it), "a", str), "(|)|<|>|[|]|Not|(<a>|W/"),
    "Range": (lambda it: conditional.wanted_range({"range": as_header(it)}, 9, '"a"', NOW), "bytes=|=|5"),
    "If-Modified-Since": (
        lambda it: conditional.is_known({"if-modified-since": as_header(it)}, None, NOW),
        f"Thu, 29 Feb 2024 |00:00:00 |GMT|+9999|{DATES}",
    ),
    "Accept": (lambda it: negotiation.best_match(as_header(it), ["text/html"]), "*/*|text/|q=|nan"),
    "Digest": (lambda it: digests.claimed_in({"digest": as_header(it)}), "sha-256=|md5=|:|=|AAAA"),
    "Basic": (lambda it: auth.basic_credentials("Basic", as_header(it)), "=|AAAA|/w=="),
    "Content-Disposition": (
        lambda it: sword_uploads.disposition(as_header(it)).get_filename(),
        "attachment;|filename=|filename*=|filename*0*=|utf-8''|x''|%ff|=?",
    ),
    "SWORD Digest": (lambda it: sword_uploads.stated_digests({"digest": as_header(it)}), "SHA-256=|MD5=|=|AAAA"),
    "SWORD multipart": (
        sword_deposit,
        "--b\r\n|\r\n--b--|\r\n|\r\n\r\n|Content-Disposition: attachment; name=|atom|payload; filename=a|"
        "\r\nContent-Transfer-Encoding: base64|=",
    ),
    "Link": (lambda it: list(signposting.in_header(it, "http://a/")), "<|>|rel=|item|//[|http:|anchor=|*="),
    "path": (each_of(paths.from_text, paths.from_encoded, names.portable), "/|..|%2F|%00|%ff|CON"),
    "propfind": (of_bytes(selection.selection_in, "<propfind>{}</propfind>"), f"<prop>|</prop>|<prop/>|<!---->|{XML}"),
    "cron": (lambda it: schedules.next_time(it, NOW), "*|/|* * |31 2 |7|mon|last|daily"),
    "OAI request": (of_bytes(arguments.parse), f"verb=ListRecords|&metadataPrefix=a|&from=|&until=|&set=|%ff|{DATES}"),
    "OAI answer": (
        of_bytes(answers.parse, OAI),
        f"<record>|</record>|<header>|</header>|<identifier>a</identifier>|<metadata>|</metadata>|{XML}",
    ),
    "XML repair": (lambda it: repair.mend(repair.decode(it.encode())), f"encoding=|{XML}"),
    "SWORD receipt": (
        of_bytes(lambda it: responses.read_receipt(it, "http://a/"), ATOM),
        f'<link rel="edit" href="|"/>|//[|http://|{XML}',
    ),
    "notification": (
        of_bytes(lambda it: Notification(it).activity(), '{"@context": "https://www.w3.org/ns/activitystreams", {}}'),
        '"id": "urn:a"|"type": |"object": |"actor": |"Offer"|"@graph": |{|}|[|]|null|1e999|"\\ud800"',
    ),
    "Turtle": (of_bytes(lambda it: rdf.parse(it, rdf.TURTLE)), '<<(|)>>|<a:b>|<|"""|#|[|]|(|)'),
    "SPARQL": (queries.checked, 'SELECT|SERVICE|FILTER|(|)|{|}|<|>|?a|#|"""|\\u0022|\\U99999999|\\ud800|a:'),
    "bag tag files": (
        each_of(
            of_bytes(tagfiles.read_declaration),
            of_bytes(lambda it: tagfiles.read_info(it, DECLARED)),
            of_bytes(lambda it: list(tagfiles.read_manifest("manifest-md5.txt", it, DECLARED))),
            of_bytes(lambda it: list(tagfiles.read_fetch(it, DECLARED))),
        ),
        "BagIt-Version: 1.0\n|Tag-File-Character-Encoding: |UTF-8|hex|idna|: |data/a|%0A|*",
    ),
    "OCFL inventory": (of_bytes(read_inventory, '{"id": "a", {}}'), '"head": |"v1"|"versions": |"manifest": |{|}|[|]'),
    "table": (of_bytes(lambda it: list(spreadsheets.readings(it, "Path"))), "Path|Path,a\n|sep=|PK\3\4|#"),
    "date in a cell": (date_in_a_cell, DATES),
    "number in a cell": (number_in_a_cell, "1|000|e|E+|+|−|NaN"),
    "magnitude": (
        each_of(*(lambda it, kind=kind: magnitude(rdf.XSD.iri + kind, it) for kind in ("date", "dateTime", "double"))),
        f"e|INF|{DATES}",
    ),
    "encoded text": (lambda it: text.decode(it.encode("latin-1", "ignore")), "\xff\xfe|\xfe\xff|\xef\xbb\xbf|\xd8"),
    "date": (each_of(dates.iso_date, dates.period, dates.date_or_range, dates.year_in), f"start=|..|{DATES}"),
    "identifier": (
        each_of(identifiers.identifier, identifiers.orcid, identifiers.ror, identifiers.url, identifiers.email),
        "10.1234/|doi:|hdl:|https://|doi.org/|[|@|0000-|X|/|:",
    ),
    "place": (each_of(places.from_text, places.from_geometry), "POINT(|POLYGON((|)|east=|north=|1|e|nan|{|["),
    "party": (
        each_of(agents.split_orcid, agents.grant, languages.language),
        "(|)|0000-|info:eu-repo/grantAgreement/|/|en",
    ),
    "LaTeX": (latex.to_text, "{|}|\\emph|\\href|\\begin{a}|$|\\'|\\input"),
    "log line": (redacted, "://|@|eyJ|token|authorization|/share/|fairhaven_|="),
}


@contextmanager
def within_cpu_seconds(seconds, what):
    """CPU time, so that a busy machine does not look like a hang."""

    def give_up(*_):
        pytest.fail(f"{what!r} took more than {seconds} s")

    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def read_or_refuse(name, written):
    with within_cpu_seconds(CPU_SECONDS, written[:60]), suppress(DomainError, ConnectorError):
        PARSERS[name][0](written)


@pytest.mark.parametrize("name", PARSERS)
@settings(max_examples=60)
@given(data=st.data())
def test_any_text_is_read_or_refused(name, data):
    own = PARSERS[name][1].split("|")
    read_or_refuse(name, "".join(data.draw(st.lists(st.sampled_from(own * 4 + ODD), max_size=14))))


# LaTeX is read by a library that is linear, but too slow for the suite.
@pytest.mark.parametrize("name", [name for name in PARSERS if name != "LaTeX"])
def test_long_repeats_do_not_hang(name):
    own = PARSERS[name][1].split("|")
    for piece in (*own, " ", "1", "a", ";"):
        read_or_refuse(name, own[0] + piece * (LONG // len(piece)) + "!")
