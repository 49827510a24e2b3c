import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.web.pages import previews
from app.web.pages.highlighting import excerpt
from tests.support.browser import Session, text_of
from tests.support.hubs import ok
from tests.support.publishing import publish

TABLE = (["site", "note"], ["Café", "wet, cold"])


@pytest.mark.parametrize(
    "content",
    [
        'site,note\nCafé,"wet, cold"\n'.encode(),
        "site;note\r\nCafé;wet, cold\r\n".encode("cp1252"),
        "site\tnote\rCafé\twet, cold\r".encode("utf-16"),
        "sep=;\nsite;note\n\nCafé;wet, cold".encode("utf-8-sig"),
    ],
)
def test_tables_as_spreadsheets_save_them(content):
    assert previews.of_bytes(content, "table").rows == TABLE


def test_a_guessed_encoding_is_admitted_and_binary_content_is_not_shown():
    assert previews.of_bytes("Café".encode("cp1252"), "text") == previews.Preview("text", "Café", is_guessed=True)
    assert previews.of_bytes(b"\x7fELF\2\1\0\0\0\0", "text").kind is None


def test_only_the_start_is_shown_and_no_character_is_cut():
    shown = previews.of_bytes(("x" + "é" * previews.MAX_TEXT_BYTES).encode(), "text")
    assert shown.is_partial and set(shown.text) == {"x", "é"}
    table = previews.of_bytes(b"a,b\n" * 500, "table")
    assert table.is_partial and len(table.rows) == previews.MAX_ROWS + 1


@given(st.binary() | st.text('a,;"\r\n\t').map(str.encode))
def test_any_bytes_give_a_preview_with_even_rows(content):
    assert len(set(map(len, previews.of_bytes(content, "table").rows))) <= 1


def test_closed_files_have_no_preview_and_no_comparison(hub, user, workspace, session):
    dataset = publish(user, workspace, {"patients.csv": b"name\nsecret\n"}, mode="MetadataPublished")
    preview, stranger = dataset.url("preview/patients.csv"), Session(hub.url, hub.new_user())
    assert "secret" in text_of(session.read(preview))
    for query in ("", "?part=preview", "?part=image"):
        ok(hub.anonymous.get(preview + query), 401)
        ok(stranger.get(preview + query), 403)
    assert "patients" not in ok(stranger.get(dataset.iri)).text
    assert "cannot be compared" in text_of(stranger.read(dataset.url(f"changes?since={dataset.id}")))


def test_an_excerpt_marks_the_words_and_escapes_the_rest():
    text = "word " * 100 + "<b>Dunes</b> and models " + "word " * 100
    shown = excerpt(text, "dune -models (", 120)
    assert "&lt;b&gt;<mark>Dunes</mark>&lt;/b&gt; and models" in shown
    assert shown[0] == shown[-1] == "…"
