"""Every exact claim, against all 4,096 plans of tiny random cases that use the whole model."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import TinyCase

import camplace
from camplace import UnreachableError
from camplace.covering.bip_model import build
from camplace.covering.presolve import presolve
from camplace.methods import search as placement
from camplace.parameters import DEFAULTS, Parameters
from camplace.problem import Problem
from camplace.settings import Settings

SEEDS = st.sampled_from(range(100, 200))
# A heuristic is held to the optimum on fixed cases. The last four have every position full.
FIXED_SEEDS = [*range(40), 178, 222, 256, 4547]


def solve_or_none(case, second_try=None, **more):
    """None only where brute force finds no plan either, if need be after so many iterations."""
    try:
        plan = camplace.solve(case.site, **case.settings, **more)
        if second_try and plan.status == "short" and case.best is not None:
            assert_bound_holds(case, plan)
            return solve_or_none(case, iterations=second_try)
    except UnreachableError:
        assert case.best is None
        return None
    assert (plan.status == "short") == (case.best is None)
    return None if plan.status == "short" else plan


def assert_bound_holds(case, plan):
    sign = 1 if case.is_min else -1
    assert sign * plan.bound <= sign * case.best + 1e-9
    assert plan.status != "optimal" or case.value(plan) == pytest.approx(case.best)


@pytest.mark.parametrize("literal", [False, True])
@given(SEEDS)
def test_both_forms_of_the_bip_have_the_true_optimum(literal, seed):
    case = TinyCase(seed)
    problem = Problem(case.site, Settings(**case.settings))
    instance = problem.instance() if literal else presolve(problem.instance())
    if not len(instance.spans):
        return
    program, x = build(instance, literal)
    program.solve(solver="HIGHS", mip_rel_gap=0)
    assert (program.status == "infeasible") == (case.best is None)
    if case.best is not None:
        cameras = problem.cameras(instance.candidates[x.value > 0.5])
        plan = camplace.evaluate(case.site, cameras, **case.settings)
        assert plan.status == "feasible"
        assert case.value(plan) == pytest.approx(case.best)


@pytest.mark.parametrize(("seed", "solver"), list(enumerate(["highs"] * 6 + ["scip", "scipy"] * 2)))
def test_the_bip_method_proves_the_optimum(seed, solver):
    case = TinyCase(seed)
    plan = solve_or_none(case, method="bip", solver=solver)
    assert (plan is None) == (case.best is None)
    if plan:
        assert (plan.status, case.value(plan)) == ("optimal", pytest.approx(case.best))


@settings(max_examples=100)
@given(SEEDS)
def test_the_searchs_bound_never_passes_the_optimum(seed):
    case = TinyCase(seed)
    plan = solve_or_none(case, iterations=12)
    assert plan is None or case.best is not None
    if plan:
        assert_bound_holds(case, plan)


@pytest.mark.parametrize("seed", FIXED_SEEDS)
def test_the_search_finds_the_optimum(seed):
    case = TinyCase(seed)
    plan = solve_or_none(case, iterations=20)
    assert (plan and case.value(plan)) == pytest.approx(case.best)


@settings(max_examples=100)
@given(SEEDS, st.sampled_from([DEFAULTS.whole_runs, 0]))
def test_the_bound_holds_without_a_stored_matrix(seed, whole_runs):
    case = TinyCase(seed)
    with pytest.MonkeyPatch.context() as patch:
        few = {"first_runs": 1, "pool_runs": 30}  # so that the pool misses good candidates
        parameters = Parameters(stored_entries=-1, whole_runs=whole_runs, **few)
        patch.setattr(placement, "DEFAULTS", parameters)
        plan = solve_or_none(case, iterations=30, second_try=300)  # full positions slow it down
    assert plan is None or case.best is not None
    if plan:
        assert_bound_holds(case, plan)


def test_greedy_never_claims_more_than_there_is():
    cases = [TinyCase(seed) for seed in range(100, 140)]
    met = 0
    for case in cases:
        try:
            plan = camplace.solve(case.site, **case.settings, method="greedy")
        except UnreachableError:
            assert case.best is None
            continue
        if plan.status != "short":  # under tight limits, greedy can paint itself into a corner
            sign, met = 1 if case.is_min else -1, met + 1
            assert sign * case.value(plan) >= sign * case.best - 1e-9
            assert (plan.status, plan.bound) == ("feasible", None)
    assert met > sum(case.best is not None for case in cases) / 2


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("coverage", [1.0, 0.8, 0.5])
@pytest.mark.parametrize("prices", ["unit", "whole", "real", "free"])
def test_cover_finds_the_optimum_and_its_bound_never_passes_it(seed, coverage, prices):
    random = np.random.default_rng(seed)
    matrix = random.random((10, 14)) < 0.3
    matrix[random.integers(10, size=14), np.arange(14)] = True
    cost = {
        "unit": np.ones(10),
        "whole": random.integers(1, 9, 10),
        "real": random.uniform(0.001, 5, 10),
        "free": random.integers(0, 3, 10),
    }[prices]
    subsets = np.array(list(itertools.product((0, 1), repeat=10)))
    best = (subsets @ cost)[(subsets @ matrix > 0).mean(axis=1) >= coverage].min()

    found = camplace.cover(matrix, coverage, cost, iterations=12)
    assert matrix[found.chosen].any(axis=0).mean() >= coverage
    assert cost[found.chosen].sum() == pytest.approx(best)
    assert found.bound <= best + 1e-9
    assert (found.status == "optimal") == (found.bound >= best * (1 - 1e-9))


@pytest.mark.parametrize("seed", range(12))
def test_cover_with_weights_and_a_budget_finds_the_most(seed):
    random = np.random.default_rng(seed)
    matrix, cost = random.random((10, 14)) < 0.25, random.integers(seed % 2, 5, 10)
    weights = random.uniform(0, 9, 14).round(seed % 3 * 4)
    budget = seed % 6 * 1.5
    subsets = np.array(list(itertools.product((0, 1), repeat=10)))
    most = ((subsets @ matrix > 0) @ weights)[subsets @ cost <= budget].max() / weights.sum()

    found = camplace.cover(matrix, cost=cost, weights=weights, budget=budget, iterations=50)
    assert cost[found.chosen].sum() == found.cost <= budget
    assert weights[matrix[found.chosen].any(axis=0)].sum() / weights.sum() == pytest.approx(most)
    assert (found.status, found.coverage, found.bound) == ("optimal", *[pytest.approx(most)] * 2)
