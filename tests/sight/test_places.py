"""Cameras within 10 cm are one position, and an installed camera does not close its own."""

import itertools
import math
from functools import cache

import numpy as np
import pytest
import shapely
from oracle import field, sees

import camplace
from camplace import Camera, Feature, Site, UnreachableError
from camplace.methods import search as placement
from camplace.parameters import Parameters

SEEDS = range(24)


def apart(cameras):
    """The most of the cameras that are all over 10 cm from each other."""
    spots = {(each.x, each.y) for each in cameras}
    return max(
        size
        for size in range(len(spots) + 1)
        for some in itertools.combinations(spots, size)
        if all(math.dist(*pair) > 0.1 for pair in itertools.combinations(some, 2))
    )


@cache
class Poles:
    """Three poles, one with two mounts, some with cameras on them; and all 256 plans scored."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        poles = random.uniform((10, 12), (50, 28), (3, 2))
        mounts = np.r_[poles, poles[:1] + random.uniform(-0.06, 0.06, 2)]
        brackets = [(0, 0), (0.01, 0.02)] if seed % 3 else [(0, 0.08), (0, -0.08)]
        self.installed = [
            Camera(*(poles[pole] + offset), random.uniform(0, 360), 1, installed=True)
            for pole, offset in zip((1, random.integers(1, 3)), brackets, strict=True)
        ]
        if seed % 2:
            self.installed[1] = Camera(*mounts[[0, 3]].mean(axis=0), 30, 1, installed=True)
        self.zone, self.views = shapely.box(15, 5, 45, 35), 2 + (seed % 4 == 3)
        features = (
            Feature(shapely.box(0, 0, 60, 40), "target"),
            Feature(self.zone, "target", views=self.views),
            Feature(shapely.MultiPoint(mounts), "mount"),
        )
        self.site, self.most = Site(features, (0, 0, 60, 40)), random.choice([None, None, 1, 2])
        offered = [Camera(*mount, pan, 1) for mount in mounts for pan in (0, 180)]
        plans = [some for size in range(9) for some in itertools.combinations(offered, size)]
        scores = [(len(plan), self.coverage(plan)) for plan in plans if self.fits(plan)]
        top = max(coverage for _, coverage in scores)
        self.is_min = seed % 5 < 3
        goal = {"coverage": min(top * random.choice([0.8, 1, 1, 1.02]), 1)}
        self.settings = (goal if self.is_min else {"cameras": 3}) | {
            "grid": 9,
            "pan_step": 180,
            "tilt_step": 90,
            "installed": self.installed,
            "per_position": self.most,
        }
        self.best = max(coverage for count, coverage in scores if count <= 3)
        if self.is_min:
            enough = [count for count, share in scores if share >= goal["coverage"] - 1e-12]
            self.best = min(enough, default=None)

    def fits(self, new):
        def beside(camera):
            everyone = (*self.installed, *new)
            return sum(math.dist((camera.x, camera.y), (c.x, c.y)) <= 0.1 for c in everyone)

        return self.most is None or all(beside(camera) <= self.most for camera in new)

    def coverage(self, new):
        cells = [((i + 0.5) * 60 / 9, (j + 0.5) * 60 / 9) for i in range(9) for j in range(6)]
        return np.mean([
            views_of(tuple(c for c in (*self.installed, *new) if in_sight(c, *cell)))
            >= (self.views if shapely.intersects_xy(self.zone, *cell) else 1)
            for cell in cells
        ])  # fmt: skip

    def solve(self, **more):
        """The plan, once its figures and its claims are confirmed; None if there is none."""
        try:
            plan = camplace.solve(self.site, **self.settings, **more)
        except UnreachableError:
            assert self.best is None
            return None
        new = [camera for camera in plan.cameras if not camera.installed]
        assert self.fits(new) and plan.coverage == pytest.approx(self.coverage(new))
        if plan.bound is not None and self.best is not None:
            assert (plan.bound - self.best) * (1 if self.is_min else -1) <= 1e-9
        return None if plan.status == "short" else plan

    def value(self, plan):
        return plan and (plan.cost if self.is_min else plan.coverage)


in_sight, views_of = cache(sees), cache(apart)


@pytest.mark.parametrize("stored", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_both_searches_find_the_optimum_on_shared_poles(seed, stored, monkeypatch):
    monkeypatch.setattr(placement, "DEFAULTS", Parameters(stored_entries=1e9 if stored else -1))
    case = Poles(seed)
    assert case.value(case.solve(iterations=30)) == pytest.approx(case.best)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_the_bip_proves_the_optimum_on_shared_poles(seed):
    case = Poles(seed)
    plan = case.solve(method="bip", time_limit=600)
    assert case.value(plan) == pytest.approx(case.best)
    assert plan is None or plan.status == "optimal"


@pytest.mark.parametrize("method", ["greedy", "climb", "annealing", "ga"])
@pytest.mark.parametrize("seed", SEEDS[:12])
def test_the_other_methods_count_and_keep_limits_on_shared_poles(seed, method):
    case, start = Poles(seed), [Camera(30, 20, 0, 1)] * 3
    plan = case.solve(method=method, start=start, iterations=60)
    for move in plan.moves[-1:] if plan else ():
        assert move.coverage == pytest.approx(plan.coverage)


@pytest.mark.parametrize("asked", [{}, {"area": True}, {"method": "greedy"}])
def test_a_pole_with_a_camera_on_it_takes_another(asked):
    gate, yard = shapely.box(5, -5, 15, 5), shapely.box(-25, -5, -5, 5)
    features = [Feature(gate, "target", views=2), Feature(yard, "target")]
    features.append(Feature(shapely.MultiPoint([(0, 0), (45, 0)]), "mount"))
    site, installed = Site(features, (-25, -10, 45, 10)), [Camera(0, 0, 0, 3)]
    plan = camplace.solve(site, installed=installed, coverage=1, iterations=20, **asked)
    assert (plan.area_coverage, sorted(c.x for c in plan.cameras)) == (pytest.approx(1), [0, 0, 45])


@pytest.mark.parametrize(
    ("offsets", "share"),
    [((0, 0.002), 0), ((0.2, 0.3), 0), ((0, 0.11), 1), ((0, 0.08, 0.16), 1), ((0, 0.04, 0.08), 0)],
)
def test_two_views_need_cameras_over_10_cm_apart(offsets, share):
    gate = Site([Feature(shapely.box(5, -2, 15, 2), "ground", views=2)], (0, -5, 15, 5))
    for order in itertools.permutations(offsets):
        plan = camplace.evaluate(gate, [Camera(0, y, 0, 3) for y in order])
        assert (plan.coverage, plan.area_coverage) == pytest.approx((share, share))


def test_the_limit_at_a_position_counts_cameras_that_are_close():
    def status(gap):
        cameras = [Camera(5, 5, 0, 3), Camera(5, 5 + gap, 90, 3)]
        return camplace.evaluate(field(20, 20), cameras, cameras=2, per_position=1).status

    assert (status(0.09), status(0.11)) == ("short", "feasible")


def test_mounts_on_the_two_faces_of_a_wall_are_both_kept():
    wall = Feature(shapely.LineString([(20, -10), (20, 20)]), "obstacle")
    rooms = Feature(shapely.box(0, 0, 15, 10) | shapely.box(25, 0, 40, 10), "target")
    site = Site([rooms, wall, Feature(shapely.Point(20, 5), "mount")], (0, 0, 40, 10))
    assert camplace.solve(site, coverage=1, per_position=2, iterations=5).cost == 2
    with pytest.raises(UnreachableError, match="at most 1 at a position"):
        camplace.solve(site, coverage=1, per_position=1, method="bip")


@pytest.mark.parametrize("method", ["search", "greedy", "climb"])
def test_on_a_grid_finer_than_10_cm_views_stand_apart_and_nothing_is_called_proved(method):
    gate = Feature(shapely.box(1.5, 0, 2, 0.4), "target", views=3)
    site = Site([gate, Feature(shapely.box(0, 0, 0.4, 0.4), "mount")], (0, 0, 2, 0.4))
    start = [Camera(0, 0, 0, 1)] * 3
    plan = camplace.solve(site, method=method, start=start, cell=0.04, iterations=10)
    assert (plan.status, plan.bound, len(plan.cameras), apart(plan.cameras)) == (
        "feasible", None, 3, 3,
    )  # fmt: skip
    assert "one position" in plan.notes[-1]
