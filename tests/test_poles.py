"""Poles, a mount's heights and price, and a zone's cap: against brute force, and by hand."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely
from oracle import field, sees

import camplace
from camplace import Camera, CameraType, Feature, InputError, Site, UnreachableError
from camplace.covering.bound import Certificate
from camplace.covering.rigs import best_rigs, rigs_within
from camplace.methods import METHODS
from camplace.methods import search as placement
from camplace.parameters import Parameters
from camplace.problem import Problem
from camplace.settings import Settings

CELLS = [((i + 0.5) * 10, (j + 0.5) * 10) for i in range(9) for j in range(7)]


class PoleCase:
    """Four mounts of random kinds with four poses each, and every subset of those scored."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        chance = lambda share=0.3: bool(random.random() < share)  # noqa: E731
        pole_price = float(random.choice([0.5, 2, math.e, 5]))
        two_types, gate = chance(), shapely.box(31, 21, 59, 49)
        kinds = [CameraType("a", 100, 75), CameraType("b", 60, 78, price=1.5)][: 1 + two_types]
        pans, views = ((0, 180) if two_types else (0, 90, 180, 270)), 1 + chance(0.25)
        inner = [cell for cell in CELLS if 20 < cell[0] < 70 and 10 < cell[1] < 60]
        spots = [inner[each] for each in random.choice(len(inner), 4, replace=False)]
        installed = [Camera(*spots[0], 45, 1, 5, installed=True)] * chance()
        features, cameras, fees = [], [], []
        for spot in spots:
            is_area = chance(0.7)  # on an area a camera needs a pole, and on a point none
            price = float(random.choice([0, 1, 3.25])) if chance() else None
            height = float(random.choice([4, 6])) if chance() else None
            shape = shapely.Point(spot).buffer(1) if is_area else shapely.Point(spot)
            features.append(Feature(shape, "mount", height=height, price=price))
            fees.append(pole_price * is_area if price is None else price)
            cameras += [
                Camera(*spot, pan, 1, height or 7, kind.hfov, kind.vfov, price=kind.price)
                for kind, pan in itertools.product(kinds, pans)
            ]
        fees[0] *= not installed
        cap = int(random.integers(0, 4)) if chance(0.4) else None
        capped = shapely.MultiPoint(spots[:2]).buffer(2)
        features += [Feature(shapely.box(0, 0, 90, 70), "target")]
        features += [Feature(gate, "target", views=views)]
        features += [Feature(capped, "backdrop", most_cameras=cap)]
        self.site, room = Site(tuple(features), (0, 0, 90, 70)), 2 if chance(0.2) else None

        rows = np.array([[sees(camera, *cell) for cell in CELLS] for camera in cameras])
        subsets = np.array(list(itertools.product((0, 1), repeat=4)))
        by_mount = subsets @ rows.reshape(4, 4, -1) > 0  # [mount, subset, cell]
        for camera in installed:
            by_mount[0] |= [sees(camera, *cell) for cell in CELLS]
        choice = np.array(list(itertools.product(range(16), repeat=4)))
        need = np.where(shapely.intersects_xy(gate, *np.transpose(CELLS)), views, 1)
        seen = by_mount[np.arange(4), choice].sum(axis=1, dtype=np.int8) >= need
        coverage, counts = seen.mean(axis=1), subsets.sum(axis=1)[choice]
        cost = (subsets @ [each.price for each in cameras[:4]])[choice].sum(axis=1)
        cost += (counts > 0) @ np.array(fees)
        old = np.array([len(installed), 0, 0, 0])
        allowed = (counts <= ((room or 9) - old)).all(axis=1)
        allowed &= counts[:, :2].sum(axis=1) <= max((99 if cap is None else cap) - old[0], 0)
        self.is_min = chance(0.65)
        if self.is_min:
            goal = {"coverage": float(random.uniform(0.6, 1.02) * coverage[allowed].max() * 0.98)}
            self.best = cost[allowed & (coverage >= goal["coverage"])].min()
        else:
            goal = {"budget": float(random.uniform(7, 14))}
            self.best = coverage[allowed & (cost <= goal["budget"])].max()
        self.settings = goal | {
            "grid": 9,
            "pan_step": pans[1],
            "tilt_step": 90,
            "catalogue": kinds,
            "installed": installed,
            "per_position": room,
            "pole_price": pole_price,
        }

    def solve(self, **how):
        """The plan's value, once its bound and status are found true."""
        plan = camplace.solve(self.site, **self.settings, **how)
        value, sign = (plan.cost, 1) if self.is_min else (plan.coverage, -1)
        assert not any("breaks" in note for note in plan.notes)
        assert plan.bound is None or (plan.bound - self.best) * sign <= 1e-9
        assert plan.status == "short" or (value - self.best) * sign >= -1e-9
        assert plan.status != "optimal" or value == pytest.approx(self.best)
        return None if plan.status == "short" else value, plan.status


def seeds(quick, more):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, more))]


@pytest.mark.parametrize("seed", seeds(10, 60))
def test_the_search_finds_the_optimum(seed):
    case = PoleCase(seed)
    assert case.solve(iterations=60)[0] == pytest.approx(case.best)


@pytest.mark.parametrize("seed", seeds(6, 60))
def test_with_no_stored_matrix_one_of_two_runs_finds_it(seed, monkeypatch):
    monkeypatch.setattr(placement, "DEFAULTS", Parameters(stored_entries=-1))
    case = PoleCase(seed)
    assert pytest.approx(case.best) in (case.solve(iterations=60, seed=n)[0] for n in range(2))


@pytest.mark.parametrize("method", ["bip", "exact"])
@pytest.mark.parametrize("seed", seeds(2, 20))
def test_the_exact_methods_prove_it(seed, method):
    assert PoleCase(seed).solve(method=method, time_limit=600)[1] == "optimal"


@pytest.mark.parametrize("seed", range(8))
def test_rigs_are_the_best_and_all_are_listed(seed):
    problem = Problem(field(90, 70), Settings(grid=9, pan_step=40, tilt_step=90, pole_price=2))
    rows = problem.instance().only(np.r_[270:288])  # two poles
    random = np.random.default_rng(seed)
    demand = replace(rows.demand, required=np.ones(63, bool))
    prices = Certificate(demand, random.random(63) * (random.random(63) < 0.7), 1.0)
    rigs = {
        some: (prices.prices[np.unique(np.concatenate([rows.spans[row] for row in some]))].sum())
        for pole, size in itertools.product((0, 9), range(1, 10))
        for some in itertools.combinations(range(pole, pole + 9), size)
    }
    most = max(earned / (2 + len(some)) for some, earned in rigs.items())
    hurried = prices.afresh()
    hurried.add(rows.spans, finish(best_rigs(rows, prices, 0, effort=1))[1])
    prices.add(rows.spans, finish(best_rigs(rows, prices, 0, effort=10_000))[1])
    assert prices.best_rate == pytest.approx(most) and hurried.best_rate >= most * (1 - 1e-12)

    listed, waste = finish(rigs_within(rows, prices, 0.8 * most, 10_000, 1e6))
    found = {tuple(sorted(each[each >= 0] - 270)) for each in listed.members}
    wanted = {some for some, earned in rigs.items() if most * (2 + len(some)) - earned < waste}
    assert waste == 0.8 * most and found == wanted and len(wanted) > 2


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def test_a_pole_is_paid_once_and_only_where_one_is_needed():
    wall = Feature(shapely.box(40, 0, 42, 30), "obstacle", height=5)
    lamp = Feature(shapely.Point(70, 70), "mount", "lamp")
    rented = Feature(shapely.Point(80, 20), "mount", "roof", price=7)
    site = field(100, 100, wall, lamp, rented)
    at = lambda x, y, height=7, **more: Camera(x, y, 0, 1, height, **more)  # noqa: E731
    for cameras, poles in [
        ([at(10, 10), at(10.06, 10.06)], 100),
        ([at(10, 10), at(10.11, 10)], 200),
        ([at(10, 10, installed=True), at(10.05, 10)], 0),
        ([at(42, 10, 4)], 0),
        ([at(42, 10, 4), at(42, 10, 6), at(42, 10, 7)], 100),
        ([at(70, 70), at(70, 70)], 0),
        ([at(80, 20), at(80, 20)], 7),
    ]:
        new = sum(not camera.installed for camera in cameras)
        assert camplace.evaluate(site, cameras, pole_price=100).cost == new + poles
    assert camplace.evaluate(site, [at(10, 10, 3)], pole_price=100, ceiling=3).cost == 1
    over = camplace.evaluate(site, [at(10, 10)], pole_price=100, budget=100)
    assert over.status == "short" and "101 is more than the 100 allowed" in over.notes[0]


@pytest.mark.parametrize("stored_entries", [1e9, -1])
def test_a_mast_above_a_wall_is_avoided_when_dear(stored_entries, monkeypatch):
    monkeypatch.setattr(placement, "DEFAULTS", Parameters(stored_entries=stored_entries))
    site = field(100, 100, Feature(shapely.box(40, 40, 60, 60), "obstacle", height=5))
    asked = {"grid": 20, "height": [3, 7], "walls_only": True, "coverage": 0.25, "iterations": 20}
    asked["tilt_step"] = 90  # so that a higher camera sees further
    assert set(camplace.solve(site, **asked, pole_price=0.01).supports) == {"above wall"}
    dear = camplace.solve(site, **asked, pole_price=50)
    assert set(dear.supports) == {"wall"} and dear.cost == len(dear.cameras)


@pytest.mark.parametrize("method", [*METHODS, "area"])
def test_every_method_keeps_all_the_rules(method):
    lamps = [Feature(shapely.Point(x, 70), "mount", height=4) for x in (40, 110)]
    west, east = shapely.box(0, 0, 60, 50), shapely.box(150, 0, 200, 140)
    caps = [Feature(west, "backdrop", most_cameras=1), Feature(east, "backdrop", most_cameras=0)]
    site, asked = field(200, 140, *lamps, *caps), {"grid": 14, "budget": 12, "iterations": 10}
    start = camplace.solve(field(200, 140), **asked | {"budget": 3}, method="greedy")
    how = {"area": True} if method == "area" else {"method": method}
    plan = camplace.solve(site, start=start, pole_price=3, **asked, **how)
    places = Counter((camera.x, camera.y) for camera in plan.cameras)
    poles = len(places.keys() - {(40, 70), (110, 70)})
    assert plan.status != "short" and plan.cost == len(plan.cameras) + 3 * poles <= 12
    for camera in plan.cameras:
        assert camera.height == (4 if (camera.x, camera.y) in {(40, 70), (110, 70)} else 7)
    assert sum(count for at, count in places.items() if west.covers(shapely.Point(at))) <= 1
    assert not any(east.covers(shapely.Point(at)) for at in places)


def test_off_the_grid_a_poles_cameras_move_together():
    plan = camplace.solve(field(150, 110), area=True, pole_price=4, grid=10, iterations=40)
    places = Counter((camera.x, camera.y) for camera in plan.cameras)
    assert plan.status == "feasible" and plan.cost == len(plan.cameras) + 4 * len(places)
    assert any(count > 1 and (x - 7.5) % 15 > 1e-6 for (x, _), count in places.items())


def test_the_climber_moves_a_shared_pole():
    start = [Camera(15, 15, pan, 1) for pan in (0, 90, 180, 270)]
    plan = camplace.solve(field(100, 100), method="climb", start=start, grid=10, pole_price=5)
    (place,) = {(camera.x, camera.y) for camera in plan.cameras}
    assert plan.cost == 9 and math.dist(place, (50, 50)) < 15
    assert plan.moves[-1].coverage == pytest.approx(plan.coverage)


def test_new_cameras_join_an_installed_pole_between_the_cells():
    old = Camera(51.3, 48.2, 0, 1)
    asked = {"installed": [old], "pole_price": 9, "grid": 10, "coverage": 0.6, "iterations": 20}
    plan = camplace.solve(field(100, 100), **asked)
    assert {(camera.x, camera.y) for camera in plan.cameras} == {(51.3, 48.2)}


def test_what_the_rules_put_out_of_reach_is_said():
    with pytest.raises(InputError, match="buys no camera: the cheapest, with its pole, is 6"):
        camplace.solve(field(50, 50), budget=5, pole_price=5)
    closed = field(300, 50, Feature(shapely.box(0, 0, 200, 50), "backdrop", "park", most_cameras=0))
    with pytest.raises(UnreachableError, match="at most 0 in 'park'"):
        camplace.solve(closed, grid=30)
    tower = field(50, 50, Feature(shapely.Point(20, 20), "mount", height=30))
    plan = camplace.solve(tower, method="greedy", grid=10)
    assert any("Mounts offer 30 m, where no camera hangs" in note for note in plan.notes)
    wrong = camplace.evaluate(tower, [Camera(20, 20, 0, 1)], cameras=1)
    assert wrong.status == "short" and "only 30 m" in wrong.notes[0]


def test_only_a_plan_with_such_rules_has_the_new_format(tmp_path):
    lamp = Feature(shapely.Point(20, 20), "mount", "lamp", heights=(4, 5), price=2, most_cameras=1)
    for site, price, wanted in [
        (field(50, 50), 0, 1),
        (field(50, 50), 3, 2),
        (field(50, 50, lamp), 0, 2),
    ]:
        plan = camplace.solve(site, method="greedy", grid=10, pole_price=price)
        again = camplace.load_plan(plan.save(tmp_path / "plan.json"))
        assert plan.to_dict()["format"] == wanted
        assert (again.cost, again.site.features) == (plan.cost, site.features)
