"""`exact`: on the grid, with the solver's help, and on the true area."""

import csv
import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from oracle import TinyCase, field

import camplace
from camplace import Camera, Feature, Site, UnreachableError
from camplace.methods import search as placement
from camplace.support import workers

GUARDS = {"footprint": "fisheye", "hfov": 360, "height": 3, "range": 1000}
GUARDS |= {"area": True, "coverage": 1}


def gallery(corners):
    floor = shapely.Polygon(corners)
    around = floor.envelope.buffer(1, join_style="mitre")
    features = Feature(floor, "target"), Feature(around - floor, "obstacle")
    return Site((*features, Feature(shapely.MultiPoint(corners), "mount")), around.bounds)


@pytest.mark.parametrize("seed", range(24))
def test_it_proves_the_optimum_of_any_tiny_case(seed):
    case = TinyCase(seed)
    try:
        plan = camplace.solve(case.site, method="exact", iterations=20, **case.settings)
    except UnreachableError:
        assert case.best is None
    else:
        assert (plan.status, case.value(plan)) == ("optimal", pytest.approx(case.best))


def test_the_solver_finishes_what_the_search_cannot(monkeypatch):
    asked = {"site": "sevit", "grid": 28, "time_limit": 600}
    expected = camplace.solve(method="bip", **asked)
    monkeypatch.setattr(workers, "ROUND", 1)  # so the search's one round is a single step
    assert camplace.solve(iterations=1, **asked).status == "feasible"
    plan = camplace.solve(method="exact", iterations=1, **asked)
    assert (plan.status, plan.cost, plan.ended) == ("optimal", expected.cost, "finished")


def test_a_problem_too_large_for_a_proof_says_so(monkeypatch):
    monkeypatch.setattr(placement, "PROVING", replace(placement.PROVING, stored_entries=-1))
    plan = camplace.solve("busan", method="exact", time_limit=0.2)
    assert plan.status == "feasible" and any("too large" in note for note in plan.notes)


def test_the_default_search_proves_a_real_waterfront(shared, check_plan):
    site = shared / "sites/sevit.geojson"
    plan = camplace.solve(site, grid=60, iterations=400)
    assert (plan.status, plan.cost) == ("optimal", 16)
    assert check_plan(site, plan)["coverage"] >= 0.95


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_comb_needs_a_guard_for_each_tooth(method):
    teeth = [((10 * i + 2, 2), (10 * i + 1, 30), (10 * i, 2)) for i in reversed(range(5))]
    site = gallery([(0, 0), (42, 0), *itertools.chain(*teeth)])
    plan = camplace.solve(site, method=method, iterations=2000, **GUARDS)
    assert (plan.status, plan.cost, plan.bound) == ("optimal", 5, 5)
    assert plan.bound_holds == "candidates"


@pytest.mark.parametrize("seed", range(8))
def test_no_fewer_corners_see_a_random_star(seed):
    random = np.random.default_rng(seed)
    turns = (np.arange(14) + random.uniform(0, 0.8, 14)) * 2 * np.pi / 14
    corners = np.c_[np.cos(turns), np.sin(turns)] * random.choice([5, 12, 30], (14, 1))
    site = gallery(corners)
    plan = camplace.solve(site, method="exact", iterations=2000, **GUARDS)
    assert plan.status == "optimal"
    everywhere = [replace(plan.cameras[0], x=x, y=y) for x, y in corners]
    views = camplace.evaluate(site, everywhere, **GUARDS).footprints
    fewer = itertools.combinations(views, len(plan.cameras) - 1)
    assert (
        min((site.target - shapely.union_all([shapely.Polygon(), *each])).area for each in fewer)
        > 1e-6
    )
    assert (site.target - shapely.union_all(plan.footprints)).area < 1e-5


@pytest.mark.parametrize("name", ["random-20-8", "holes-ortho-100"])
def test_a_public_gallery_has_its_listed_optimum(shared, name):
    with (shared / "gallery/optima.csv").open() as file:
        fewest = {row["site"]: int(row["fewest_guards"]) for row in csv.DictReader(file)}[name]
    site = shared / f"gallery/{name}.geojson"
    plan = camplace.solve(site, method="exact", iterations=2000, time_limit=600, **GUARDS)
    assert (plan.status, plan.cost) == ("optimal", fewest)


def test_where_installed_cameras_see_all_none_more_is_optimal():
    there = Camera(15, 10, 0, 0, 3, 360, range=1000, footprint="fisheye")
    plan = camplace.solve(field(30, 20), method="exact", installed=[there], iterations=50, **GUARDS)
    assert (plan.status, plan.cost) == ("optimal", 0)
