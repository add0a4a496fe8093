"""The search's promises beyond the optimum: anytime, repeatable, warm starts and true area."""

import os
import signal

import numpy as np
import pytest
import shapely
from oracle import field
from scipy import optimize, sparse

import camplace
from camplace import Camera, Feature, InputError, Site, UnreachableError
from camplace.covering.sifting import Sifting
from camplace.parameters import DEFAULTS
from camplace.problem import Problem
from camplace.settings import Settings

MODES = [{"grid": 60}, {"grid": 200}, {"area": True}]


@pytest.mark.parametrize("mode", MODES)
def test_each_reported_plan_meets_the_goal_and_is_no_worse_than_the_last(mode):
    plans = []
    final = camplace.solve("sevit", iterations=40, progress=plans.append, **mode)
    costs = [plan.cost for plan in plans]
    assert costs == sorted(costs, reverse=True) and costs[0] > costs[-1] == final.cost
    assert {plan.status for plan in plans} <= {"feasible", "optimal"}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cannot choose cores here")
@pytest.mark.parametrize("mode", MODES)
def test_a_seed_and_iterations_give_one_plan_on_any_number_of_cores(mode):
    plan, cores = camplace.solve("busan", iterations=25, seed=3, **mode), os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        again = camplace.solve("busan", iterations=plan.iterations, seed=3, **mode)
    finally:
        os.sched_setaffinity(0, cores)
    assert (again.cameras, again.bound) == (plan.cameras, plan.bound)
    assert camplace.solve("busan", iterations=25, seed=4, **mode).cameras != plan.cameras


@pytest.mark.parametrize("mode", MODES)
def test_a_warm_start_is_never_lost(mode):
    good = camplace.solve("sevit", iterations=60, **mode)
    again = camplace.solve("sevit", iterations=2, start=good, seed=1, **mode)
    assert again.cost <= good.cost < camplace.solve("sevit", iterations=0, **mode).cost
    assert again.status != "short"


def test_a_start_from_another_grid_lands_on_this_one():
    coarse = camplace.solve("sevit", grid=31, iterations=5)
    plan = camplace.solve("sevit", grid=50, iterations=5, start=coarse)
    assert plan.status != "short"
    assert all(camera.x % 8 == 4 and camera.y % 8 == 4 for camera in plan.cameras)


@pytest.mark.parametrize("mode", MODES)
def test_ctrl_c_keeps_the_best_plan_so_far(mode):
    camplace.solve("busan", iterations=8, **mode)  # during compilation Ctrl-C raises at once
    plans = []

    def interrupt(plan):
        plans.append(plan)
        if len(plans) == 2:
            signal.raise_signal(signal.SIGINT)

    plan = camplace.solve("busan", time_limit=600, progress=interrupt, **mode)
    assert (plan.ended, plan.status, plan.cameras) == ("stopped", "feasible", plans[-1].cameras)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_bound_reaches_the_linear_relaxation_rounded_up():
    instance = Problem(camplace.load_site("busan"), Settings(grid=40)).instance()
    v = instance.matrix
    rows, targets = v.shape
    constraints = sparse.block_array(
        [[-v.T, sparse.eye_array(targets)], [None, -np.ones((1, targets))]]
    )
    limits = np.r_[np.zeros(targets), -np.ceil(0.95 * targets)]
    lp = optimize.linprog(
        np.r_[np.ones(rows), np.zeros(targets)], constraints, limits, bounds=(0, 1)
    )
    sifting = Sifting(instance)
    list(sifting.steps(DEFAULTS.fine))
    assert sifting.bound == np.ceil(lp.fun - 1e-7)
    assert camplace.solve("busan", grid=40, iterations=60).bound >= sifting.bound


def test_a_true_area_goal_is_met_on_the_polygons(shared, check_plan):
    site = shared / "sites/busan.geojson"
    on_grid = camplace.solve(site, grid=60, iterations=30)
    plan = camplace.solve(site, grid=60, area=True, iterations=60)
    assert check_plan(site, plan)["area_coverage"] >= 0.95 > on_grid.area_coverage
    assert (plan.status, plan.bound_holds) == ("feasible", "anywhere")
    assert any(camera.pan % 45 for camera in plan.cameras)


def test_another_method_says_when_it_misses_a_true_area_goal():
    plan = camplace.solve("busan", method="greedy", area=True)
    assert plan.coverage >= 0.95 > plan.area_coverage and plan.status == "short"


def test_the_whole_area_can_be_asked_for():
    plan = camplace.solve(field(150, 90), area=True, coverage=1, iterations=60)
    assert plan.status != "short"
    assert (shapely.box(0, 0, 150, 90) - shapely.union_all(plan.footprints)).area < 1e-5


def test_a_required_zone_is_seen_whole_in_true_area():
    gate = shapely.box(180, 3, 199, 17)
    site = field(200, 120, Feature(gate, "target", required=True))
    plan = camplace.solve(site, area=True, coverage=0.3, iterations=40)
    assert plan.status != "short"
    assert (gate - shapely.union_all(plan.footprints)).area < 1e-5


def test_off_the_grid_cameras_stay_on_a_thin_mount():
    rail, ledge = shapely.LineString([(0, 0), (100, 7)]), shapely.box(120, 0, 200, 3)
    mounts = shapely.GeometryCollection([rail, ledge])
    features = Feature(shapely.box(0, 0, 200, 50), "target"), Feature(mounts, "mount")
    plan = camplace.solve(Site(features, (0, 0, 200, 50)), area=True, coverage=0.8, iterations=30)
    assert plan.status != "short"
    assert max(mounts.distance(shapely.Point(each.x, each.y)) for each in plan.cameras) < 1e-9


@pytest.mark.parametrize("mode", MODES)
def test_installed_cameras_stay_and_cost_nothing(mode):
    installed = [Camera(140, 140, 20, 3), Camera(300, 120, 200, 1)]
    plan = camplace.solve("sevit", installed=installed, cameras=4, iterations=10, **mode)
    assert [(each.x, each.installed) for each in plan.cameras[:2]] == [(140, True), (300, True)]
    assert (len(plan.cameras), plan.cost) == (6, 4)


def test_cover_reads_stored_zeros_as_absent_and_leaves_the_matrix_alone():
    matrix = sparse.csr_array(([1, 0, 1], [0, 1, 1], [0, 2, 3]))
    assert camplace.cover(matrix).chosen.tolist() == [0, 1]
    assert matrix.nnz == 3


def test_cover_says_how_much_can_be_covered():
    with pytest.raises(UnreachableError, match="at most 75 %") as error:
        camplace.cover([[1, 0, 0, 1], [0, 0, 1, 0]])
    assert error.value.blind.tolist() == [1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"matrix": [1, 0]}, "rows and columns"),
        ({"matrix": [[1, np.nan]]}, "NaN"),
        ({"matrix": "abc"}, "must be numbers"),
        ({"cost": [1, 2]}, "each of 1 rows"),
        ({"cost": [-1]}, "negative"),
        ({"weights": [1]}, "each of 2 columns"),
        ({"weights": [0, 0]}, "sum above 0"),
        ({"budget": -1}, "at least 0"),
        ({"budget": 1, "coverage": 0.5}, "not both"),
        ({"coverage": 95}, "at most 1"),
    ],
)
def test_cover_refuses_bad_input(arguments, cause):
    with pytest.raises(InputError, match=cause):
        camplace.cover(**{"matrix": [[1, 1]]} | arguments)
