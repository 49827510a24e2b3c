import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import NotAcceptable
from app.web.conditional import etag_matches
from app.web.negotiation import best_match, negotiate

OFFERED = ("text/turtle", "application/ld+json", "text/html")


@pytest.mark.parametrize(
    ("accept", "chosen"),
    [
        (None, "text/turtle"),
        ("*/*", "text/turtle"),
        ("text/html, */*", "text/html"),
        ("text/html,application/xhtml+xml,application/xml;q=0.9", "text/html"),
        ("application/*", "application/ld+json"),
        ("Application/LD+JSON; profile=x", "application/ld+json"),
        ("text/turtle;q=0.2, text/html;q=0.4", "text/html"),
        ("text/turtle;q=0, */*", "application/ld+json"),
        ("image/gif, *; q=.2", "text/turtle"),
        ("text/html;q=much", "text/html"),
        ("image/png", None),
    ],
)
def test_the_preferred_type_wins(accept, chosen):
    assert best_match(accept, OFFERED) == chosen


def test_a_refusal_names_what_is_on_offer():
    with pytest.raises(NotAcceptable, match="text/turtle, application/ld"):
        negotiate("image/png", OFFERED)


@given(st.text("text/html*;q=0.1, nai"))
def test_any_header_gives_an_offered_type_or_none(accept):
    assert best_match(accept, OFFERED) in (*OFFERED, None)


def test_entity_tags_are_found_in_a_list():
    assert etag_matches('"a", W/"b"', '"b"')
    assert etag_matches("*", '"b"')
    assert not etag_matches('"a"', '"b"')
    assert not etag_matches(None, '"b"')
