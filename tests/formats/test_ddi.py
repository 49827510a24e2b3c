"""DDI Codebook as social science archives really send it."""

from connectors import formats
from connectors.dataset import Date, Text
from connectors.formats.citation import cite


def read(*parts):
    title = "<citation><titlStmt><titl>A survey</titl></titlStmt></citation>"
    return formats.read(f"<codeBook><stdyDscr>{title}{''.join(parts)}</stdyDscr></codeBook>".encode())


def people(lang, *affiliations):
    authors = "".join(f'<AuthEnty affiliation="{each}">Example, Ada</AuthEnty>' for each in affiliations)
    contact = f'<distStmt><contact affiliation="{affiliations[0]}">Desk</contact></distStmt>'
    return f'<citation xml:lang="{lang}"><rspStmt>{authors}</rspStmt>{contact}</citation>'


def test_a_name_under_another_language_is_the_same_person():
    dataset = read(people("de", "Hochschule"), people("en", "College"))
    assert (cite(dataset).count("Example, A."), len(dataset.contacts)) == (1, 1)


def test_namesakes_in_one_language_stay_two():
    dataset = read(people("de", "Hochschule", "Amt"), people("en", "College", "Office"))
    assert [each.affiliations[0].name for each in dataset.creators] == ["Hochschule", "Amt"]


def test_methods_collection_dates_and_publications_are_read():
    dataset = read(
        '<stdyInfo><sumDscr><timePrd date="1990"/><collDate event="start" date="2001"/>',
        '<collDate event="end" date="2002"/>',
        '<universe xml:lang="en">Pupils</universe></sumDscr></stdyInfo>',
        '<method xml:lang="en"><dataColl><collMode><concept>Interview</concept></collMode></dataColl></method>',
        "<othrStdyMat><relPubl>Example, A. (2003). Findings.</relPubl></othrStdyMat>",
    )

    assert dataset.descriptions == [Text("Universe: Pupils\nMode of collection: Interview", "en", "Methods")]
    assert (dataset.dates, dataset.year) == ([Date("2001/2002", "Collected")], None)
    assert [(each.title, each.relation) for each in dataset.related_items] == [
        ("Example, A. (2003). Findings.", "IsReferencedBy")
    ]
