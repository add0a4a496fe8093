"""A limit that comes too soon, and a coarse grid that proves too little."""

import numpy as np
import pytest
import shapely
from oracle import field

import camplace
from camplace import Camera, Feature, Site
from camplace.methods import METHODS

AT_ONCE = 1e-9  # seconds
ASKED = [{"method": name} for name in METHODS if name != "climb"]
ASKED += [{"grid": 200}, {"area": True}, {"cameras": 4}, {"cameras": 4, "grid": 200}]


@pytest.mark.parametrize("asked", ASKED, ids=str)
def test_a_first_plan_is_finished_whatever_the_time_limit(asked):
    plan = camplace.solve("sevit", time_limit=AT_ONCE, **asked)
    assert "overran the time limit" in plan.notes[0]
    if asked.get("method") == "two-phase":  # its first plan is for the coarse grid
        assert "The climb was cut short" in plan.summary()
        plan = plan.stages[0]
    assert plan.status != "short" and len(plan.cameras) >= 4


def test_cover_finishes_its_first_plan_too():
    assert camplace.cover(np.eye(5), time_limit=AT_ONCE).coverage == 1


@pytest.mark.parametrize("asked", ASKED, ids=str)
def test_being_told_to_stop_does_not_wait_for_a_first_plan(asked):
    plan = camplace.solve("sevit", stop=lambda: True, **asked)
    assert (plan.cameras, plan.ended) == ((), "stopped")
    assert "before a first plan" in plan.notes[0]


def test_a_method_of_your_own_is_stopped_on_time_though_it_has_reported_nothing():
    def asks(problem, seed, stop, progress):
        return problem.cameras([0] if stop() else [])

    assert len(camplace.solve("sevit", method=asks, time_limit=AT_ONCE).cameras) == 1


@pytest.mark.parametrize(
    ("limit", "sweeps"), [({"time_limit": AT_ONCE}, 0), ({"iterations": 1}, 1), ({}, None)]
)
def test_a_climb_says_when_it_was_cut_short(limit, sweeps):
    start = [Camera(5, 5, 180, 1)]
    plan = camplace.solve(field(100, 100), method="climb", start=start, grid=20, **limit)
    assert len(plan.cameras) == 1
    assert not limit or f"cut short after {sweeps} whole" in plan.notes[-1]
    assert ("cut short" in plan.summary()) == bool(limit)


def test_what_the_coarse_grid_cannot_do_is_not_said_of_the_fine_one():
    """Two posts are 100 m apart. Only from mounts that the coarse grid lacks are both in view."""
    posts = Feature(shapely.MultiPoint([(10, 55), (110, 55)]), "target", required=True)
    mounts = Feature(shapely.box(0, 0, 120, 60), "mount")
    site = Site([posts, mounts], (0, 0, 120, 60))
    asked = {"cameras": 1, "hfov": 110, "grid": 24}
    assert camplace.solve(site, method="bip", **asked).coverage == 1
    plan = camplace.solve(site, method="two-phase", coarse=2, **asked)
    assert "No plan on the coarse grid" in plan.notes[0] and len(plan.cameras) == 1
