"""Each step of a proof, against every subset of the rows of small random instances."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

import camplace
from camplace.covering.bound import Certificate
from camplace.covering.frontier import Allowance, Frontier
from camplace.covering.instance import Demand, Instance, least_weight
from camplace.covering.limits import Limits
from camplace.covering.sifting import Sifting
from camplace.covering.spans import Spans
from camplace.parameters import PROVING
from camplace.search.scheduler import Scheduler
from camplace.search.stored.search import StoredSearch
from camplace.search.strategies import STRATEGIES
from camplace.support.stopping import Stop

ROWS = 11
SUBSETS = np.array(list(itertools.product((0, 1), repeat=ROWS)))
SEEDS = st.integers(0, 10**6)


class Case:
    """Weights, prices, required targets, limits at a position and views, each now and then."""

    def __init__(self, seed, most_views=1):
        self.random = random = np.random.default_rng(seed)
        chance = lambda: random.random() < 0.5  # noqa: E731
        width = int(random.choice([6, 15, 150]))  # the widest needs masks of several words
        matrix = random.random((ROWS, width)) < random.uniform(0.15, 0.6)
        matrix[random.integers(ROWS, size=width), np.arange(width)] = True
        cost, weight = (
            [np.ones(n), random.integers(low, 6, n) * 1.0, random.uniform(0.1, 5, n)][
                random.integers(3)
            ]
            for n, low in ((ROWS, 1), (width, 0))
        )
        weight[0] += 1
        need = np.minimum(random.integers(1, most_views + 1, width), matrix.sum(axis=0))
        required = random.random(width) < random.choice([0, 0, 0.1, 1])
        demand = Demand(weight, need.astype(np.int32), required)
        if chance():
            goal = least_weight(random.choice([0.6, 0.85, 1]), weight, demand.need)
            demand = replace(demand, goal=goal)
        else:
            demand = replace(demand, budget=cost.sum() * random.uniform(0.15, 0.7))
        rows = sparse.csr_array(matrix)
        spans = Spans.from_lists(rows.indptr, rows.indices, width)
        self.instance = Instance.unrestricted(spans, cost, demand)
        fits = np.ones(len(SUBSETS), bool)
        if most_views == 1 and chance():
            position = np.arange(ROWS) // 2
            pairs = np.eye(ROWS)[position].T  # a rule for each position, each with one row
            limits = self.instance.limits
            rules = np.arange(ROWS + 1, dtype=np.int32)[:, None]
            limits = Limits(rules, np.r_[limits.amount, pairs], np.r_[limits.most, np.ones(ROWS)])
            self.instance = replace(self.instance, position=position, limits=limits)
            fits = (SUBSETS @ np.eye(ROWS)[position]).max(axis=1) <= 1

        seen = SUBSETS @ matrix >= need
        self.sign = 1 if demand.is_min else -1  # times which less is better
        self.values = SUBSETS @ cost if demand.is_min else seen @ weight
        meets = seen @ weight >= demand.goal if demand.is_min else SUBSETS @ cost <= demand.budget
        self.plans = np.flatnonzero(fits & meets & seen[:, required].all(axis=1))
        self.best = self.sign * (self.sign * self.values[self.plans]).min(initial=np.inf)

    def some_plan(self):
        return np.flatnonzero(SUBSETS[self.random.choice(self.plans)]).tolist()

    def some_prices(self):
        """The relaxation's, or any."""
        instance = self.instance
        if self.random.random() < 0.5:
            finish((sifting := Sifting(instance)).steps(1e-3))
            return sifting.certificate
        prices = self.random.random(instance.spans.width) * self.random.choice([0.01, 0.3, 5])
        certificate = Certificate(instance.demand, prices, 1.0)
        certificate.add(instance.spans, instance.cost)
        return certificate.levelled() if self.random.random() < 0.5 else certificate

    def value(self, rows):
        score = self.instance.recount(rows)
        return score.cost if self.sign > 0 else score.seen

    def allows(self, bound):
        return self.sign * bound <= self.sign * self.best + 1e-9


def finish(job):
    try:
        while True:
            next(job)
    except StopIteration as end:
        return end.value


@settings(max_examples=200)
@given(SEEDS, st.sampled_from([1, 2]))
def test_no_prices_prove_too_much_or_rule_out_a_better_plan(seed, views):
    case = Case(seed, views)
    prices = case.some_prices()
    assert case.allows(prices.raw())
    if len(case.plans):
        plan = case.some_plan()
        allowed = Allowance(case.instance, prices, case.instance.recount(plan)).rows
        better = case.sign * case.values[case.plans] < case.sign * case.value(plan) - 1e-7
        assert set(np.flatnonzero(SUBSETS[case.plans[better]].any(axis=0))) <= set(allowed)


@settings(max_examples=300)
@given(SEEDS, st.sampled_from([1, 3, 4096]))
def test_the_frontier_search_is_exact_when_wide_and_honest_when_narrow(seed, width):
    case = Case(seed)
    if not len(case.plans):
        return
    instance, plan = case.instance, case.some_plan()
    allowance = Allowance(instance, case.some_prices(), instance.recount(plan))
    rows, bound = finish(Frontier(instance, allowance).search(width))
    assert case.allows(bound)
    if rows is not None:
        assert instance.demand.is_feasible(instance.recount(rows))
        assert instance.rank(rows) < instance.rank(plan)
    if width > len(SUBSETS) and not instance.is_limited:
        assert (case.value(plan if rows is None else rows), bound) == pytest.approx([case.best] * 2)


@settings(max_examples=100)
@given(SEEDS)
def test_the_prover_keeps_a_valid_plan_and_a_true_bound(seed):
    case = Case(seed)
    if not len(case.plans):
        return
    search = StoredSearch(case.instance, seed, Stop(), PROVING, start=case.some_plan())
    search.begin()
    search.prepare()
    prover = search.prover
    for _ in itertools.islice(Scheduler(search, STRATEGIES).proofs_alone(), 3000):
        assert case.allows(prover.bound)
    rows = search.instance.candidates[prover.rows]
    assert np.isin(np.arange(ROWS), rows).tolist() in SUBSETS[case.plans].tolist()
    assert prover.is_proved or case.instance.is_limited
    assert not prover.is_proved or case.value(rows) == pytest.approx(case.best)


@pytest.mark.parametrize("seed", range(6))
def test_cover_proves_what_highs_does_on_points_in_a_strip(seed):
    random = np.random.default_rng(seed)
    points, weights = random.random((160, 2)) * (12, 2), random.integers(1, 30, 160)
    matrix = np.hypot(*(points[:, None] - points).T) < 0.6
    cost, count = random.integers(2, 5, 160) if seed % 2 else np.ones(160), 160
    sees = optimize.LinearConstraint(np.c_[matrix.T, -np.eye(count)], 0)
    spent, seen = np.r_[cost, np.zeros(count)], np.r_[np.zeros(count), weights]
    how = {"integrality": spent > 0, "bounds": (0, 1), "options": {"mip_rel_gap": 0}}
    enough = optimize.LinearConstraint(seen, 0.9 * weights.sum())
    least = optimize.milp(spent, constraints=[sees, enough], **how).fun
    within = optimize.LinearConstraint(spent, ub=least // 1.3)
    most = -optimize.milp(-seen, constraints=[sees, within], **how).fun / weights.sum()

    found = camplace.cover(matrix, 0.9, cost, weights=weights, iterations=3000)
    assert (found.status, found.cost) == ("optimal", pytest.approx(least))
    found = camplace.cover(matrix, cost=cost, weights=weights, budget=least // 1.3, iterations=3000)
    assert (found.status, found.coverage, found.bound) == ("optimal", *[pytest.approx(most)] * 2)
