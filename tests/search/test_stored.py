"""The parts of the search on a stored matrix, against counts from scratch."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from camplace.covering import presolve
from camplace.covering.instance import Demand, Instance
from camplace.covering.spans import Spans
from camplace.parameters import DEFAULTS
from camplace.search.stored.chain import Chain
from camplace.search.stored.population import Population
from camplace.search.stored.subproblem import Subproblem
from camplace.search.stored.weighting import Weighting


def road(starts, stops, weight, budget=None):
    """Each row sees one stretch of a road. With no budget, all of it must be seen."""
    width = len(weight)
    along = np.arange(width)
    matrix = sparse.csr_array((along >= np.c_[starts]) & (along < np.c_[stops]))
    goal = {"budget": budget} if budget else {"goal": weight.sum()}
    demand = Demand(weight, np.ones(width, np.int32), np.full(width, not budget), **goal)
    spans = Spans.from_lists(matrix.indptr, matrix.indices, width)
    return Instance.unrestricted(spans, np.ones(len(starts)), demand)


def fives(weight, budget=None):
    starts = np.arange(len(weight) - 4)
    return road(starts, starts + 5, weight, budget)


def finish(job):
    try:
        while True:
            next(job)
    except StopIteration as end:
        return end.value


def weighting(instance):
    return Weighting(Subproblem.of(instance), 0)


def annealing(instance):
    return Chain(Subproblem.of(instance), DEFAULTS, 0)


@pytest.mark.parametrize("make", [annealing, weighting])
def test_loading_replaces_the_plan_and_keeps_the_totals_true(make):
    instance, random = fives(np.ones(60)), np.random.default_rng(0)
    search = make(instance)
    for count in (8, 20, 0, 15, 15):
        rows = random.integers(56, size=count).tolist()
        finish(search.load(rows))
        assert sorted(search.rows) == sorted(set(rows))
        totals = search.totals
        assert (totals.cost, totals.seen, totals.missing) == instance.recount(search.rows)


def test_settling_finds_the_least_cover_and_none_below_it():
    instance = fives(np.ones(62))
    search = weighting(instance)
    assert len(finish(search.settle([], 500))) == 13
    assert finish(search.settle([3, 30], 500, most=12)) == []
    assert instance.recount(finish(search.settle([7], 500, most=13))) == (13, 62, 0)


def test_a_child_has_one_parent_on_one_stretch_and_the_other_elsewhere():
    instance = fives(np.ones(200), budget=39)
    parents = [list(range(shift, 195, 5)) for shift in (0, 2)]
    population = Population(instance, DEFAULTS, 0)
    for parent in itertools.islice(itertools.cycle(parents), DEFAULTS.population):
        population.welcome(parent, 39)
    seams = set()
    for _ in range(30):
        child = np.unique(finish(population.child()))
        assert set(child) <= {*parents[0], *parents[1]}
        assert 37 <= len(child) <= 41
        seams.add(np.count_nonzero(np.diff(child % 5)))
    assert 2 in seams
    assert max(seams) == 2


def test_a_chain_that_crosses_plans_gets_the_most_that_dynamic_programming_does():
    weight = np.random.default_rng(0).lognormal(3, 1, 300).round()
    most = np.zeros((301, 41))  # [targets so far, cameras]
    for end in range(1, 301):
        start = max(end - 5, 0)
        most[end, 1:] = np.maximum(most[end - 1, 1:], most[start, :-1] + weight[start:end].sum())
    instance = fives(weight, budget=40)
    chain = annealing(instance)
    for _ in itertools.islice(chain.forever([]), 30_000):  # most seeds take 5,000 to 12,000
        if chain.totals.best_seen == most[300, 40]:
            break
    assert instance.recount(chain.best).seen == most[300, 40]


@pytest.mark.parametrize("is_sorted", [False, True])
def test_presolve_in_slabs_keeps_just_the_stretches_that_no_other_holds(monkeypatch, is_sorted):
    monkeypatch.setattr(presolve, "SLAB_BYTES", 1)
    random = np.random.default_rng(0)
    starts = random.integers(500, size=400)
    starts = np.sort(starts) if is_sorted else starts
    stops = starts + random.integers(15, size=400)
    stretches = {(a, b) for a, b in zip(starts, stops, strict=True) if a < b}
    widest = [(a, b) for a, b in stretches if sum(c <= a and b <= d for c, d in stretches) == 1]
    kept = presolve.presolve(road(starts, stops, np.ones(520), budget=5)).candidates
    assert sorted(zip(starts[kept], stops[kept], strict=True)) == sorted(widest)
