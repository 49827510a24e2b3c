import io

import openpyxl
import pytest

from connectors import spreadsheets
from connectors.errors import FormatError
from connectors.spreadsheets import dates, numbers


def texts(content):
    return [table.rows[0].cells[1] for table in spreadsheets.readings(content, "Path")]


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Café"),
        ("cp1252", "Échantillon à analyser"),
        ("cp1252", "Größe der Bäume"),
        ("cp1252", "São João"),
        ("cp1252", "Año del señor"),
        ("cp1252", "Rødgrød på Ærø"),
        ("cp1252", "5 µg at 20 °C – “dry”"),
        ("cp1252", "Müller, François and Zoë"),
        ("cp1250", "Příliš žluťoučký kůň"),
        ("cp1250", "Próbka gleby z Łodzi, część"),
        ("cp1251", "Образец почвы из леса"),
        ("cp1253", "Δείγμα εδάφους από το δάσος"),
        ("cp1254", "Toprak örneği ışık altında"),
        ("cp850", "Größe der Bäume"),
        ("mac_roman", "Échantillon prélevé"),
        ("cp932", "森の土壌サンプルです"),
        ("gbk", "森林土壤样品的测量结果"),
    ],
)
def test_a_code_page_is_told_from_a_few_words(encoding, text):
    assert texts(f"Path;Note\na;{text}".encode(encoding)) == [text]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", "crème Genève Liège forêt crêpe déjà à août Zoë naïve cœur Müller Straße España São lições você"),
        ("cp1252", "città così Niccolò più Søren Tromsø Århus blåbær Malmö m³ 20°C €5"),
        ("cp1250", "Łódź Kraków část Příbram žluťoučký"),
        ("cp1251", "Москва почва образец вода следующие зразок"),
    ],
)
def test_an_ordinary_lone_word_is_read(encoding, words):
    assert [texts(f"Path;Note\na;{word}".encode(encoding)) for word in words.split()] == [[w] for w in words.split()]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1250", "město Plzeň Kč prvků značky řeka kuře więcej usunięty Győr tűnik točki među Bacău situaţia"),
        ("cp1254", "vardır şimdi dağ"),
        ("cp1257", "režimas failą upė"),
        ("cp1252", "València Þingvellir Jõgeva fjörður"),
    ],
)
def test_a_doubtful_lone_word_is_never_read_as_another_only(encoding, words):
    assert [word for word in words.split() if word not in texts(f"Path;Note\na;{word}".encode(encoding))] == []


def test_half_utf8_is_refused_at_the_line_that_is_not():
    with pytest.raises(FormatError, match="Line 3"):
        texts("Path,Note\na,café\n".encode() + "b,café".encode("cp1252"))


def test_a_far_cell_is_refused_before_it_costs_memory():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "Path", "x"
    book.save(out)

    with pytest.raises(FormatError, match="spans at most"):
        texts(out.getvalue())


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-05", "2024/3/5", "20240305", "5.3.2024", "05.03.24", "5 March 2024", "Mar 5th, 2024", "05-mrt-24"),
        *(
            "5. März 2024",
            "5 de marzo de 2024",
            "2024年3月5日",
            "2024. 3. 5.",
            "2024-03-05 00:00",
            "Tuesday, March 5, 2024",
        ),
    ],
)
def test_date_spellings(text):
    assert dates.day(text, None) == "2024-03-05"


@pytest.mark.parametrize("text", ["45356", "31.02.2024", "March 2024", "2024-03-05 10:00", "5/3/2024", "5 Foo 2024"])
def test_what_is_not_one_date_is_refused(text):
    with pytest.raises(ValueError, match=text):
        dates.day(text, None)


@pytest.mark.parametrize(
    ("text", "day"), [("3/15/24", "2024-03-15"), ("24年3月15日", "2024-03-15"), ("15.03.99", "1999-03-15")]
)
def test_a_short_year_that_leaves_no_doubt(text, day):
    assert dates.day(text, None) == day


@pytest.mark.parametrize("text", ["24-03-15", "15/03/24", "24. 3. 15.", "1.2.45"])
def test_a_short_year_is_not_guessed_from_the_other_dates(text):
    with pytest.raises(ValueError, match="could be"):
        dates.day(text, dates.order(["25/12/2023"]))


def test_a_time_of_day():
    assert dates.moment("3/15/2024 1:05 PM", None) == "2024-03-15T13:05:00"
    assert dates.moment("2024-03-15T09:30:00.250+0100", None) == "2024-03-15T09:30:00.250+01:00"


@pytest.mark.parametrize(
    ("text", "separator", "whole", "expected"),
    [
        ("1.234", ",", False, "1.234"),
        ("1,234", ";", False, "1.234"),
        ("0.234", ";", False, "0.234"),
        ("−1\u202f234,50", "\t", False, "-1234.50"),
        ("1'234.5", ";", False, "1234.5"),
        ("1,5E-03", ";", False, "0.0015"),
        ("1,234", ",", True, "1234"),
        ("3,00", ";", True, "3"),
    ],
)
def test_number_spellings(text, separator, whole, expected):
    assert numbers.number(text, whole=whole, mark=None, separator=separator) == expected


@pytest.mark.parametrize(
    ("text", "whole"), [("1.234", False), ("1.000", True), ("2,5", True), ("5%", False), ("-", False)]
)
def test_what_is_not_one_number_is_refused(text, whole):
    with pytest.raises(ValueError, match=text):
        numbers.number(text, whole=whole, mark=None, separator=";")


@pytest.mark.parametrize("content", [b"", b'"Path\nand more"\na'])
def test_a_table_needs_its_key_column(content):
    with pytest.raises(FormatError, match="no 'Path' column"):
        texts(content)
