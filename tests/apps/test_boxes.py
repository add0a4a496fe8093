"""What is typed into the page's boxes, and what the site tab does with work that it cannot keep."""

import pytest

from benchmarks.dashboard_driver import until
from camplace.apps.controls import number_box as boxes
from camplace.errors import InputError
from tests.apps.browsing import (
    COURT,
    GREEDY,
    choose,
    click,
    fill,
    greedy,
    opening,
    query,
    saved_site,
    steady,
    upload,
)
from tests.apps.test_keeping import kept
from tests.apps.test_site_editor import floor_plan, measure, shows_picture

_PROBLEM = "(group) => getComputedStyle(group, '::after').content"
_OVERFLOW = """(side) => [...side.shadowRoot.children].filter(
    (part) => part.clientHeight && part.scrollHeight > part.clientHeight + 4).length"""


def takes(visitor, box, typed, shown, problem="none"):
    fill(visitor, box, typed)
    until(lambda: visitor.wait(f".{box} input").input_value() == shown)
    until(lambda: problem in visitor.wait(f".{box} .bk-input-group").evaluate(_PROBLEM))


def test_boxes_read_marks_units_and_currencies():
    assert boxes.metres("it", "2,5") == boxes.metres("it", "250 cm") == 2.5
    assert boxes.price("it", "€ 1.200,50") == boxes.price("it", "1,200.50") == 1200.5
    assert boxes.degrees("it", "22.125°") == 22.125
    assert boxes.heights("it", "1,5 180 cm; 2 m") == (1.5, 1.8, 2)
    assert boxes.written(0.1 + 0.2) == "0.3"
    for text in ("1.200", "1,200", "nan", "1e999", "€", "2 m"):
        with pytest.raises(InputError):
            boxes.price("it", text)


def test_boxes_show_what_they_took_and_a_zones_task_is_served(visit):
    visitor = opening(visit, greedy(COURT, cameras=1, range=15, vfov=50))
    visitor.wait(".status .notice >> text=A zone falls short of its demands: 'door'")
    visitor.press("Real cameras and walls")
    takes(visitor, "pole_price", "1.200", "0", "write 1200 if")
    takes(visitor, "pole_price", '"}<b>', "0", "<b>")
    takes(visitor, "pole_price", "1.200,5 €", "1200.5")
    until(lambda: query(visitor).get("pole_price") == "1200.5")
    takes(visitor, "pole_price", "", "0")
    takes(visitor, "per_position", "1,5", "", "whole number")

    visitor.press("Your site")
    visitor.press("Draw and edit")
    visitor.wait("text=Click a shape")
    steady(visitor, "site")
    click(visitor, (20, 15), "site")
    takes(visitor, "shape-height", "3,5", "3.5")
    until(lambda: saved_site(visitor).features[1].height == 3.5)
    takes(visitor, "shape-height", "-1", "3.5")
    takes(visitor, "shape-height", "", "")
    until(lambda: saved_site(visitor).features[1].height is None)
    click(visitor, (4, 4), "site")
    choose(visitor, "shape-task", "Person")
    until(lambda: query(visitor).get("catalogue") == "generic")
    until(visitor.wait(".shape-required input").is_checked)

    visitor.press("Catalogue", ".mode")
    takes(visitor, "type-price", "1.200", "120")
    visitor.wait("text=is ambiguous")
    visitor.page.get_by_role("button", name="Remove", exact=True).first.dblclick()
    until(lambda: visitor.wait(".type-name input").input_value() != "wide 2MP")
    takes(visitor, "type-range", "100 ft", "30.48")
    assert visitor.page.locator(".type-name").count() == 3


@pytest.mark.slow
def test_an_upload_asks_for_its_unit_and_its_file_and_leaves_another_site_be(visit):
    visitor = visit(f"{GREEDY}&cameras=1&view=site", state=None, viewport=(1500, 950))
    upload(visitor, "site-file", {"hall.png": floor_plan()})
    until(lambda: kept(visitor, "underlay") and query(visitor).get("site") == "own")
    visitor.page.reload()
    visitor.wait("text=Drop the file on Upload again")
    visitor.wait("text=The site is empty")
    shows_picture(visitor, 50)
    measure(visitor, (5, 5), (45, 5), "19200")
    until(lambda: "19200 mm" in visitor.wait(".length .bk-input-group").evaluate(_PROBLEM))
    fill(visitor, "length", "19200 mm")
    shows_picture(visitor, 24)
    visitor.press("Upload", ".mode")
    upload(visitor, "site-file", {"hall.png": floor_plan()})
    visitor.wait("text=Read hall")
    assert saved_site(visitor).target.area == pytest.approx(19.4 * 9.4, rel=0.04)
    for height in (950, 600):
        visitor.page.set_viewport_size({"width": 1500, "height": height})
        assert visitor.wait(".sidebar:has(.site-file)").evaluate(_OVERFLOW) == 0

    visitor.press("Draw and edit")
    visitor.press("New empty site")
    visitor.wait("text=It measures 200.0 × 150.0 m")
    visitor.press("Upload", ".mode")
    takes(visitor, "obstacle-height", "2,5", "2.5")
    visitor.wait("text=The options belong to the upload")
    assert saved_site(visitor).name == "My site"
    visitor.press("Use the upload again")
    until(lambda: [each.height for each in saved_site(visitor).having("obstacle")] == [2.5])
