"""What the report says of people, mountings and the cameras' own views."""

import base64
import io
import json
import re
from dataclasses import replace

import oracle
import pytest
import shapely
from PIL import Image

import camplace
from camplace import Camera, Feature
from camplace.messages import Mention, Message
from camplace.pictures.plan_layers import aim_words
from camplace.readers import load_cameras
from camplace.writers import render
from camplace.writers.report import plan_report

ZOOM = Camera(0, 5, 0, 60, 2.6, 40, 24, 20, "pinhole", pixels=2000, lens=8)
DOME = Camera(15, 5, 0, 0, 2.8, 360, 180, 4, "fisheye", pixels=4000)


def body(plan):
    return plan_report(plan).split("<script>")[0]


def test_it_gives_the_demands_the_mountings_and_the_view_of_the_door():
    door = Feature(shapely.box(7, 4, 9, 6), "target", "<b>door", steepest=15, facing=270, views=2)
    site = oracle.field(60, 10, door, Feature(shapely.box(-1, 0, 0, 10), "obstacle"))
    domes = [replace(DOME, x=15 + 6 * step) for step in range(7)]
    narrow = replace(ZOOM, hfov=8, range=9)  # it sees the least, and is shown for its zone
    page = body(camplace.evaluate(site, [*domes, narrow], target_height=1.6, ceiling=2.8))
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in re.findall("<tr><td.*", page)]
    assert rows[0][5:10] == ["ceiling", "all round", "none", "–", "360°"]
    assert rows[7][5:10] == ["wall", "90°", "18°", "8 mm", "8° × 24°"]
    assert "at most 15°, from within 30° of the bearing 270°" in rows[8][1]
    assert "at 1.6 m above the ground" in page and "point on the ground" not in page
    assert "ceiling, at 2.8 m" in page and "over 0.1 m apart" in page
    images = re.findall(r"base64,([^\"]+)", page)
    assert len(set(images)) == 6 and "6 of the 8 cameras" in page
    assert Image.open(io.BytesIO(base64.b64decode(images[0]))).width > 500
    assert re.search("Camera 8 looks .* in &lt;b&gt;door", page) and "<b>" not in page


def test_a_plan_for_the_ground_says_so_and_one_without_cameras_has_no_views():
    page = body(camplace.evaluate(oracle.field(20, 10), []))
    assert "point on the ground" in page and "What the cameras see" not in page


def test_it_is_plain_about_prices_flags_and_a_weak_bound():
    kind = camplace.load_catalogue("generic")[0]
    cameras = [replace(kind.cameras()[0], x=x + 0.5, y=1, pan=90, tilt=20) for x in range(45)]
    notes = [
        Message("Heights are unknown (", Mention("obstacle_height"), " gives one)."),
        Message(Mention("ground"), " changes a role.", is_hint=True),
    ]
    plan = camplace.evaluate(replace(oracle.field(45, 9), notes=notes), cameras, coverage=0.5)
    solved = replace(plan, settings=replace(plan.settings, method="search"))
    whole = plan_report(replace(solved, bound=0.1 * plan.cost))
    page = whole.split("<script>")[0]
    assert "5,400, at invented prices" in page
    assert "(“Obstacle height” gives one)" in page and not re.search(" [(]?--[a-z]", page)
    assert "changes a role" not in page
    assert ">goal met, not proved optimal<" in page and "for less than 540" in page
    assert json.dumps([str(number) for number in range(1, 46)], separators=",:") in whole
    own = replace(solved, cameras=[replace(cameras[0], price=99)], bound=90)
    assert "invented" not in body(own) and "proved gap of 9.1 %" in body(own)


def with_poles():
    lamp = Feature(shapely.Point(5, 5), "mount", "=Lamp <1>", height=4, price=30)
    cameras = [replace(ZOOM, x=20, height=height, price=100) for height in (3, 6)]
    cameras += [replace(ZOOM, x=5, height=4, price=100)]
    return camplace.evaluate(oracle.field(40, 10, lamp), cameras, pole_price=500)


def test_it_lists_the_poles_and_splits_the_cost():
    plan = with_poles()
    page = body(plan)
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in re.findall("<tr><td.*", page)]
    assert rows[3] == ["P1", "pole", "20.00", "5.00", "6", "1, 2", "500"]
    assert rows[4] == ["P2", "=Lamp &lt;1&gt;", "5.00", "5.00", "4", "3", "30"]
    assert [row[2] for row in rows[-4:]] == ["300", "500", "30", "830"]
    assert "830: 300 for cameras, 500 for 1 pole, 30 for 1 mount" in page
    assert "1 new pole" in page and "Tilt" not in page


def test_the_schedule_ends_with_down_and_mount_and_an_edited_down_is_not_lost():
    plan = with_poles()
    text = render(plan, "csv")
    assert text.splitlines()[0].endswith(b",down,mount") and text.endswith(b",18,'=Lamp <1>\r\n")
    cameras = load_cameras(text, plan.site)
    assert (cameras, cameras.warnings) == (plan.cameras, ())
    [warning] = load_cameras(text.replace(b",18,", b",18.5,"), plan.site).warnings
    assert "tilt was read" in warning
    edited = load_cameras(text.replace(b",18,", b",25,"), plan.site)
    assert edited == plan.cameras and "tilt was read" in edited.warnings[0]
    with pytest.raises(camplace.InputError, match=r"disagree.*that tilt is 18° down"):
        load_cameras(text.replace(b",18,", b",25,").replace(b"footprint", b"other"), plan.site)


@pytest.mark.parametrize(
    "optics",
    # The second's far edge is just within range, at a down that would round the wrong way.
    [{"catalogue": "generic"}, {"vfov": 80.14, "range": 58.7}],
)
def test_aiming_by_the_rounded_figures_keeps_the_coverage(optics):
    plan = camplace.solve("sevit-islands", method="greedy", cameras=8, grid=30, **optics)
    lines = ["x,y,height,hfov,vfov,range,footprint,bearing,down"]
    for each in plan.cameras:
        model = (each.x, each.y, each.height, each.hfov, each.vfov, each.range, each.footprint)
        lines.append(",".join([*map(str, model), *aim_words(plan.site, each).values()]))
    aimed = load_cameras("\n".join(lines).encode(), plan.site)
    again = camplace.evaluate(plan.site, aimed, grid=30)
    assert again.area_coverage == pytest.approx(plan.area_coverage, abs=0.01)
