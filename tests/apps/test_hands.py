"""The maps under a finger, cameras that share a position, and stopping what takes long."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

import camplace
from benchmarks.dashboard_driver import Visitor, until
from camplace.writers import render
from tests.apps.browsing import (
    COURT,
    GREEDY,
    choose,
    chosen,
    click,
    drag,
    greedy,
    opening,
    poses,
    shows,
    steady,
    upload,
)


@pytest.fixture
def phone(browser, server):
    context = browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True)
    visitor = Visitor(context.new_page(), server.url, f"{GREEDY}&grid=20&view=files")
    yield visitor
    context.close()
    assert visitor.problems == []


def swipe(visitor, start, end, plot="map", last="touchEnd"):
    """A finger's drag, which the browser is free to take for a scroll."""
    touch = visitor.page.context.new_cdp_session(visitor.page)
    (x, y), (to_x, to_y) = (visitor.pixel(*point, plot) for point in (start, end))
    path = [[{"x": x + (to_x - x) * n / 5, "y": y + (to_y - y) * n / 5}] for n in range(6)]
    for kind, points in zip(["touchStart", *["touchMove"] * 5, last], [*path, []], strict=True):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def in_view_with_the_map(visitor, modes, plot):
    box = visitor.wait(modes).bounding_box()
    top, bottom = (visitor.pixel(0, y, plot)[1] for y in (30, 0))
    foot = visitor.wait(".drawer-handle").bounding_box()["y"]
    return 0 < top < bottom <= box["y"] <= foot + 1 - box["height"]


def test_a_finger_drags_cameras_and_corners_and_pans_with_the_modes_in_view(phone):
    plan = greedy(COURT, cameras=1, range=15, vfov=50)
    phone.settle()
    upload(phone, "plan-file", {"plan.json": render(plan, "json")})
    shows(phone, plan)
    phone.press("Cameras", ".menu")
    phone.wait("img.preview")
    steady(phone)
    assert in_view_with_the_map(phone, ".click", "map")
    for end, last in [((33, 5), "touchEnd"), ((10, 24), "touchCancel")]:
        swipe(phone, phone.cameras()[0][:2], end, last=last)
        until(lambda end=end: phone.cameras()[0][:2] == pytest.approx(end, abs=0.3))
        phone.settle()
    west, _, south, _ = phone.view()
    swipe(phone, (35, 5), (25, 15))
    until(lambda: phone.view()[::2] == pytest.approx([west + 10, south - 10], abs=0.3))
    assert phone.cameras()[0][:2] == pytest.approx(end, abs=0.3)

    phone.press("Your site", ".menu")
    phone.press("Draw and edit", ".stage")
    phone.wait(".tool")
    steady(phone, "site")
    assert in_view_with_the_map(phone, ".tool", "site")
    phone.page.touchscreen.tap(*phone.pixel(23, 16, "site"))
    until(lambda: (28, 20) in phone.data("site handles", "x", "y"))
    swipe(phone, (28, 20), (34, 26), "site")
    until(lambda: pytest.approx((34, 26), abs=0.3) in phone.data("site handles", "x", "y"))


def test_the_chosen_camera_of_a_position_is_edited_and_keys_add_and_lock(visit):
    [camera] = greedy(COURT, cameras=1, range=15, vfov=50).cameras
    cameras = [replace(camera, x=10, y=15, pan=pan) for pan in (0, 90, 180, 270)]
    plan = camplace.evaluate(COURT, cameras, cameras=4)
    visitor = opening(visit, plan)
    visitor.press("Cameras", ".menu")
    listed = visitor.wait(".camera-list select")

    def take(number):
        listed.select_option(index=number - 1)
        visitor.wait(f"img[alt='The view of camera {number}']")
        steady(visitor)

    def pans():
        return [pan for *_, pan in visitor.cameras()]

    take(2)
    drag(visitor, (10, 15), (33, 5))
    until(lambda: visitor.cameras()[1] == pytest.approx((33, 5, 90), abs=0.3))
    assert visitor.cameras()[0] == poses(plan)[0]
    for mode, number, left in [("Delete", 4, [0, 90, 180]), ("Lock", 3, [180, 0, 90])]:
        visitor.press(mode, ".click")
        take(number)
        click(visitor, (10, 15))
        until(lambda left=left: pans() == left)  # a locked camera comes first

    until(lambda: "locked" in chosen(visitor, "camera-list"))
    listed.press("a")
    until(lambda: pans() == [180, 0, 90, 180])
    until(lambda: chosen(visitor, "camera-list").startswith("4."))
    visitor.page.keyboard.press("k")
    until(lambda: visitor.cameras()[1] == pytest.approx((10 + plan.grid.size, 15, 180)))
    visitor.wait(".tile >> text=Cameras, 2 locked")


def test_plot_a_slider_stops_its_solver_and_goes_on(visit, server):
    visitor = visit(f"{GREEDY}&time_limit=600&view=curve")
    choose(visitor, "plotted", "Coarse grid")  # the BIP on the finest takes the whole time limit
    visitor.wait("[data-curve=busy]:has-text('Method: Two-phase')")
    until(server.children)
    visitor.press("Stop")
    visitor.wait("text=Stopped before the last point")
    until(lambda: not server.children())
    visitor.press("Go on")
    visitor.wait("text=Still working")
    until(server.children)


@pytest.mark.slow
def test_a_climb_without_a_move_says_so(visit):
    asked = {"grid": 12, "coarse": 12, "cameras": 1}
    assert not camplace.solve("sevit", method="two-phase", **asked).moves
    query = "&".join(f"{name}={value}" for name, value in asked.items())
    visitor = visit(f"view=paper&method=two-phase&{query}")
    visitor.wait("text=Phase 2 ended without a move")
    expect(visitor.page.get_by_text("The moves appear")).to_have_count(0)


def test_a_slow_hand_still_drags_and_clicks(visit):
    visitor, cameras = visit(f"{GREEDY}&view=beat"), greedy().cameras
    until(lambda: visitor.data("map handles", "x"))
    mouse = visitor.page.mouse
    mouse.move(*visitor.pixel(cameras[0].x, cameras[0].y))
    mouse.down()
    visitor.page.wait_for_timeout(500)  # past Bokeh's long press
    mouse.move(*visitor.pixel(300, 120), steps=3)
    mouse.up()
    until(lambda: any(each[:2] == pytest.approx((300, 120), abs=1) for each in visitor.cameras()))
    visitor.press("Delete")
    mouse.click(*visitor.pixel(300, 120), delay=500)
    until(lambda: len(visitor.cameras()) == len(cameras) - 1)
