"""When no pose has a footprint, the refusal names a change, and that change gives a plan."""

from dataclasses import replace

import pytest
import shapely

import camplace
from camplace.summary import summary, zone_warning
from camplace.writers import render

GROUND = camplace.Feature(shapely.box(0, 0, 30, 20), "ground")
DOOR = camplace.Feature(shapely.box(1, 1, 3, 3), "target", "<door>", task="face")
YARD = camplace.Site((GROUND,), (0, 0, 30, 20), grid=15)
WITH_DOOR = replace(YARD, features=(GROUND, DOOR))
GENERIC = {"catalogue": "generic"}


@pytest.mark.parametrize(
    ("site", "asked", "cause"),
    [
        (YARD, GENERIC | {"task": "face"}, "from 7 m up, type 'tele 4MP' needs a target 20.2 m"),
        (WITH_DOOR, GENERIC, "'<door>': no view is as flat as 15°"),
        (YARD, {"steepest": 2}, "no view is as flat as 2°"),
        (YARD, {"target_height": 8}, "not below any camera"),
        (YARD, GENERIC | {"target_height": 1.6, "ceiling": 1.5}, "not below any camera"),
        (YARD, {"target_height": 8, "ceiling": 4}, "not below any camera"),
        (YARD, {"vfov": 95}, "past the ground"),
        (YARD, {"range": 20}, "beyond the range"),
        (YARD, GENERIC | {"range": 2}, "type 'wide 2MP'.* does not reach"),
        (YARD, {"target_height": [0, 6], "vfov": 0.5}, "no view holds both"),
        (YARD, GENERIC | {"density": 1000}, "too far from 3 m up"),
    ],
)
def test_following_the_advice_gives_a_plan(site, asked, cause):
    asked = asked | {"method": "greedy", "cameras": 2}
    with pytest.raises(camplace.InputError, match=cause) as refusal:
        camplace.solve(site, **asked)
    advice = {each.setting: float(each.value) for each in refusal.value.message.mentions}
    assert camplace.solve(site, **asked | advice).coverage > 0


def test_no_change_is_promised_where_none_helps():
    with pytest.raises(camplace.InputError, match="no one change helps"):
        camplace.solve(YARD, vfov=95, range=1)


def test_a_zone_that_falls_short_is_a_warning_beside_the_status():
    def scored(zone):
        site, camera = replace(YARD, features=(GROUND, zone)), camplace.Camera(10, 10, 0, 1)
        return camplace.evaluate(site, [camera], coverage=0.1)

    unseen = replace(DOOR, task="", density=0, steepest=None)
    plan = scored(unseen)
    status, warning = summary(plan).splitlines()[1:3]
    assert (plan.status, status.split()) == ("feasible", ["Status", "goal", "met"])
    assert "Warning        A zone falls short of its demands: '<door>' (0.00 %" in warning
    assert "demands: &#39;&lt;door&gt;" in render(plan, "html").decode()
    assert not zone_warning(scored(replace(unseen, geometry=shapely.box(20, 8, 24, 12))))
    assert not zone_warning(scored(replace(unseen, target_height=None, weight=2)))
