"""What rounding leaves in a wall goes onto its face, and whatever is moved or left out is said."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from oracle import field, sees
from shapely import affinity

import camplace
from camplace import Answer, Camera, Feature, Site, UnreachableError

BOX = (0, 0, 60, 60)
HOUSE = affinity.rotate(shapely.box(20, 20, 40, 40), 17)
BLOCK = Feature(shapely.box(20, 0, 40, 20), "obstacle", height=10)


def on_the_house(count):
    """Points round the facade, rounded to a centimetre as seven decimals of a degree are."""
    spots = HOUSE.exterior.interpolate((np.arange(count) + 0.5) / count, normalized=True)
    return shapely.get_coordinates(spots).round(2)


def round_the_house(*more):
    yard = Feature(shapely.box(*BOX), "target")
    return Site((yard, Feature(HOUSE, "obstacle"), *more), BOX)


def positions_and_notes(site):
    found = []
    plan = camplace.solve(
        site, cameras=1, method=lambda problem, *_: found.append(problem.positions.xy) or Answer(())
    )
    return found[0], " ".join(plan.notes)


def test_no_mount_on_a_facade_is_lost_and_a_deep_one_is_named():
    drawn = on_the_house(20)
    mounts = Feature(shapely.MultiPoint([*drawn, (30, 30), (70, 5)]), "mount")
    xy, notes = positions_and_notes(round_the_house(mounts))
    assert (
        len(xy) == 20
        and shapely.distance(shapely.multipoints(drawn), shapely.points(xy)).max() < 0.01
    )
    assert not shapely.contains_xy(HOUSE.buffer(-1e-7), *xy.T).any()
    assert f"wall's face: {shapely.contains_xy(HOUSE, *drawn.T).sum()} mount points" in notes
    assert "inside an obstacle: 1 mount point, at x 30.0, y 30.0 m" in notes
    assert "outside the extent: 1 mount shape, at x 70.0, y 5.0 m" in notes


def test_a_mount_line_just_inside_a_facade_serves_all_round():
    site = round_the_house(Feature(HOUSE.buffer(-0.03).exterior, "mount"))
    plan = camplace.solve(site, method="greedy", grid=30, coverage=1)
    assert plan.coverage == 1 and "Moved by at most 3 cm" in plan.notes[0]


def test_a_refusal_names_the_mounts_that_were_not_used():
    pole, far = shapely.box(290, 1, 291, 2), shapely.box(0, 0, 20, 40)
    features = [Feature(shapely.box(0, 0, 300, 40), "target"), Feature(pole | far, "mount")]
    with pytest.raises(UnreachableError, match=r"grid of 30(.|\n)*1 mount area, at x 290\.5"):
        camplace.solve(Site(features, (0, 0, 300, 40)), grid=30)


def test_a_plan_keeps_its_coverage_when_its_cameras_are_rounded():
    site = round_the_house()
    plan = camplace.solve(site, wall_mounts=True, coverage=1, grid=30, method="greedy")
    rounded = [replace(each, x=round(each.x, 2), y=round(each.y, 2)) for each in plan.cameras]
    assert any(HOUSE.contains(shapely.Point(each.x, each.y)) for each in rounded)
    assert not camplace.evaluate(site, plan).notes
    for again in (
        camplace.evaluate(site, rounded, grid=30),
        camplace.evaluate(site, [], installed=rounded, grid=30),
    ):
        assert again.area_coverage == pytest.approx(plan.area_coverage, abs=0.002)
        assert again.coverage > 0.998 and "out of a wall" in again.notes[0]


def test_a_camera_is_moved_or_called_blind_only_below_the_roof():
    cameras = [Camera(39.96, 10, 0, 3), Camera(39, 10, 0, 3), Camera(39.96, 10, 0, 1, 12, 80, 60)]
    plan = camplace.evaluate(field(60, 20, BLOCK), cameras, installed=[Camera(20.02, 5, 180, 3)])
    assert [each.x for each in plan.cameras] == pytest.approx([20, 40, 39, 39.96])
    assert plan.notes == (
        "Moved by at most 2 cm out of a wall, onto its face: camera 1.",
        "Moved by at most 4 cm out of a wall, onto its face: camera 2.",
        "Inside an obstacle and below its top, so blind: camera 3.",
    )
    again = camplace.evaluate(plan.site, plan, installed=[Camera(20.02, 5, 180, 3)])
    assert again.cameras == plan.cameras


@pytest.mark.parametrize(("pan", "x"), [(0, 30.01), (180, 29.99)])
def test_a_camera_in_a_thin_wall_goes_to_the_side_that_it_faces(pan, x):
    site = field(60, 20, Feature(shapely.LineString([(30, 0), (30, 20)]), "obstacle"))
    assert camplace.evaluate(site, [Camera(30.003, 10, pan, 3)]).cameras[0].x == pytest.approx(x)


def test_a_camera_just_inside_a_corner_goes_to_the_corner():
    plan = camplace.evaluate(field(60, 40, BLOCK), [Camera(39.995, 19.993, 90, 3)])
    assert (plan.cameras[0].x, plan.cameras[0].y) == (40, 20)


@pytest.mark.parametrize("x", [40, 39.97])
@pytest.mark.parametrize("shape", [shapely.MultiPoint, shapely.LineString])
def test_targets_on_a_facade_are_seen_from_its_side_only(shape, x):
    door = Feature(shape([(x, 8), (x, 12)]), "target", "door", required=True, views=2)
    site = Site((door, BLOCK), (0, 0, 60, 20))
    front, back = [Camera(55, y, 180, 3) for y in (9, 11)], [Camera(5, y, 0, 3) for y in (9, 11)]
    for cameras, share in [(front, 1), (front[:1], 0), (back, 0)]:
        plan = camplace.evaluate(site, cameras, area=True)
        assert (plan.coverage, plan.area_coverage) == pytest.approx((share, share))
        assert (plan.status == "short") == (share == 0)
        assert any("Moved" in note for note in plan.notes) == (x < 40)


@pytest.mark.parametrize("height", [None, 2.0])
@pytest.mark.parametrize("turn", range(0, 360, 45))
def test_an_obstacle_outside_the_extent_blocks(turn, height):
    wall, eye = (
        affinity.rotate(shape, turn, (10, 10))
        for shape in (shapely.box(-8, 7, -4.5, 30), shapely.Point(-25, 10.3))
    )
    site = field(20, 20, Feature(wall, "obstacle", height=height))
    camera = Camera(eye.x, eye.y, turn, 3)
    plan = camplace.evaluate(site, [camera], grid=20)
    expected = [sees(camera, *point, [(wall, height)]) for point in plan.recount.xy]
    assert plan.recount.seen.tolist() == expected and not all(expected)
    assert plan.area_coverage == pytest.approx(np.mean(expected), abs=0.03)
