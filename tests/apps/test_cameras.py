"""The Cameras tab and Search longer, in real Chromium."""

from dataclasses import replace

import pytest

import camplace
from benchmarks.dashboard_driver import until
from camplace.apps.state.solver import CONTINUED, MANY
from camplace.pictures import camera_view
from camplace.summary import coverage_words
from tests.apps.browsing import (
    COURT,
    GREEDY,
    choose,
    chosen,
    download,
    drag,
    fill,
    greedy,
    opening,
    poses,
    shows,
)


def test_type_height_down_and_bearing_are_edited_beside_the_cameras_view(visit):
    plan = greedy(cameras=3, catalogue="generic")
    visitor = visit(f"{GREEDY}&cameras=3&catalogue=generic&view=camera")
    visitor.wait(".camera-list select").select_option(index=1)
    until(lambda: visitor.figure("view") == camera_view(plan, 2).caption)

    first, camera, last = plan.cameras
    edits = [("height", 5.5, "height", 5.5), ("down", 31, "tilt", 59 - camera.vfov / 2)]
    for field, typed, name, value in [*edits, ("bearing", 13, "pan", 77)]:
        fill(visitor, f"camera-{field}", str(typed))
        camera = replace(camera, **{name: value})
        shows(visitor, camplace.evaluate("sevit", [first, camera, last], cameras=3))
    kind = next(each for each in plan.settings.types if each.name != camera.type and not each.zoom)
    choose(visitor, "camera-type", kind.name)
    pose = {"height": 5.5, "tilt": 59 - kind.vfov / 2, "pan": 77}
    camera = replace(kind.cameras()[0], x=camera.x, y=camera.y, **pose)
    edited = camplace.evaluate("sevit", [first, camera, last], cameras=3)
    shows(visitor, edited)
    until(lambda: visitor.figure("view") == camera_view(edited, 2).caption)
    assert chosen(visitor, "camera-list") == f"2. {kind.name}: 5.5 m, bearing 13°, 31° down"

    fill(visitor, "camera-down", "220")
    visitor.wait("text=/Down must be .*220/")
    shows(visitor, edited)


def test_a_camera_is_chosen_moved_turned_and_deleted_by_keyboard(visit):
    plan = greedy(COURT, cameras=3, range=15, vfov=50)
    visitor = opening(visit, plan)
    visitor.press("Cameras", ".menu")
    visitor.wait("img.preview")
    visitor.wait(".camera-list select").focus()
    keys, (first, (x, y, pan), last) = visitor.page.keyboard, poses(plan)
    keys.press("ArrowDown")
    visitor.wait("img[alt='The view of camera 2']")
    step = plan.grid.size if y < 15 else -plan.grid.size
    keys.press("Shift+ArrowUp" if step > 0 else "Shift+ArrowDown")
    keys.press("l")
    until(lambda: visitor.cameras()[1] == pytest.approx((x, y + step, pan + 5)))
    until(lambda: chosen(visitor, "camera-list").count(f"bearing {(85 - pan) % 360:g}°"))
    keys.press("Delete")  # the list has been built anew, and must still have the keyboard
    until(lambda: visitor.cameras() == [first, last])
    keys.press("Control+z")
    until(lambda: len(visitor.cameras()) == 3)


def test_a_drag_in_a_crowd_is_counted_first_measured_afterwards_and_undone_as_one(visit):
    asked = {"cameras": MANY + 10, "range": 20, "vfov": 60}
    plan = greedy(**asked)
    visitor = visit(f"{GREEDY}&view=beat&" + "&".join(f"{k}={v}" for k, v in asked.items()))
    visitor.wait("img.preview")
    visitor.page.evaluate("""() => Bokeh.documents[0].on_change(({model, attr}) => {
        if (attr === "text" && model.text.includes("Measuring")) window.early = model.text
    })""")
    drag(visitor, poses(plan)[5][:2], (300, 120))
    until(lambda: visitor.cameras()[5][:2] == pytest.approx((300, 120), abs=1.5))
    visitor.settle()
    cameras = list(plan.cameras)
    x, y, _ = visitor.cameras()[5]
    cameras[5] = replace(cameras[5], x=x, y=y)
    moved = camplace.evaluate("sevit", cameras, cameras=len(cameras))
    shows(visitor, moved)
    early = visitor.page.evaluate("early")
    assert coverage_words(moved, moved.coverage) in early
    assert coverage_words(plan, plan.area_coverage) not in early
    visitor.press("Undo")
    shows(visitor, plan)


def test_search_longer_goes_on_from_the_plan_at_hand(visit):
    # So short a search would not reach this plan by itself.
    plan = camplace.solve("sevit", cameras=12, iterations=300)
    visitor = opening(visit, replace(plan, settings=replace(plan.settings, time_limit=0.001)))
    visitor.press("Search longer")
    visitor.wait(f"text={CONTINUED}")
    visitor.settle()
    visitor.wait(".command >> text=camplace evaluate")
    longer = camplace.load_plan(download(visitor, "Plan (JSON)"))
    assert longer.settings.time_limit == 0.002
    assert longer.coverage >= plan.coverage > greedy(cameras=12).coverage
