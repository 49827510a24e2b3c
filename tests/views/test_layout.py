import re

import pytest

from app.errors import ConfigurationError
from app.metadata.views import facets, layout, pages
from app.metadata.views.conditions import Filter
from app.metadata.views.definitions import headings
from tests.support.outside import sample
from tests.support.views import Local

CLEAN = """views:
  - name: Plot
    title: No
    maxDisplayCount: 2
    types: [urn:Plot]
    columns:
      - name: crop
        title: Crop é
        source: urn:sown urn:crop
        type: termset
    join:
      - view: Plot
        on: urn:beside
        reverse: true
        include: [crop]
"""


def load(tmp_path, content):
    (tmp_path / "views.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return layout.load(tmp_path / "views.yaml")


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-16"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("on:", "true:").replace("termset", "TermSet").replace("reverse: true", "Reverse: 'yes'"),
        CLEAN.replace("maxDisplayCount", "max_display_count").replace("[urn:Plot]", "<urn:Plot>"),
        CLEAN.replace("type: termset", "<<: {type: termset}\n        rdfType:"),
    ],
)
def test_it_reads_the_same_however_it_was_saved(tmp_path, saved):
    assert load(tmp_path, saved) == load(tmp_path, CLEAN)
    assert load(tmp_path, CLEAN)["Plot"].title == "No"


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("name: crop", "name: my_crop", "line 7: The name my_crop has a `_`"),
        ("termset", "colour", "line 10: `colour` is not a column type"),
        ("source:", "sorce:", "line 9: `sorce` is not a key of a column. Did you mean `source`?"),
        ("    title: No\n", "", "line 2: `title` is missing"),
        ("view: Plot", "view: Farm", "line 12: There is no view Farm"),
        ("[crop]", "[soil]", "line 15: The view Plot has no column soil"),
        ("urn:sown", "sown", "line 9: `sown` is not a full IRI"),
        ("urn:sown", "https://fairspace.nl/ontology#canRead", "cannot be used in a view"),
        ("Count: 2", "Count: many", "line 4: Expected a whole number"),
        ("    types", "\ttypes", "line 5: This is not valid YAML"),
        ("    types", "    title: Again\n    types", "line 5: `title` is given twice"),
        (CLEAN, "", "is empty"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, good, bad, message):
    with pytest.raises(ConfigurationError, match=re.escape(message)):
        load(tmp_path, CLEAN.replace(good, bad))


def test_a_sites_own_views_with_a_path_through_blank_nodes(tmp_path, open_site):
    load(tmp_path, CLEAN)
    local = Local(open_site(views=tmp_path / "views.yaml"))
    local.say("""<urn:a> a <urn:Plot> ; <urn:sown> [ <urn:crop> <urn:rye> ] ; <urn:beside> <urn:b> .
        <urn:b> a ex:Habitat, <urn:Plot> ; rdfs:label "B" . <urn:c> a <urn:Plot> . <urn:rye> rdfs:label "Rye" .""")
    assert local.ask(pages.count, "Plot") == 2
    rows = local.ask(pages.page, "Plot", joined=True).rows
    assert [(row["Plot"][0].label, row["Plot_crop"]) for row in rows] == [
        ("urn:a", [("Rye", "urn:rye")]),
        ("B", []),
        ("urn:c", []),
    ]
    assert local.ask(pages.page, "Plot", [Filter("Plot_crop", ["urn:rye"])], joined=True).rows == rows[:1]


def test_fairspaces_own_files_work_unchanged(open_site):
    site = open_site(views=sample("fairspace/views.yaml"), vocabulary=sample("fairspace/vocabulary.ttl"))
    local, views = Local(site), layout.of(site)
    local.say(sample("fairspace/taxonomies.ttl").read_text())
    local.collection("coll1", ["coffee.jpg"])
    local.collection("coll2", ["sample-s2-b-rna.fastq", "sample-s2-b-rna_copy.fastq"])
    # Its own model refuses two of the sample's decimals, and a file's second type of analysis.
    data = sample("fairspace/testdata.ttl").read_text().replace("45.2", "45").replace("13.5", "14")
    local.say(data.replace("O6-15", "O6-12").replace("http://localhost:8080", site.url()))
    for name, view in views.items():
        rows = local.ask(pages.page, name, joined=True, sort=[pages.Order(list(view.columns)[-1])]).rows
        assert rows
        assert list(rows[0]) == [each.field for each in headings(views, view)]
    gender = next(each for each in local.ask(facets.facets) if each.name == "Subject_gender")
    for value in gender.values:
        assert local.ask(pages.count, "Subject", [Filter("Subject_gender", [value.value])]) == value.count > 0
