"""The tie-break picks an optimal plan, and the same one whichever solver is asked."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from camplace import InputError, paper
from camplace.experiments.sweeps.runs import most_coverage

SOLVERS = ("HIGHS", "scip", "SCIPY")


@settings(max_examples=25)
@given(arrays(bool, (8, 9)), st.sampled_from([0.3, 2 / 3, 1]), st.integers(0, 99))
def test_every_solver_picks_the_same_one_of_brute_forces_optima(v, coverage, seed):
    assume(v.any(axis=0).mean() >= coverage)
    for count in range(1, 9):
        plans = map(list, itertools.combinations(range(8), count))
        if optima := [rows for rows in plans if v[rows].any(axis=0).mean() >= coverage]:
            break
    picked = [paper.bip(v, coverage, tie_break=seed, solver=each).tolist() for each in SOLVERS]
    assert picked[0] in optima and picked == [picked[0]] * 3


def test_the_seed_decides_among_equal_rows_and_among_equal_plans():
    ring = np.eye(4) + np.roll(np.eye(4), 1, axis=1)  # two opposite sides of a square cover it
    picked = {tuple(paper.bip([*ring, ring[0]], 1, tie_break=seed)) for seed in range(16)}
    assert picked == {(0, 2), (1, 3), (2, 4)}


def test_both_methods_give_the_same_cameras_with_another_solver():
    site = "gangjeong-weir"
    twos = [paper.two_phase(site, 50, 75, tie_break=3, solver=each) for each in SOLVERS[:2]]
    assert twos[0].cameras == twos[1].cameras and twos[0].moves == twos[1].moves
    one = paper.direct(site, 50, tie_break=3, solver="SCIPY")
    assert one.cameras == twos[0].stages[0].cameras != paper.direct(site, 50, tie_break=4).cameras
    assert len(one.cameras) == len(paper.direct(site, 50).cameras) and one.coverage >= 0.95


def test_the_tie_break_is_not_timed(monkeypatch):
    clock, pick = [0.0], paper.break_tie
    monkeypatch.setattr(paper.time, "process_time", lambda: clock[0])
    monkeypatch.setattr(paper, "break_tie", lambda *how: clock.insert(0, 99.0) or pick(*how))
    assert paper.two_phase("sevit-islands", 20, 30, 0.8, tie_break=0).seconds == 0 < clock[0]


def test_the_most_that_two_cameras_see_is_that_of_the_best_pair():
    grid = paper.Grid("sevit-islands", 20)
    v = grid.visibility(list(map(grid.camera, grid.candidates()))).toarray()
    pairs = v.sum(axis=1)[:, None] + v.sum(axis=1) - v @ v.T
    assert most_coverage("sevit-islands", 20, 2) == pytest.approx(pairs.max() / v.shape[1])


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ({"tie_break": True}, "tie_break must be a number"),
        ({"tie_break": -1}, "tie_break must be at least 0"),
        ({"solver": "CLARABEL"}, "not an installed MIP solver: choose from .*HIGHS"),
    ],
)
def test_a_bad_seed_or_solver_is_refused_before_the_solve(how, cause):
    with pytest.raises(InputError, match=cause):
        paper.two_phase("busan", 50, 60, **how)  # which would take hours
    with pytest.raises(InputError, match=cause):
        paper.bip([[1]], 1, **how)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_what_lies_in_uninitialised_memory_brings_no_warning(monkeypatch):
    import cvxpy as cp

    x = cp.Variable(2)
    monkeypatch.setattr(np, "empty", lambda shape, **_: np.resize([np.inf, -np.inf], shape))
    assert cp.sum(x).shape == ()
