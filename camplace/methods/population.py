"""A genetic algorithm and a particle swarm, both pymoo's, over whole plans.

A plan is a vector with four numbers for each camera: how far its x, y, pan and mounting (tilt,
height and type) lie from the start's. They are rounded to the nearest candidate to be scored.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem as VectorProblem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from scipy.spatial import KDTree

from ..problem import Problem
from ..support.stopping import Stop
from .improve import Trials, improve
from .judging import Answer, Progress

PERTURBED = 4  # cameras that differ from the start's, on average, in each first plan


def ga(
    problem: Problem,
    seed: int,
    stop: Stop,
    progress: Progress,
    *,
    size: int = 20,  # plans in the population
    crossover: float = 0.9,  # the share of children that mix two parents
    mutated: float = 2.0,  # numbers in which a child differs from that mix, on average
    eta: float = 10.0,  # of the polynomial mutation: more makes smaller changes
) -> Answer:
    def algorithm(first: NDArray[np.float64]) -> GA:
        mutation = PM(prob=1.0, prob_var=min(mutated / first.shape[1], 0.5), eta=eta)
        mixing = UniformCrossover(prob=crossover)
        return GA(size, first, crossover=mixing, mutation=mutation, eliminate_duplicates=False)

    return improve(partial(evolve, algorithm, size), problem, seed, stop, progress)


def pso(
    problem: Problem,
    seed: int,
    stop: Stop,
    progress: Progress,
    *,
    size: int = 20,  # plans in the swarm
    # The usual constriction weights, which did better here than pymoo's adaptive ones.
    inertia: float = 0.73,
    cognitive: float = 1.5,
    social: float = 1.5,
) -> Answer:
    def algorithm(first: NDArray[np.float64]) -> PSO:
        weights = {"w": inertia, "c1": cognitive, "c2": social}
        return PSO(size, first, **weights, adaptive=False, initial_velocity="zero")

    return improve(partial(evolve, algorithm, size), problem, seed, stop, progress)


def evolve(
    make: Callable[[NDArray[np.float64]], Any], size: int, run: Trials, start: list[int]
) -> Iterator[tuple[list[int], float]]:
    plans, random = Plans(run, start), run.random
    perturbed = random.random((size, len(start))).repeat(4, axis=1) < PERTURBED / len(start)
    first = (perturbed * random.normal(0, 0.2, perturbed.shape) * plans.xu).clip(plans.xl, plans.xu)
    first[0] = 0
    algorithm = make(first)
    algorithm.setup(plans, termination=NoTermination(), seed=int(random.integers(2**32)))
    told = plans.best
    while not run.exhausted():
        algorithm.next()
        if plans.best is not told:
            told = plans.best
            yield told[1], told[2]


class Plans(VectorProblem):
    """The placement as pymoo sees it. `best` is the loss, cameras and weight of the best tried."""

    def __init__(self, run: Trials, start: list[int]) -> None:
        self._run, problem = run, run.problem
        self._pans, self._mountings = len(problem.poses.pans), len(problem.poses.mountings)
        position, pose = np.divmod(start, len(problem.poses))
        self._start = np.c_[
            problem.positions.cells[position], pose % self._pans, pose // self._pans
        ]
        self._offered = np.flatnonzero(~problem.candidates.left_out)
        self._tree = KDTree(problem.positions.cells[self._offered])
        self._limits = run.limits(start)
        # A camera may go as far as it can see, turn any way, and take any mounting.
        reach = problem.sight.reach(problem.poses.mountings).furthest.max()
        limits = np.tile([reach, reach, self._pans / 2, self._mountings], len(start))
        super().__init__(n_var=len(limits), n_obj=1, xl=-limits, xu=limits)
        self.best = self._score(np.array(start))

    def _evaluate(self, x: NDArray[np.float64], out: dict[str, Any], *_: Any, **__: Any) -> None:
        values = self._start + x.reshape(len(x), -1, 4)
        position = self._offered[self._tree.query(values[..., :2])[1]]
        pan = np.rint(values[..., 2]).astype(int) % self._pans
        mounting = np.rint(values[..., 3]).astype(int) % self._mountings
        losses = np.full(len(x), self.best[0] + 1)  # for those there is no budget left to score
        for row, cameras in enumerate((position * self._mountings + mounting) * self._pans + pan):
            if self._run.exhausted():
                break
            self._run.trials += 1
            scored = self._score(cameras)
            losses[row] = scored[0]
            if scored[0] < self.best[0]:
                self.best = scored
        out["F"] = losses

    def _score(self, cameras: NDArray[np.int64]) -> tuple[float, list[int], float]:
        problem, listed = self._run.problem, cameras.tolist()
        demand, broken = problem.demand, not self._limits.allow(cameras)
        if demand.several_views:
            met = self._run.tally(listed).lacking <= 0
        else:  # quicker than a tally, when any camera may have changed
            met = demand.need == 0
            met[np.concatenate([self._run.sees(each) for each in listed])] = True
        seen, missing = float(demand.open_weight @ met), int((demand.required & ~met).sum())
        # No coverage makes up for a required target, and nothing for a broken limit.
        return (broken * (len(met) + 1) + missing) * (problem.total + 1) - seen, listed, seen
