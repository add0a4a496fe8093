"""Target heights, angles and fisheyes, against rays cast one by one."""

import itertools
import math
from dataclasses import replace

import numpy as np
import oracle
import pytest
import shapely

import camplace
from camplace import Camera, CameraType, Feature, InputError, Site, UnreachableError
from camplace.camera import Zoom
from camplace.footprint import outline_ahead
from camplace.problem import Problem
from camplace.settings import Settings
from camplace.sight.poses import Poses

WIDE = CameraType("wide", 100, 60, 25, (3,), pixels=2000, footprint="pinhole")
DOME = CameraType("dome", 360, 180, 9, (3,), 1.5, 4000, "fisheye")


def random_scene(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def zone():
        corner, facing = random.uniform((0, 0), (20, 10)), pick(None, random.uniform(0, 360))
        shape = pick(shapely.box(*corner, *(corner + 11)), shapely.LineString([corner, corner + 7]))
        return Feature(
            shape,
            "target",
            weight=1,
            density=pick(0, 60),
            target_height=pick(None, 0, 1.6, (0.5, 1.8)),
            steepest=pick(None, 35),
            facing=facing,
            facing_within=facing and pick(None, 80, 140),
        )

    walls = [
        Feature(shapely.LineString(random.uniform(0, (30, 20), (2, 2))), "obstacle", height=top)
        for top in (pick(1.2, 2.2), pick(None, 3, 3.7))
    ]
    types = [
        CameraType("paper", 80, 70, 22, (3, 4.5), pixels=2500),
        replace(WIDE, heights=(1.7, 3.7)),
        replace(DOME, hfov=pick(100, 180, 250, 360), range=14),
    ]
    settings = {"target_height": pick(0, 1.6, (0, 1.8)), "steepest": pick(None, 50)}
    settings |= {"density": pick(0, 30), "grid": 11, "catalogue": types, "pan_step": 135}
    return oracle.field(30, 20, zone(), zone(), *walls[: pick(0, 2, 2)]), settings | {
        "tilt_step": 19
    }


def really_sees(site, settings, camera, x, y):
    zones = [zone for zone in site.zones if zone.geometry.distance(shapely.Point(x, y)) < 1e-6]
    heights = [height for zone in zones for height in zone.target_height or ()]
    return oracle.sees_subject(
        camera,
        x,
        y,
        [(each.solid, each.height) for each in site.having("obstacle")],
        max([settings.density, *(zone.density for zone in zones)]),
        heights or settings.target_height,
        min(each.steepest or 90 for each in (settings, *zones)),
        [(zone.facing, zone.facing_within) for zone in zones if zone.facing is not None],
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_matrix_and_the_recount_agree_with_rays(seed):
    site, asked = random_scene(seed)
    problem = Problem(site, Settings(**asked, wall_mounts=True))
    spans, random, seen = problem.instance().spans, np.random.default_rng(seed), 0
    for candidate in random.choice(len(spans), 30):
        (camera,) = problem.cameras([candidate])
        expected = [really_sees(site, problem.settings, camera, *xy) for xy in problem.targets.xy]
        assert spans[candidate].tolist() == np.flatnonzero(expected).tolist()
        assert problem.recount([camera]).seen.tolist() == expected
        seen += sum(expected)
    assert seen > 20


@pytest.mark.parametrize("seed", range(10))
def test_the_true_area_agrees_with_rays(seed):
    site, asked = random_scene(seed)
    problem, random = Problem(site, Settings(**asked)), np.random.default_rng(seed)
    cameras = problem.cameras(random.choice(len(problem.candidates), 8))
    blind = camplace.evaluate(site, cameras, **asked).true_area.blind
    points = shapely.points(random.uniform(0, (30, 20), (150, 2)))
    for point in points[shapely.distance(blind.boundary | site.solid, points) > 0.02]:
        seen = any(really_sees(site, problem.settings, each, point.x, point.y) for each in cameras)
        assert seen != blind.contains(point)


@pytest.mark.parametrize("height", [1.2, 1.6])
def test_a_wall_as_high_as_the_camera_hides_everything(height):
    wall = Feature(shapely.LineString([(10, -1), (10, 11)]), "obstacle", height=2.7)
    camera = Camera(5, 5, 0, 0, 2.7, 360, footprint="fisheye")
    for grid in range(20, 40, 2):
        plan = camplace.evaluate(
            oracle.field(20, 10, wall), [camera], target_height=height, grid=grid
        )
        assert plan.coverage == 0.5


def test_a_person_shows_above_a_wall_that_hides_the_floor():
    wall = Feature(shapely.LineString([(10, 0), (10, 2)]), "obstacle", height=2)
    site = Site([wall, Feature(shapely.box(10, 0, 40, 2), "target")], (0, 0, 40, 2))
    camera = Camera(0, 1, 0, 0, 4, 360, footprint="fisheye")
    # The line over the wall falls 0.2 m a metre: to 1.6 m at x = 12, and to the floor at x = 20.
    for heights, hidden in ((0, 10), (1.6, 2), ((0, 1.6), 10), (2.1, 0)):
        plan = camplace.evaluate(site, [camera], target_height=heights)
        assert plan.area_coverage == pytest.approx(1 - hidden / 30, abs=0.002)


def test_a_fisheye_has_its_own_density_and_a_pan_only_if_it_matters():
    half = replace(DOME, hfov=180, range=50)
    camera = replace(half.cameras()[0], x=20, y=20, pan=90)
    plan = camplace.evaluate(oracle.field(40, 40), [camera], density=125)
    reach = 4000 / (math.pi * 125)
    assert plan.area_coverage * 1600 == pytest.approx(math.pi * (reach**2 - 9) / 2, rel=1e-3)
    assert [len(Poses(Settings(catalogue=[each]))) for each in (DOME, half)] == [1, 8]
    mixed = camplace.solve(
        oracle.field(30, 20), catalogue=[DOME, replace(WIDE, price=9)], iterations=5
    )
    assert {(each.hfov, each.pan, each.tilt) for each in mixed.cameras} == {(360, 0, 0)}


@pytest.mark.parametrize("heights", [0, 1.6, (0, 1.8)])
@pytest.mark.parametrize(("hfov", "vfov", "reach"), [(110, 62, 12), (130, 90, 40), (30, 17, 80)])
def test_no_tilt_left_out_sees_what_the_last_one_misses(hfov, vfov, reach, heights):
    kind = replace(WIDE, hfov=hfov, vfov=vfov, range=reach)
    last = Poses(Settings(catalogue=[kind], target_height=heights, tilt_step=2)).mountings[-1]
    site = oracle.field(2 * reach, 2 * reach)

    def footprint(tilt):
        camera = replace(last, x=reach, y=reach, tilt=tilt)
        return camplace.evaluate(site, [camera], target_height=heights, grid=4).footprints[0]

    seen = footprint(last.tilt)
    for tilt in np.arange(last.tilt + 1, 90, 4):
        assert (footprint(tilt) - seen).area < 1e-4 * seen.area


def test_a_wide_lens_still_widens_once_its_far_edge_is_out_of_range():
    mountings = Poses(Settings(catalogue=[replace(WIDE, hfov=120, vfov=90)])).mountings
    assert mountings[0].tilt + mountings[0].vfov > 90
    areas = [outline_ahead(each).area for each in mountings]
    assert max(areas) > 1.01 * areas[0]


def test_each_setting_of_a_zoom_is_on_offer_at_one_price():
    zoom = replace(WIDE, price=7, zoom=[Zoom(100, 60, 40, 2.8), Zoom(30, 17, 90, 12)])
    far = [Feature(shapely.Point(0, 5), "mount"), Feature(shapely.box(28, 4, 30, 6), "target")]
    plan = camplace.solve(Site(far, (0, 0, 30, 10)), catalogue=[zoom], density=100, method="bip")
    assert [(c.type, c.lens, c.hfov, c.price) for c in plan.cameras] == [("wide", 12, 30, 7)]
    assert camplace.load_plan(plan.to_dict()).settings == plan.settings


def shop(**door):
    outer = Feature(shapely.box(-0.2, -0.2, 14.2, 9.2) - shapely.box(0, 0, 14, 9), "obstacle")
    zone = Feature(shapely.box(6, 0, 8, 1), "target", "door", required=True, **door)
    return oracle.field(14, 9, outer, zone)


@pytest.mark.parametrize(
    "how",
    [
        {"method": "bip"},
        {"method": "two-phase", "coarse": 14},
        {"method": "greedy"},
        {"iterations": 10},
        {"iterations": 40, "area": True},
    ],
    ids=str,
)
def test_every_method_gives_the_door_its_faces_from_walls_under_the_ceiling(how):
    site, tall = shop(target_height=1.6, steepest=20, facing=0), replace(WIDE, heights=(2.5, 5))
    asked = {"catalogue": [tall, replace(DOME, heights=(4,))], "ceiling": 2.8, "walls_only": True}
    plan = camplace.solve(site, grid=14, coverage=0.8, **asked, **how)
    assert plan.status != "short"
    assert {each.height for each in plan.cameras} <= {2.5, 2.8}
    assert set(plan.supports) == {"wall"}
    for x in (6.5, 7.5):
        assert any(really_sees(site, plan.settings, each, x, 0.5) for each in plan.cameras)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["bip", "search"])
def test_the_optimum_with_heights_and_angles_is_that_of_brute_force(seed, method):
    site, asked = random_scene(seed)
    mounts = shapely.MultiPoint(np.random.default_rng(seed).uniform(0, (30, 20), (4, 2)))
    features = [
        replace(site.features[0], role="target"),
        *site.features[1:],
        Feature(mounts, "mount"),
    ]
    site, asked = replace(site, features=features), asked | {"cameras": 2, "tilt_step": 45}
    problem = Problem(site, Settings(**asked))
    rows = [
        [really_sees(site, problem.settings, camera, *xy) for xy in problem.targets.xy]
        for camera in problem.cameras(range(len(problem.candidates)))
    ]
    best = max((one | other).mean() for one, other in itertools.combinations(np.array(rows), 2))
    plan = camplace.solve(site, method=method, iterations=30, **asked)
    assert plan.coverage == pytest.approx(best)
    assert plan.bound >= best - 1e-9


@pytest.mark.parametrize(
    "asked",
    [
        {"target_height": 1.6, "steepest": 60},
        {"target_height": [0, 1.8], "catalogue": [WIDE, DOME], "density": 40, "wall_mounts": True},
        {"footprint": "fisheye", "hfov": 200, "range": 15, "walls_only": True, "ceiling": 2.5},
    ],
)
def test_the_independent_checker_agrees(check_plan, asked):
    shed = Feature(shapely.box(12, 8, 18, 13), "obstacle", height=2.2)
    site = oracle.field(30, 20, shed)
    plan = camplace.solve(site, grid=40, cameras=3, iterations=5, **asked)
    assert check_plan(site, plan)["coverage"] == pytest.approx(plan.coverage, abs=1e-9)


def test_a_task_fills_in_what_is_not_given():
    face = Settings(task="Face", steepest=25)
    assert (face.target_height, face.density, face.steepest) == ((1.6,), 250, 25)
    zone = Feature(shapely.Point(0, 0), "target", task="face", facing=-90, density=125)
    assert (zone.target_height, zone.density, zone.facing, zone.is_zone) == ((1.6,), 125, 270, True)


def test_a_plan_says_where_its_cameras_hang_and_what_it_does_not_see():
    wall = Feature(shapely.LineString([(10, 0), (10, 20)]), "obstacle", height=3)
    site = oracle.field(30, 20, wall, Feature(shapely.Point(25, 5), "mount"))
    places = [(10.01, 5, 3), (10.01, 9, 5), (20, 5, 5), (25, 5, 5)]
    cameras = [replace(WIDE.cameras()[0], x=x, y=y, height=height) for x, y, height in places]
    plan = camplace.evaluate(site, cameras, density="observe")
    assert plan.supports == ["wall", "above wall", "pole", "mount"]
    words = " ".join(plan.summary().split())
    assert "on a mast above its wall: camera 2; on a pole: camera 3" in words
    assert "holds for the ground" in words
    assert not camplace.evaluate(site, cameras, density="observe", target_height=1.6).notes
    indoors = replace(site, is_indoors=True)
    assert "hang up to 5 m" in camplace.evaluate(indoors, cameras).notes[0]
    broken = camplace.evaluate(site, cameras, coverage=0.01, ceiling=4, walls_only=True)
    assert broken.status == "short"
    assert [note[-10:] for note in broken.notes] == ["3 cameras.", "2 cameras."]


@pytest.mark.parametrize(
    ("site", "asked", "cause"),
    [
        (shop(), {"target_height": 3}, "3 m is not below any camera"),
        (shop(target_height=2.6), {"ceiling": 2.5}, "'door': a target height of 2.6 m"),
        (shop(), {"steepest": 5}, "no view is as flat as 5°.* 34.3 m away"),
        (shop(facing=180), {}, "within 30° of the bearing 180°"),
        (shop(steepest=8), {}, "no steeper than 8° needs a camera 21.3 m away"),
        (oracle.field(9, 9), {"walls_only": True}, "only on walls"),
        (shop(views=2), {"separation": 20}, "allows no second view"),
        (shop(), {"hfov": 200}, "unless the footprint is fisheye"),
        (shop(), {"task": "faces"}, "did you mean face"),
    ],
)
def test_bad_combinations_name_their_cause(site, asked, cause):
    with pytest.raises((InputError, UnreachableError), match=cause):
        camplace.solve(site, catalogue=[WIDE], grid=14, **asked)


def test_a_camera_that_fails_the_first_of_two_facings_sees_nothing_and_raises_no_warning():
    zones = [Feature(shapely.box(4, 4, 8, 8), "target", facing=each) for each in (0, 20)]
    site = Site((Feature(shapely.box(0, 0, 12, 12), "ground"), *zones), (0, 0, 12, 12))
    behind, ahead = Camera(6, 0, 90, 20, 3, 60, 50), Camera(7, 12, 260, 20, 3, 60, 50)
    shares = [
        camplace.evaluate(site, [each], grid=6).true_area.zone_shares for each in (behind, ahead)
    ]
    assert shares[0] == [0, 0] and min(shares[1]) > 0.5
