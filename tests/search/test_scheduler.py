"""The scheduler, its table, and the parts of the matrix-free search that keep work down."""

import pickle
from dataclasses import fields
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import shapely
from oracle import field

import camplace
from camplace import Feature
from camplace.covering.spans import Spans, prefix_sums
from camplace.methods.search import search
from camplace.parameters import Parameters
from camplace.problem import Problem
from camplace.search.matrix_free.chain import Chain
from camplace.search.matrix_free.moves import from_candidates, mounting_area, to_cameras
from camplace.search.matrix_free.search import MatrixFreeSearch
from camplace.search.scheduler import Scheduler
from camplace.search.strategies import STRATEGIES
from camplace.settings import Settings
from camplace.sight.visibility import Screen
from camplace.support.stopping import Stop

ROOT = Path(__file__).parents[2]
NAMES = {strategy.name for kind in STRATEGIES for strategy in kind}
BLOCKS = [
    Feature(shapely.box(x, y, x + 30, y + 20), "obstacle") for x in (40, 200) for y in (30, 150)
]
HALVED = Parameters(stored_entries=-1, fewest_halved=10, core_moves=500, held_sweeps=300)


def found_by(plan):
    return {milestone.strategy for milestone in plan.trace}


def test_the_trace_names_who_found_each_plan_and_each_bound(tmp_path):
    plan = camplace.solve("busan", grid=40, iterations=60)
    steps = list(zip(plan.trace, plan.trace[1:], strict=False))
    assert plan.trace[0].strategy == "greedy"
    assert "annealing" in {now.strategy for then, now in steps if now.cost < then.cost}
    provers = {now.strategy for then, now in steps if now.bound > then.bound}
    assert "relaxation" in provers and provers <= {"relaxation", "frontier search"}
    for copy in (
        camplace.load_plan(plan.save(tmp_path / "p.json")),
        pickle.loads(pickle.dumps(plan)),
    ):
        assert [each.strategy for each in copy.trace] == [each.strategy for each in plan.trace]
    assert len(plan.trace[0]) == 5  # as released programs unpack it


def test_other_methods_sign_their_own_trace():
    assert found_by(camplace.solve("sevit", method="greedy")) == {"greedy"}


def test_the_manual_has_every_strategy_and_the_code_reads_every_parameter():
    manual = (ROOT / "docs/search.md").read_text("utf-8")
    assert [name for name in NAMES if f"`{name}`" not in manual] == []
    code = "".join(path.read_text("utf-8") for path in (ROOT / "camplace").rglob("*.py"))
    assert [each.name for each in fields(Parameters) if f".{each.name}" not in code] == []


@pytest.mark.parametrize("asked", [{}, {"budget": 6000, "catalogue": "generic", "tilt_step": 30}])
def test_halves_improve_a_plan_and_repeat_it(asked):
    how = {"method": partial(search, parameters=HALVED), "grid": 70, "range": 45} | asked
    plan = camplace.solve(field(400, 300), iterations=90, **how)
    assert plan.status != "short" and "annealing in halves" in found_by(plan)
    assert (
        camplace.solve(field(400, 300), iterations=plan.iterations, **how).cameras == plan.cameras
    )


def test_among_walls_halves_begin_from_a_cooling_on_the_core():
    site = field(400, 300, *BLOCKS)
    state = MatrixFreeSearch(Problem(site, Settings(grid=70, range=45)), 0, Stop(), HALVED)
    state.stop = Stop(iterations=5000, told=lambda: state.is_halved(0))
    list(Scheduler(state, STRATEGIES).improvements())
    assert state.is_halved(0) and state.core is not None


def test_a_chain_with_a_cache_counts_what_a_recount_does():
    problem = Problem(field(300, 200, *BLOCKS), Settings(grid=50, cameras=12, pan_step=22.5))
    chain = Chain(problem, mounting_area(problem), problem, 0)
    start = np.random.default_rng(0).integers(len(problem.candidates), size=12)
    list(chain.load(from_candidates(problem, start), 12))
    list(chain.cool(5000, 0.1, 0.001, False))
    recount = problem.recount(to_cameras(problem, chain.cameras))
    assert chain.totals.seen == recount.seen.sum()


@pytest.mark.parametrize("zoned", [False, True])
def test_a_screen_keeps_every_row_that_earns_more_than_a_little(zoned):
    gate = Feature(shapely.box(100, 60, 120, 80), "target", target_height=(1.6,))
    rail = Feature(shapely.LineString([(10, 100), (40, 110)]), "target")
    site = field(300, 200, *BLOCKS, *[gate, rail] * zoned)
    problem = Problem(site, Settings(grid=40, wall_mounts=True, footprint="pinhole"))
    prices = np.random.default_rng(0).integers(100, size=len(problem.targets))
    whole = problem.instance().spans.sums(prices)
    little = np.quantile(whole.reshape(-1, len(problem.poses)), 0.8, axis=0)
    screen = Screen(prefix_sums(prices), little)
    blocks = problem.matrix.blocks(problem.candidates.open_positions, screen=screen)
    screened = Spans.stack(list(blocks), len(prices)).sums(prices)
    is_rich = whole > np.resize(little, len(whole))
    assert is_rich.any() and (screened[is_rich] == whole[is_rich]).all()
    assert (screened <= whole).all() and (screened < whole).any()
