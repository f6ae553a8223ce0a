"""The installer's view in Chromium."""

import pytest
from playwright.sync_api import expect

from careradar.settings import load_settings, save_settings
from careradar_tools.bench.simulated_unit import simulated_unit
from careradar_tools.simulator import stories
from careradar_tools.simulator.emulator import RadarEmulator

MARKUP = "<img src=x>'\"</form>"


def drag(page, start_m, end_m):
    """Finds places by the picture of the walls, as a person does."""
    page.locator("#plan").scroll_into_view_if_needed()
    left, _, near, far = (wall.bounding_box() for wall in page.locator("#plan .wall").all())
    px_per_m = (near["y"] - far["y"]) / 4.5
    for (x_m, y_m), press in ((start_m, page.mouse.down), (end_m, page.mouse.up)):
        x_px = left["x"] + left["width"] / 2 + (x_m + 2.2) * px_per_m
        page.mouse.move(x_px, near["y"] + near["height"] / 2 - y_m * px_per_m)
        press()


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_a_drawn_zone_takes_effect(broker, subscriber, running, page, tmp_path):
    scene = stories.bedroom(duration_s=600)
    person = scene.add_person((1.1, 3.6))
    while person.now_s < scene.duration_s:
        person.walk([(1.1, 1.6)]).walk([(1.1, 3.6)])
    values = {
        "mount": scene.mount.model_dump(),
        "room": {"x_m": scene.room.x_m, "y_m": scene.room.y_m},
        "mqtt": {"url": broker.url},
        "web": {"enabled": True, "port": 0},
    }
    settings = save_settings(tmp_path / "unit.toml", values)
    unit = running.enter_context(simulated_unit(RadarEmulator(scene), settings, 1, False)).unit

    page.goto(unit.web.url + "installer")
    for view in ("#plan", "#side"):
        expect(page.locator(f"{view} .point").first).to_be_attached()
        expect(page.locator(f"{view} .person").first).to_be_attached()
    page.get_by_role("button", name="Washroom").click()
    drag(page, (2.0, 4.0), (0.2, 1.0))
    assert not subscriber.payloads(zone="washroom")
    page.get_by_role("button", name="Save").click()

    subscriber.wait_for(type="activity", zone="washroom")
    expect(page.locator("#verdict")).to_contain_text("In the washroom")
    (zone,) = unit.settings.room.zones
    assert (*zone.x_m, *zone.y_m) == pytest.approx((0.2, 2.0, 1.0, 4.0), abs=0.06)


def test_a_mistake_is_named_and_the_mended_layout_is_kept(start_bedroom, page, tmp_path):
    unit, _ = start_bedroom()
    page.goto(unit.web.url + "installer")
    page.get_by_role("button", name="Add a zone by numbers").click()
    zone = page.locator("#zones li")
    for label, text in {"Name": MARKUP, "Left": 1, "Right": 0, "Near": 1, "Far": 3}.items():
        zone.get_by_label(label).fill(str(text))
    page.get_by_label("Height").fill("2.1")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#layout .problem")).to_contain_text("first edge must be less")
    assert not unit.settings.room.zones

    zone.get_by_label("Right").fill("2")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#saved")).to_contain_text("Saved")
    saved = load_settings(tmp_path / "unit.toml")
    assert [(zone.name, zone.x_m) for zone in saved.room.zones] == [(MARKUP, (1, 2))]
    assert saved.mount.model_dump(exclude_unset=True) == {"height_m": 2.1}

    page.reload()
    expect(page.locator("#plan .zone")).to_have_text(MARKUP)
    expect(page.locator("img")).to_have_count(0)


def test_the_checks_reach_the_unit(start_bedroom, subscriber, page):
    unit, bedroom = start_bedroom()
    page.goto(unit.web.url + "installer")
    page.get_by_role("button", name="Raise a test alarm").click()
    subscriber.wait_for(kind="test", state="raised")
    page.get_by_role("button", name="Restart the radar").click()
    expect(page.locator("#checks")).to_contain_text("told to restart")
    assert bedroom.radar_resets == 1

    page.get_by_role("button", name="Acknowledge").click()
    subscriber.wait_for(kind="test", state="cleared")
