"""The search page's map, histogram and facets, in Chromium."""

import pytest
from playwright.sync_api import expect

from app.assembly import assemble
from app.settings import Settings
from connectors.dataset import Agent, Box, License, Organisation, Period, Place, Point, Subject, Text
from tests.support.hubs import unique
from tests.support.searching import dataset, store

PLACES = {"the North Sea": Place(box=Box(-2, 52, 9, 60)), "Fiji": Place(box=Box(176, -20, -178, -15))}


@pytest.fixture(scope="module")
def source(hub):
    datasets = [
        dataset(
            f"Salinity of {name}, cruise {number}",
            year=2024 - number * number % 17,
            descriptions=[Text("Profiles of salinity and temperature, measured every ten minutes.")],
            creators=[Agent(f"Example {'ABCDEFGHIJKLMNO'[number]}land, Robin")],
            keywords=[Subject("Oceanography" if number % 3 else "Ecology")],
            publisher=Organisation("Example Marine Archive"),
            licenses=[License(spdx="CC-BY-4.0")],
            places=[place, Place(point=Point(place.box.west - 3, place.box.south))],
            periods=[Period(str(1990 + number), str(1991 + number))],
        )
        for name, place in PLACES.items()
        for number in range(15)
    ]
    with assemble(Settings(data=hub.data, database_url=hub.settings.get("database_url", ""))) as inside:
        store(inside, *datasets, source=(name := unique("source")))
        yield name
        store(inside, source=name, private=True)


def test_a_box_is_drawn_by_pointer_and_by_keyboard(tab, source):
    tab.visit(f"/datasets?q=salinity&source={source}")
    tab.get_by_text("Place and time").click()
    chart = tab.get_by_role("application")
    frame = chart.bounding_box()

    def point_at(longitude, latitude):
        tab.mouse.move(
            frame["x"] + frame["width"] * (longitude + 180) / 360, frame["y"] + frame["height"] * (90 - latitude) / 180
        )

    point_at(-10, 65)
    tab.mouse.down()
    point_at(20, 45)
    tab.mouse.up()
    tab.get_by_label("Data from").fill("2000")
    tab.keyboard.press("Enter")
    expect(tab.locator("#total")).to_have_text("6 results")
    expect(tab.locator(".result h3").first).to_contain_text("North Sea")
    tab.check("search-by-place")

    tab.visit(f"/datasets?source={source}")
    tab.get_by_text("Place and time").press("Enter")
    for key in ("Tab", *["ArrowRight"] * 4, "+", "+", "Enter"):
        tab.keyboard.press(key)
    expect(tab.get_by_label("Box", exact=True)).to_have_value("135,-22.5,-135,22.5")
    tab.get_by_label("Box", exact=True).press("Enter")
    expect(tab.locator("#total")).to_have_text("15 results")

    tab.locator(".result h3 a").first.click()
    expect(tab.get_by_role("img", name="Map of 2 places")).to_be_visible()
    tab.check("dataset-with-map")


def test_from_a_misspelt_word_through_years_and_a_long_facet(tab, source):
    tab.visit(f"/datasets?q=salinty&source={source}&colour=red")
    expect(tab.get_by_role("alert")).to_contain_text("colour")
    tab.check("search-misspelt")
    tab.get_by_role("link", name="salinity").click()
    tab.get_by_label("Published from the year").fill("2015")
    tab.keyboard.press("Enter")
    expect(tab.get_by_role("list", name="Active filters")).to_contain_text("Year: 2015-")
    tab.check("search-by-year")

    tab.visit(f"/datasets?source={source}")
    creators = tab.locator("#facet-creator")
    creators.get_by_text("More").click()
    creators.get_by_role("searchbox").fill("olan")
    tab.keyboard.press("Enter")
    expect(creators.locator("li")).to_have_text(["Example Oland, Robin 2"])
    creators.locator("li a").click()
    expect(tab.locator("#total")).to_have_text("2 results")
