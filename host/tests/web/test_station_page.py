"""The station in Chromium, fed by running units through a real broker."""

import re

import pytest
from playwright.sync_api import expect

MARKUP = "<img src=x> & Son"


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_the_worst_room_comes_first_and_is_answered(start_bedroom, station, subscriber, page):
    start_bedroom(unit={"id": "a", "name": MARKUP, "home": "Flat 1"}, web={"enabled": False})
    leaver, _ = start_bedroom(unit={"id": "b"}, web={"enabled": False})
    _, bedroom = start_bedroom(unit={"id": "c"}, web={"enabled": False})
    page.goto(station.web.url)
    expect(page.locator("#verdict")).to_contain_text("3 of 3")

    leaver.stop()
    expect(page.locator("#verdict h2")).to_have_text("1 room is not being watched")
    bedroom.fall()
    expect(page.locator(".unit-headline")).to_have_text(
        ["Someone has fallen", "Not reporting", "No alarms"]
    )
    expect(page.locator(".unit-place")).to_have_text(["c", "b", f"Flat 1 · {MARKUP}"])
    expect(page.locator("img")).to_have_count(0)

    page.get_by_role("button", name="Acknowledge").click()
    subscriber.wait_for(unit="c", kind="fall", state="acknowledged")
    expect(page.locator(".alarm")).to_contain_text("Acknowledged")

    page.get_by_role("searchbox").fill("flat")
    expect(page.locator("#units li")).to_have_count(1)
    page.locator("#units a").click()
    expect(page.locator("h1")).to_have_text("Flat 1")
    expect(page.locator("#days h2")).to_have_text(["Today", "Yesterday"])


def test_no_room_looks_well_without_the_broker(start_bedroom, broker, station, page):
    start_bedroom(unit={"id": "a"}, web={"enabled": False})
    page.goto(station.web.url + "home?unit=nobody")
    expect(page.locator("main")).to_contain_text("has not heard of that unit")
    page.goto(station.web.url)
    page.locator("#units a").click()
    expect(page.locator(".strip-track [data-state=bed]").first).to_be_attached()
    page.goto(station.web.url)

    broker.stop()
    expect(page.locator("#verdict h2")).to_have_text("The station is not hearing any room")
    expect(page.locator("#units")).not_to_contain_text(re.compile("No alarms|Lying"))
    broker.start()
    expect(page.locator("#verdict h2")).to_have_text("No alarms")
