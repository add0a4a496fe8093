"""The bound for the true area. Shapely's polygons are the judge, and the tests try to beat it."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from oracle import field

import camplace
from camplace import Camera, CameraType, Feature, Site
from camplace.parameters import DEFAULTS
from camplace.pictures import plan_scene
from camplace.problem import Problem
from camplace.search.anywhere.boxes_kernels import shade
from camplace.search.anywhere.ceiling_kernels import MOUNTING, PAN, TURN, ceiling
from camplace.search.anywhere.earnings import Earnings
from camplace.search.anywhere.ground import Ground
from camplace.search.anywhere.pieces import stands
from camplace.search.anywhere.pricing import AreaPricing
from camplace.settings import Settings
from camplace.sight.criteria import Criteria
from camplace.sight.outlines import visible_outline
from camplace.sight.true_area import patches

FISHEYE = {"footprint": "fisheye", "height": 3, "range": math.hypot(12, 3)}
PINHOLE = {"footprint": "pinhole", "height": 3, "range": 22, "vfov": 50, "tilt_step": 20}
TYPES = (
    CameraType("near", 100, 70, 16, (3,), 100, 1280, "pinhole"),
    CameraType("far", 50, 40, 30, (4,), 170, 1920, "pinhole"),
)
ELL = shapely.Polygon([(0, 0), (50, 3), (47, 18), (19, 16), (22, 41), (2, 38)])
WALLS = (
    Feature(shapely.LineString([(20, 0), (20, 12), (27, 17)]), "obstacle"),
    Feature(shapely.box(5, 18, 13, 22), "obstacle", height=9),
    Feature(shapely.box(13, 18, 16, 25), "obstacle", height=3.5),
    Feature(shapely.box(30, 8, 32, 22), "obstacle", height=1),
)
RAIL = shapely.GeometryCollection([shapely.LineString([(0, 3), (40, 9)]), shapely.Point(30, 27)])
ZONE = shapely.Point(12, 12).buffer(9, 3)


def site_of(*features):
    return Site(features, shapely.union_all([each.geometry for each in features]).bounds)


CASES = {
    "paper": (site_of(Feature(ELL, "ground")), {"height": 3, "range": 26}),
    "far from the origin": (
        site_of(Feature(shapely.transform(ELL, lambda xy: xy + 5e6), "ground")),
        PINHOLE,
    ),
    "half fisheye": (site_of(Feature(ELL, "ground")), FISHEYE | {"hfov": 150, "steepest": 40}),
    "reflex fisheye": (site_of(Feature(ELL, "ground")), FISHEYE | {"hfov": 250}),
    "people": (
        field(40, 30, Feature(ZONE, "target", density=90, target_height=(1.6,), weight=4)),
        {"catalogue": TYPES, "density": 45, "target_height": (0, 1.8), "tilt_step": 25},
    ),
    "walls": (field(40, 30, *WALLS), {"catalogue": TYPES, "tilt_step": 35}),
    "walls only": (field(40, 30, *WALLS), FISHEYE | {"walls_only": True, "coverage": 0.6}),
    "rail": (
        site_of(Feature(shapely.box(0, 0, 40, 30), "target"), Feature(RAIL, "mount")),
        PINHOLE | {"coverage": 0.6},
    ),
    "installed": (
        field(40, 30, *WALLS[:1]),
        FISHEYE | {"installed": [Camera(9, 9, 0, 0, 3, 360, range=11, footprint="fisheye")]},
    ),
}


def finished(job):
    while True:
        try:
            next(job)
        except StopIteration as end:
            return end.value


def earner(problem, pieces, prices):
    """A function from a camera to what it earns for its cost."""
    site, settings, spots = problem.site, problem.settings, shapely.point_on_surface(pieces)
    groups = [
        (demands.criteria.within(Criteria.of(settings)), shapely.contains(patch, spots))
        for demands, patch in patches(site).items()
    ]

    def earned(camera):
        seen = [(visible_outline(site, camera, criteria), own) for criteria, own in groups]
        total = sum(
            shapely.area(shapely.intersection(pieces[own], view)) @ prices[own]
            for view, own in seen
        )
        return total / camera.price

    return earned


def richest(problem, pieces, prices, tries=150, climbs=150):
    """The most that random poses, and a climb from the best, earn for their cost."""
    site, random, earned = problem.site, np.random.default_rng(1), earner(problem, pieces, prices)
    places = shapely.boundary(site.solid) if problem.settings.walls_only else site.mount
    places = RAIL if places.is_empty else places

    def placed(camera, xy, pan):
        x, y = shapely.shortest_line(places, shapely.Point(xy)).coords[0]
        return replace(camera, x=x, y=y, pan=pan)

    mountings, (low, high) = problem.poses.mountings, np.reshape(site.bbox, (2, 2))
    cameras = [
        placed(random.choice(mountings), random.uniform(low - 3, high + 3), random.uniform(0, 360))
        for _ in range(tries)
    ]
    most, best = max(((earned(each), each) for each in cameras), key=lambda each: each[0])
    for step in np.geomspace(3, 0.02, climbs):
        dx, dy, turn = random.normal(0, step, 3)
        near = placed(best, (best.x + dx, best.y + dy), best.pan + 4 * turn)
        most, best = max((most, best), (earned(near), near), key=lambda each: each[0])
    return most


@pytest.mark.parametrize("case", CASES)
def test_no_pose_earns_more_than_it_costs_and_some_come_near(case):
    site, asked = CASES[case]
    problem = Problem(site, Settings(area=True, grid=30, **asked))
    pricing = AreaPricing(problem, 0, replace(DEFAULTS, area_margins=(0.08, 0.01), renewals=6))
    found = [each.prices for each in pricing.steps() if getattr(each, "prices", None)]
    assert 0.6 < richest(problem, found[-1].pieces, found[-1].prices) <= 1


@pytest.mark.parametrize("case", CASES)
def test_rough_prices_are_held_down_so_that_no_pose_passes_the_rate(case):
    """Far too low a rate leaves poses at the limit all over the site."""
    site, asked = CASES[case]
    problem = Problem(site, Settings(area=True, grid=30, **asked))
    ground, _ = finished(Ground.of(problem).cut(6))
    earnings = Earnings(ground, finished(stands(problem, 8)), reach=40)
    finished(earnings.prepare())
    prices = np.random.default_rng(0).exponential(size=len(ground.shapes))
    rate = 0.5 * richest(problem, ground.shapes, prices, climbs=0)
    assert len(finished(earnings.hold_down(prices, rate, 0.03)))
    assert 0.75 < richest(problem, ground.shapes, prices) / rate <= 1


@pytest.mark.parametrize("case", CASES)
def test_a_ceiling_lies_over_the_corners_of_its_box_and_meets_them_as_it_shrinks(case):
    site, asked = CASES[case]
    problem, random = Problem(site, Settings(area=True, grid=30, **asked)), np.random.default_rng(2)
    ground, _ = finished(Ground.of(problem).cut(4))
    places = finished(stands(problem, 5))
    earnings, prices = Earnings(ground, places, 40), random.exponential(size=len(ground.shapes))
    earned, scene, own = earner(problem, ground.shapes, prices), earnings._scene, earnings._own
    edges, overs = np.arange(len(scene.walls.edges), dtype=np.int32), []
    for size in np.geomspace(1e-3, 1, 40):
        box, stand = earnings._open(random.integers(len(places)), np.arange(len(prices)))
        stand += (1 - size) * (stand.mean(axis=0) - stand)
        mounting = random.integers(len(problem.poses.mountings))
        box[[MOUNTING, PAN, TURN]] = mounting, random.uniform(0, 7), 0.7 * size
        if len(edges):
            own.shadows[:] = -1
            shade(scene, own, edges, box, stand, 5)
        over = ceiling(scene, prices, own, box, stand, False)[0]
        camera = replace(problem.poses.mountings[mounting], price=1)
        most = max(
            earned(replace(camera, x=x, y=y, pan=math.degrees(box[PAN] + side * box[TURN])))
            for x, y in stand[:, :2] + site.bbox[:2]
            for side in (-1, 1)
        )
        assert over >= most * (1 - 1e-9)
        overs += [over / most] if most and size < 0.01 else []
    is_exact = not (site.standing or "fisheye" in case)
    assert np.median(overs) < (1.03 if is_exact else 1.6)


def least_worth(plan, weights=lambda piece: 1):
    """U, by taking the cheapest weight first."""
    area, weight = shapely.area(plan.prices.pieces), np.array([*map(weights, plan.prices.pieces)])
    order = np.argsort(plan.prices.prices / weight)
    gained, paid = (
        np.r_[0, np.cumsum((each * area)[order])] for each in (weight, plan.prices.prices)
    )
    return np.interp(plan.settings.coverage * gained[-1], gained, paid)


def test_the_bound_is_what_the_cheapest_share_of_the_weight_is_worth():
    site = field(60, 40, Feature(ZONE, "target", weight=6))
    plan = camplace.solve(site, area=True, coverage=0.9, iterations=150, **FISHEYE)
    worth = least_worth(plan, lambda piece: 6 if ZONE.contains(piece.point_on_surface()) else 1)
    assert plan.bound == math.ceil(worth) and plan.bound_holds == "anywhere"


@pytest.mark.parametrize("case", ["paper", "people", "walls", "installed"])
def test_no_plan_of_any_method_or_grid_beats_it(case):
    site, asked = CASES[case]
    asked = asked | {"area": True}
    bound = camplace.solve(site, coverage=0.8, grid=12, iterations=120, **asked).bound
    plans = [
        camplace.solve(site, method=method, coverage=coverage, grid=grid, iterations=20, **asked)
        for method, coverage, grid in (("search", 0.8, 21), ("greedy", 0.85, 40))
    ]
    costs = [plan.cost for plan in plans if plan.area_coverage >= 0.8]
    assert 0.5 * min(costs) <= bound <= min(costs)


def test_a_corridor_needs_a_disc_for_each_chord():
    """A disc of 12 m sees under 24 m of a strip, so 90 % of 100 m needs four; its area says one."""
    plan = camplace.solve(field(100, 2), area=True, coverage=0.9, iterations=400, **FISHEYE)
    assert (plan.status, plan.cost, plan.bound_holds) == ("optimal", 4, "anywhere")
    assert "proved optimal for any positions and pans" in plan.summary()


@pytest.mark.parametrize("goal", [{"cameras": 2}, {"budget": 2.9}])
def test_two_discs_see_two_chords_of_a_corridor(goal):
    each = 2 * (math.sqrt(143) + 144 * math.asin(1 / 12))  # of a disc, within 1 m of its diameter
    plan = camplace.solve(field(100, 2), area=True, iterations=150, **goal, **FISHEYE)
    assert plan.area_coverage == pytest.approx(2 * each / 200, rel=1e-4)
    assert 2 * each / 200 <= plan.bound <= 1.02 * plan.area_coverage
    assert plan.gap == pytest.approx(plan.bound / plan.area_coverage - 1)


def test_footprints_that_fit_side_by_side_are_the_most_that_can_be_seen():
    plan = camplace.solve(field(300, 300), area=True, cameras=2, iterations=400)
    assert (plan.status, plan.ended) == ("optimal", "finished")


def test_ground_that_no_mount_sees_does_not_count_towards_the_most_coverage():
    wall = Feature(shapely.LineString([(2, 0), (2, 10)]), "obstacle")
    target, mount = (
        Feature(shapely.box(0, 0, *each), role)
        for each, role in (((10, 10), "target"), ((1, 10), "mount"))
    )
    plan = camplace.solve(
        site_of(target, mount, wall), area=True, cameras=1, iterations=150, **FISHEYE
    )
    assert plan.area_coverage == pytest.approx(0.2, abs=0.002) and plan.bound < 0.25


def test_a_bound_of_all_the_area_proves_nothing_and_is_not_shown():
    plan = camplace.solve(field(100, 2), area=True, cameras=1, iterations=3, **FISHEYE)
    assert (plan.status, plan.bound, plan.bound_holds, plan.prices) == (
        "feasible",
        None,
        None,
        None,
    )


def test_closed_rooms_need_a_camera_each():
    walls = [Feature(shapely.LineString([(x, 0), (x, 5)]), "obstacle") for x in (5, 10, 15)]
    plan = camplace.solve(field(20, 5, *walls), area=True, iterations=600, **FISHEYE)
    assert (plan.status, plan.cost, plan.bound_holds) == ("optimal", 4, "anywhere")


def test_a_zone_that_needs_two_views_counts_twice():
    site = field(100, 2, Feature(shapely.box(0, 0, 100, 2), "target", views=2))
    assert camplace.solve(site, area=True, coverage=0.9, iterations=300, **FISHEYE).bound == 8


def test_required_ground_counts_though_the_goal_is_met_without_it():
    ends = [Feature(shapely.box(x, 0, x + 2, 2), "target", required=True) for x in (0, 49, 98)]
    plan = camplace.solve(field(100, 2, *ends), area=True, coverage=0.1, iterations=400, **FISHEYE)
    assert (plan.status, plan.cost) == ("optimal", 3)


@pytest.mark.parametrize("seed", range(4))
def test_a_grid_too_coarse_for_two_discs_does_not_make_three_optimal(seed):
    asked = FISHEYE | {"range": 13.5, "grid": 8, "coverage": 1, "seed": seed}
    plan = camplace.solve(field(30, 20), method="exact", area=True, iterations=400, **asked)
    assert (plan.status, plan.cost, plan.bound) == ("optimal", 2, 2)


def test_a_stored_plan_says_where_its_bound_holds(tmp_path):
    asked = {"search": {"area": True}, "bip": {}, "greedy": {}}
    plans = [
        camplace.solve(field(40, 2), method=method, grid=20, iterations=60, **more, **FISHEYE)
        for method, more in asked.items()
    ]
    loaded = [camplace.load_plan(plan.save(tmp_path / "plan.json")) for plan in plans]
    assert [each.to_dict()["bound_holds"] for each in loaded] == ["anywhere", "candidates", None]
    assert loaded[0].summary() == plans[0].summary() and loaded[0].to_dict()["format"] == 1


def test_sevit_truly_needs_seven_cameras():
    plan = camplace.solve("sevit-islands", area=True, iterations=600)
    assert (plan.status, plan.cost) == ("optimal", 7) and 6 < least_worth(plan) < 6.5


def test_the_prices_are_drawn_over_all_the_target_and_a_grids_plan_has_none():
    plan = camplace.solve(site_of(Feature(ELL, "ground")), area=True, iterations=80, **FISHEYE)
    bands = [each for each in plan_scene(plan, prices=True).layers if each.key == "price"]
    assert sum(band.shapes[0].area for band in bands) == pytest.approx(ELL.area)
    with pytest.raises(camplace.InputError, match="no prices"):
        plan_scene(camplace.solve(plan.site, method="greedy", **FISHEYE), prices=True)
