"""Sight over a terrain and under things overhead, against hand-derived and brute-force answers."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.interpolate import RegularGridInterpolator

import camplace
from camplace import Camera, CameraType, Elevations, Feature, InputError, Terrain
from camplace.methods import METHODS
from camplace.problem import Problem
from camplace.readers.plans import plan_from_dict
from camplace.settings import Settings
from camplace.sight import sight_lines, viewshed_kernels
from camplace.sight.criteria import Criteria
from camplace.sight.outlines import visible_outline
from tests.oracle import field

WIDE = {"hfov": 170, "vfov": 170, "range": 500, "footprint": "pinhole"}


def raster(function, width, depth, pixel=1.0):
    x, y = np.meshgrid(np.arange(pixel / 2, width, pixel), np.arange(pixel / 2, depth, pixel))
    return Elevations(function(x, y) + 0 * x, (pixel, 0, 0, 0, pixel, 0))


def strip(ground, *more, **rasters):
    """One row of targets, at x = 0.5, 1.5 and so on."""
    terrain = Terrain(raster(ground, 100, 1), **rasters) if ground else None
    return replace(field(100, 1, *more), terrain=terrain)


def hidden(site, camera, **settings):
    recount = camplace.evaluate(site, [camera], cell=1, **settings).recount
    return recount.xy[~recount.seen, 0].tolist()


def level_view(height, x=-1.0):
    return Camera(x, 0.5, 0, 5, height, **WIDE)


def between(first, last):
    return np.arange(first, last + 0.1).tolist()


def test_a_plane_hides_nothing_but_its_slope_uses_up_range():
    site, camera = strip(lambda x, y: 0.5 * x), level_view(2, x=0.5)
    assert hidden(site, camera) == [0.5]  # straight below the lens
    # At d along the map, the distance is √(d² + (d/2 − 2)²), which is 50 for d = 45.49.
    assert hidden(site, replace(camera, range=50)) == [0.5, *between(46.5, 99.5)]


def test_a_ridge_hides_the_ground_up_to_where_the_line_over_its_crest_lands():
    site = strip(lambda x, y: np.maximum(4 - np.abs(x - 20.5), 0))
    # From 10 m up, the line 5 cm under the crest lands at 21.5 × 10 / 6.05 − 1 = 34.54.
    assert hidden(site, level_view(10)) == between(21.5, 34.5)
    # It is 1.6 m up at 21.5 × 8.4 / 6.05 − 1 = 28.85, and 1.6 m over the back slope until 22.7.
    assert hidden(site, level_view(10), target_height=1.6) == between(23.5, 28.5)
    assert hidden(site, level_view(3)) == between(21.5, 99.5)


def test_a_step_hides_its_foot_from_above_and_its_top_from_below():
    down = strip(lambda x, y: 5.0 * (x < 30))
    # The lens is at 10 m, and the edge at x = 29.5: the line lands at 30.5 × 10 / 5.05 − 1 = 59.4.
    assert hidden(down, level_view(5)) == between(30.5, 58.5)
    up = strip(lambda x, y: 5.0 * (x > 30))
    # From 4 m, the line over the edge at x = 30.5 is 1 m above the top at 31.5 × 2 / 0.95 − 1.
    assert hidden(up, level_view(4), target_height=1) == between(65.5, 99.5)


@pytest.mark.parametrize("ground", [None, lambda x, y: 250.0])
def test_a_deck_blocks_only_between_its_heights_and_the_ground_under_it_is_watched(ground):
    deck = Feature(shapely.box(19, -5, 29, 5), "obstacle", height=6, min_height=4)
    site = strip(ground, deck)
    assert site.target.area == pytest.approx(100)
    assert hidden(site, level_view(3)) == []
    # From 10 m, past its near lower edge to 20 × 10 / 6 − 1, and over its far upper one to 74.
    assert hidden(site, level_view(10)) == between(32.5, 73.5)
    # A person's head is hidden from 20 × 8 / 6 − 1 = 25.7 on, though the feet still show.
    assert hidden(site, level_view(10), target_height=[0, 2]) == between(26.5, 73.5)
    # From above it, through its top: 10 / 4 times as far as its edges are.
    fisheye = replace(level_view(10, x=24.2), footprint="fisheye", hfov=360)
    assert hidden(site, fisheye) == between(11.5, 35.5)
    inside = camplace.evaluate(site, [level_view(5, x=24)], cell=1)
    assert inside.coverage == 0 and "Inside an obstacle" in " ".join(inside.notes)


def test_an_obstacle_on_a_slope_is_measured_from_its_lowest_ground():
    shed = Feature(shapely.box(10.5, -5, 20.5, 5), "obstacle", height=3)
    assert strip(lambda x, y: 0.1 * x, shed).levels(shed) == (-math.inf, pytest.approx(4.05))


def test_a_column_stands_over_half_a_metre_and_is_neither_target_nor_mount():
    heights = raster(lambda x, y: 0.5 * (x == 5.5) + 5 * (x == 19.5), 100, 1)
    surface = Elevations(heights.values + 30, heights.transform)
    for rasters in ({"above_ground": [heights]}, {"surface": surface}):
        site = strip(lambda x, y: 30, **rasters)
        assert site.target.area == site.mount.area == pytest.approx(99)
        assert hidden(site, level_view(10)) == between(20.5, 40.5)  # up to 21 × 10 / 5 − 1
        assert site.terrain.levelled == Terrain(
            above_ground=[raster(lambda x, y: 5 * (x == 19.5), 100, 1)]
        )


def rough_site(seed, width=60.0, depth=48.0):
    """Hills on turned, oblong pixels; columns on others; a wall, a deck and a zone."""
    random = np.random.default_rng(seed)
    cos, sin = math.cos(turn := random.uniform(-0.3, 0.3)), math.sin(turn)
    x, y = np.meshgrid(np.arange(44), np.arange(40))
    hills = sum(2 * np.sin(a * x + b * y + 9 * c) for a, b, c in random.uniform(-0.5, 0.5, (3, 3)))
    ground = Elevations(np.rint(hills * 2) / 2, (2 * cos, 2.3 * sin, -15, 2 * sin, -2.3 * cos, 72))
    trees = random.uniform(1, 9, (16, 19)) * (random.random((16, 19)) < 0.04)
    features = (
        Feature(shapely.LineString([(8.2, 30.1), (20.7, 37.3)]), "obstacle", height=3),
        Feature(shapely.box(33.1, 5.2, 39.7, 29.9), "obstacle", height=8, min_height=5),
        Feature(shapely.box(41, 1, 55, 15), "target", target_height=(0.2, 1.8), steepest=35),
    )
    terrain = Terrain(ground, above_ground=[Elevations(trees, (3.1, 0, 0.3, 0, 3.1, -0.2))])
    return replace(field(width, depth, *features), terrain=terrain)


class Walker:
    """The rules, applied at 1,500 points of each line. `slack` is in a view's favour."""

    def __init__(self, site):
        self.site, values = site, site.terrain.ground.values
        self._bilinear = RegularGridInterpolator([np.arange(n) + 0.5 for n in values.shape], values)

    def pixels(self, raster, xy):
        a, b, c, d, e, f = raster.transform
        return (xy - (c, f)) @ np.linalg.inv([[a, b], [d, e]]).T

    def ground(self, xy):
        pixels = self.pixels(self.site.terrain.ground, xy)[..., ::-1]
        return self._bilinear(
            pixels.clip(0.5, np.array(self.site.terrain.ground.values.shape) - 0.5)
        )

    def is_blocked(self, eye, end, slack):
        points = eye + np.linspace(0, 1, 1500)[:, None] * (end - eye)
        xy, z = points[:, :2], points[:, 2] + slack
        [trees] = self.site.terrain.above_ground
        column, row = np.floor(self.pixels(trees, xy)).astype(int).T
        height = np.pad(trees.values, 2)[row + 2, column + 2]
        centres = (np.c_[column, row] + 0.5) * 3.1 + (0.3, -0.2)
        blocked = (z < self.ground(xy) - 0.05) | (height > 0.5) & (
            z < height + self.ground(centres)
        )
        for each in self.site.having("obstacle"):
            base = self.ground(shapely.get_coordinates(each.geometry.segmentize(0.25))).min()
            low, high = base + (each.min_height or -99) + 2 * slack, base + each.height
            shape = each.geometry if each.geometry.area else each.geometry.buffer(0.03)
            blocked |= shapely.contains_xy(shape, *xy.T) & (low < z) & (z < high)
        return blocked.any()

    def sees(self, camera, point, criteria, slack=0.0):
        place = np.array([[camera.x, camera.y], point])
        eye, foot = np.c_[place, self.ground(place) + np.array([camera.height, 0])]
        pan, axis = np.radians([camera.pan, camera.tilt + camera.vfov / 2])
        ahead = np.array([np.cos(pan) * np.sin(axis), np.sin(pan) * np.sin(axis), -np.cos(axis)])
        left = np.array([-np.sin(pan), np.cos(pan), 0])
        for level in criteria.heights:
            ray = foot + np.array([0, 0, level]) - eye
            off = np.degrees(
                np.arctan2(np.abs([ray @ left, ray @ np.cross(ahead, left)]), ray @ ahead)
            )
            distance, wide = np.linalg.norm(ray), 2 * math.tan(math.radians(camera.hfov / 2))
            if (
                (off > (camera.hfov / 2, camera.vfov / 2)).any()
                or distance > camera.range
                or camera.pixels / (wide * distance) < criteria.density
                or math.degrees(math.asin(-ray[2] / distance)) > criteria.steepest
                or self.is_blocked(eye, eye + ray, slack)
            ):
                return False
        return True


LENS = CameraType("lens", 90, 50, 40, (6,), pixels=1920, footprint="pinhole")


@pytest.mark.parametrize("seed", range(3))
def test_views_agree_with_a_walk_along_every_line(seed):
    site, random = rough_site(seed), np.random.default_rng(seed)
    problem = Problem(
        site, Settings(cell=3, catalogue=[LENS], density=28, target_height=seed * 0.8)
    )
    targets, walker, differ, seen = problem.targets, Walker(site), 0, 0
    for camera in problem.cameras(random.integers(len(problem.candidates), size=20)):
        found = np.isin(np.arange(len(targets)), problem.sight.of([camera])[0])
        for point, group, is_seen in zip(targets.xy, targets.group, found, strict=True):
            if walker.sees(camera, point, criteria := targets.criteria[group]) != is_seen:
                # The walk may step over a corner, but what it finds blocked must be.
                assert not is_seen or walker.sees(camera, point, criteria, slack=0.02)
                differ += 1
        seen += found.sum()
    assert seen > 100 and differ <= 0.01 * seen


@pytest.mark.parametrize("seed", range(6))
def test_the_horizon_changes_no_answer(seed):
    random = np.random.default_rng(seed)
    site = rough_site(seed)
    if seed % 2:  # whole metres on square pixels give many ties
        ground = Elevations(random.integers(0, 3, (48, 60)), (1, 0, 0, 0, 1, 0))
        site = replace(field(60, 48), terrain=Terrain(ground))
    xy = np.mgrid[-4:64:0.5, -4:52:0.5].reshape(2, -1).T
    points, level = np.c_[xy, site.elevation(xy)], seed // 2 * 0.8
    for x, y in [(30.5, 20.5), (10, 10), (-9, 3), *random.uniform(0, 48, (3, 2))]:
        which, horizon = (
            np.arange(len(xy), dtype=np.int32),
            viewshed_kernels.new_horizon(site.relief, 99),
        )
        asked = (
            site.relief,
            float(x),
            float(y),
            4.0,
            np.array([level]),
            99.0,
            points,
            which,
            horizon,
        )
        shown = which[: viewshed_kernels.keep_in_sight(*asked)]
        eye, ends = (x, y, site.elevation((x, y)) + 4), np.add(points, (0, 0, level))
        clear = sight_lines.first_hits(site, eye, ends).kind == sight_lines.CLEAR
        assert 0 < len(shown) < len(xy) and shown.tolist() == np.flatnonzero(clear).tolist()


def test_rows_single_views_and_a_damaged_record_agree():
    problem = Problem(rough_site(4), Settings(cell=4, catalogue=[LENS], wall_mounts=True))
    spans, reader = problem.instance().spans, problem.matrix.row_reader()
    some = np.random.default_rng(0).integers(len(spans), size=60)
    problem.sight._scene.records[:, 2] ^= np.uint64(0b1011)  # as if another thread were writing
    singly = problem.sight.of(problem.cameras(some))
    for row, candidate in enumerate(some):
        assert spans[candidate].tolist() == singly[row].tolist() == reader(candidate).tolist()


WALL = Feature(shapely.LineString([(20.3, 5.1), (24.9, 33.3)]), "obstacle", height=4)
GATE = Feature(shapely.box(31, 3, 48, 21), "target", facing=77, target_height=(0, 1.8), steepest=40)
TWICE = Feature(shapely.box(3, 3, 18, 21), "target", views=2, density=60)
FAR_CANOPY = Feature(shapely.box(900, 900, 910, 910), "obstacle", height=5, min_height=3)


@pytest.mark.parametrize(
    "settings",
    [
        {"footprint": "pinhole", "vfov": 50, "target_height": 1.6, "range": 31},
        {"footprint": "fisheye", "hfov": 230, "range": 22, "height": [3, 7]},
        {"footprint": "fisheye", "hfov": 100, "range": 22, "steepest": 50},
        {"footprint": "paper", "vfov": 60, "tilt_step": 9},
    ],
)
def test_level_ground_gives_the_flat_matrix(settings):
    flat = field(60, 44, WALL, GATE, TWICE, Feature(shapely.Point(50.3, 40.1), "target"))
    level = replace(flat, terrain=Terrain(raster(lambda x, y: 312.5, 60, 44, 7)))
    if settings["footprint"] == "paper":
        level = replace(flat, features=(*flat.features, FAR_CANOPY))
    there = Camera(10, 26, 270, 20, footprint="pinhole", pixels=1920)
    asked = Settings(cell=4, catalogue=[LENS], installed=[there], pan_step=37, **settings)
    one, other = (Problem(site, asked).instance().matrix for site in (flat, level))
    assert one.nnz > 1000 and one.shape == other.shape and (one != other).nnz == 0


def test_the_sample_measures_the_area_of_exact_polygons():
    flat = field(120, 90, WALL, Feature(shapely.Point(70, 40).buffer(9), "obstacle"), GATE)
    plan = camplace.solve(flat, method="greedy", grid=20, coverage=0.7, footprint="pinhole")
    level = camplace.evaluate(replace(flat, terrain=Terrain(raster(lambda x, y: 9, 9, 9))), plan)
    assert level.coverage == plan.coverage
    assert level.area_coverage == pytest.approx(plan.area_coverage, abs=0.002)
    assert "sample of points 0.5 m" in " ".join(str(level).split()) and "sample" not in str(plan)


def test_the_outline_leaves_out_a_decks_shadow():
    site = field(60, 60, Feature(shapely.box(34, 26, 38, 34), "obstacle", height=5, min_height=4))
    eye = Camera(30, 30, 0, 0, 10, 360, 180, 60, "fisheye")
    # The underside is cast 10 / 6 times as large, and the top twice: a hexagon round both.
    corners = [(30 + s * x, 30 + s * y) for s in (10 / 6, 2) for x in (4, 8) for y in (-4, 4)]
    blind = shapely.box(0, 0, 60, 60) - visible_outline(site, eye, Criteria(heights=(0.0,)))
    assert blind.hausdorff_distance(shapely.MultiPoint(corners).convex_hull) < 0.5


def test_tilts_follow_the_slope_and_a_camera_looks_up_a_cliff():
    def tilts(slope):
        site = strip(lambda x, y: x * math.tan(math.radians(slope)))
        return [each.tilt for each in Problem(site, Settings(vfov=20)).poses.mountings]

    assert tilts(0) == [
        each.tilt
        for each in Problem(field(9, 9), Settings(vfov=20, footprint="pinhole")).poses.mountings
    ]
    assert max(tilts(40)) == max(tilts(0)) + 40
    features = Feature(shapely.Point(1, 0.5), "mount"), Feature(shapely.Point(30, 0.5), "target")
    plan = camplace.solve(replace(strip(lambda x, y: x), features=features), vfov=20, grid=20)
    [camera] = plan.cameras
    assert abs(camera.down + math.degrees(math.atan(22 / 29))) <= 10 and plan.status == "optimal"


@pytest.mark.parametrize("seed", range(2))
def test_optima_and_bounds_agree_with_brute_force(seed):
    random = np.random.default_rng(seed)
    mounts = Feature(shapely.MultiPoint(random.uniform(2, 30, (4, 2))), "mount")
    targets = Feature(shapely.MultiPoint(random.uniform(2, 30, (25, 2))), "target")
    site = rough_site(seed)
    site = replace(site, features=(*site.having("obstacle"), mounts, targets))
    asked = {"catalogue": [LENS], "pan_step": 90, "tilt_step": 45, "target_height": 1.6, "cell": 6}
    problem, walker = Problem(site, Settings(**asked)), Walker(site)
    sees = [
        {n for n, xy in enumerate(problem.targets.xy) if walker.sees(c, xy, Criteria(0, (1.6,)))}
        for c in problem.cameras(range(len(problem.candidates)))
    ]
    most = [
        max(len(set().union(*some)) for some in itertools.combinations(sees, count))
        / len(problem.targets)
        for count in (2, 3)
    ]
    assert most[0] < most[1]
    for goal, best in (({"cameras": 2}, most[0]), ({"coverage": most[1]}, 3)):
        plan = camplace.solve(site, method="exact", **asked, **goal)
        assert plan.status == "optimal" and plan.bound == pytest.approx(best)
        free = camplace.tuned("search", stored_entries=1e-9)
        plan = camplace.solve(site, method=free, iterations=30, **asked, **goal)
        assert plan.bound >= best - 1e-9 if "cameras" in goal else 1 <= plan.bound <= best
        assert (plan.coverage if "cameras" in goal else plan.cost) == pytest.approx(best)


SMALL = {"cell": 8, "coverage": 0.7, "tilt_step": 30, "pan_step": 90, "target_height": 1.6}


@pytest.mark.parametrize("method", METHODS)
def test_every_method_plans_on_a_terrain(method):
    site = rough_site(1)
    start = camplace.solve(site, method="greedy", **SMALL)
    plan = camplace.solve(site, method=method, start=start, iterations=3, **SMALL)
    recount, walker = plan.recount, Walker(site)
    targets = Problem(site, plan.settings).targets
    seen = [
        any(walker.sees(replace(c, pixels=1), xy, targets.criteria[group]) for c in plan.cameras)
        for xy, group in zip(recount.xy, targets.group, strict=True)
    ]
    assert np.mean(seen) == pytest.approx(plan.coverage) and plan.coverage > 0.5


@pytest.mark.parametrize("coverage", [0.8, 1])
def test_the_true_area_can_be_the_goal(coverage):
    site = replace(field(40, 30), terrain=Terrain(raster(lambda x, y: 3 * np.sin(x / 5), 40, 30)))
    plan = camplace.solve(site, area=True, coverage=coverage, cell=4, range=25, iterations=40)
    assert plan.status == "feasible" and plan.bound is None
    assert plan.area_coverage >= coverage - 1e-9


def test_a_model_knows_who_sees_a_garden_behind_a_ridge():
    ridge = Terrain(raster(lambda x, y: np.maximum(20 - 2 * np.abs(x - 20.5), 0), 60, 20))
    model = camplace.formulate(replace(field(60, 20), terrain=ridge), cell=10, coverage=0.5)
    assert set(model.candidates.x[model.seeing(shapely.box(45, 8, 47, 10))]) == {25, 35, 45, 55}


def test_the_trapezoid_is_for_flat_ground():
    site = strip(lambda x, y: 0.1 * x)
    with pytest.raises(InputError, match="flat ground only"):
        camplace.solve(site, footprint="paper")
    with pytest.raises(InputError, match="hills"):
        camplace.paper.direct(site, 10)
    assert camplace.solve(site, method="greedy", cell=1).cameras[0].footprint == "pinhole"
    scored = camplace.evaluate(site, [Camera(0, 0.5, 0, 1)], cell=1)
    assert scored.cameras[0].footprint == "pinhole" and "as a pinhole" in " ".join(scored.notes)


def test_a_camera_on_a_columns_face_needs_no_pole():
    site = strip(lambda x, y: 30, above_ground=[raster(lambda x, y: 5 * (x == 19.5), 100, 1)])
    plan = camplace.evaluate(
        site, [level_view(4, 20), level_view(6, 20), level_view(4, 30)], cell=1
    )
    assert plan.supports == ["wall", "above wall", "pole"] and plan.coverage > 0.75


def test_a_plan_holds_its_terrain_in_a_format_of_its_own():
    plan = camplace.solve(rough_site(0), method="greedy", **SMALL)
    stored = json.loads(json.dumps(plan.to_dict()))
    again = plan_from_dict(stored)
    assert stored["format"] == 3 and again.site == plan.site
    assert again.recount.coverage == plan.coverage
    assert camplace.evaluate(field(9, 9, FAR_CANOPY), []).to_dict()["format"] == 3
    for damage in ({"values": "AAAA"}, {"rows": 3}, {"transform": [0] * 6}, {"rows": 10**9}):
        ground = stored["site"]["terrain"]["ground"] | damage
        with pytest.raises(InputError, match=r"damaged|transform|pixels|elevation"):
            plan_from_dict(stored | {"site": stored["site"] | {"terrain": {"ground": ground}}})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Elevations([[math.nan]], (1, 0, 0, 0, 1, 0)), "NaN"),
        (lambda: Elevations([1, 2], (1, 0, 0, 0, 1, 0)), "a table"),
        (lambda: Terrain(surface=raster(lambda x, y: 1, 2, 2)), "needs the ground"),
        (lambda: Terrain("ground.tif"), "must be Elevations"),
        (lambda: replace(FAR_CANOPY, min_height=5), "below the obstacle's height"),
        (lambda: replace(FAR_CANOPY, role="target"), "for an obstacle"),
    ],
)
def test_bad_ground_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
