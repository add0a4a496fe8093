"""A limit that is declared in limits.py, and nowhere else, is obeyed by every method."""

import numpy as np
import pytest
import shapely
from oracle import TinyCase, field

import camplace
from camplace import Camera, CameraType, UnreachableError, limits
from camplace.limits import Limit
from camplace.methods import METHODS
from camplace.methods import search as placement
from camplace.parameters import Parameters


@pytest.fixture
def declare(monkeypatch):
    usual = limits.declared
    return lambda *more: monkeypatch.setattr(limits, "declared", lambda *of: [*usual(*of), *more])


def capped(seed, declare):
    """A tiny case with a cap on a type, on a zone, or on power, of which the types draw 3 and 1."""
    case = TinyCase(seed)
    at_mount, of_type = case.subsets.sum(axis=2), case.subsets.reshape(-1, 3, 2, 2).sum(axis=(1, 3))
    zone = shapely.MultiPoint(case.mounts[:2]).buffer(0.01)
    power = {"near": 3, "far": 1}
    limit, used = [
        (Limit("1 near", 1, lambda camera: camera.type == "near"), of_type[:, 0]),
        (Limit("1 in the zone", 1, within=zone), at_mount[:, :2].sum(axis=1)),
        (Limit("4 W", 4, lambda camera: power.get(camera.type, 0)), of_type @ [3, 1]),
    ][seed % 3]
    declare(limit)
    case.allow_only(used <= limit.most)
    return case


def solved(case, **how):
    try:
        plan = camplace.solve(case.site, **case.settings, **how)
    except UnreachableError:
        assert case.best is None
        return None
    assert not any("breaks" in note for note in plan.notes)
    if plan.bound is not None and case.best is not None:
        assert (plan.bound - case.best) * (1 if case.is_min else -1) <= 1e-9
    return None if plan.status == "short" else plan


def test_the_caps_change_many_of_these_optima(declare):
    assert sum(capped(seed, declare).best != TinyCase(seed).best for seed in range(30)) >= 10


@pytest.mark.parametrize("stored_entries", [1e9, -1])
@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed % 2)) for seed in range(30)]
)
def test_both_searches_find_the_optimum(seed, stored_entries, declare, monkeypatch):
    monkeypatch.setattr(placement, "DEFAULTS", Parameters(stored_entries=stored_entries))
    case = capped(seed, declare)
    plan = solved(case, iterations=100)
    assert (plan and case.value(plan)) == pytest.approx(case.best)


@pytest.mark.parametrize("seed", range(6))
def test_the_bip_proves_it_though_presolve_drops_candidates(seed, declare):
    case = capped(seed, declare)
    plan = solved(case, method="bip", time_limit=600)
    assert (plan and case.value(plan)) == pytest.approx(case.best)
    assert plan is None or plan.status == "optimal"


@pytest.mark.parametrize("method", [*METHODS, "area"])
def test_every_method_keeps_a_cap_that_its_start_breaks(method, declare):
    asked = {"catalogue": "generic", "cameras": 5, "grid": 12, "tilt_step": 30, "iterations": 10}
    free = camplace.solve(field(300, 200), **asked)
    kinds, counts = np.unique([camera.type for camera in free.cameras], return_counts=True)
    assert counts.max() > 1
    favourite = kinds[counts.argmax()]
    declare(Limit("1 of a kind", 1, lambda camera: camera.type == favourite))
    how = {"area": True} if method == "area" else {"method": method}
    plan = camplace.solve(field(300, 200), start=free, **asked, **how)
    assert len(plan.cameras) == 5 and plan.status != "short"
    assert sum(camera.type == favourite for camera in plan.cameras) <= 1


def test_the_final_check_counts_installed_cameras_and_blames_only_new_ones(declare):
    declare(Limit("1 in the yard", 1, within=shapely.box(0, 0, 10, 10)))
    old, inside, outside = (
        Camera(5, 5, 0, 1, installed=True),
        Camera(6, 6, 0, 1),
        Camera(20, 5, 0, 1),
    )
    site, asked = field(40, 40), {"cameras": 3}
    assert camplace.evaluate(site, [old, old, outside], **asked).status == "feasible"
    plan = camplace.evaluate(site, [old, inside, outside], **asked)
    assert plan.status == "short"
    assert "(1 in the yard): 2 is more than the 1 allowed." in plan.notes[0]


def test_a_start_that_breaks_a_cap_is_not_made_to_fit_at_the_budgets_expense(declare):
    kinds = [CameraType("cheap", price=1), CameraType("dear", price=3)]
    start = [Camera(50 * n, 50, 0, 1, type="cheap", price=1) for n in range(1, 5)]
    declare(Limit("1 cheap", 1, lambda camera: camera.type == "cheap"))
    asked = {"catalogue": kinds, "budget": 6, "grid": 12, "method": "climb", "start": start}
    plan = camplace.solve(field(300, 200), **asked)
    assert (plan.status, len(plan.cameras)) == ("feasible", 2) and plan.cost <= 6
    assert "Left out of the start, as the limits have no room: 2 cameras." in plan.notes
