"""Simulated annealing: the climber's steps, but a step that loses is sometimes taken."""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from random import Random

from ..problem import Problem
from ..support.stopping import Stop
from .improve import Trials, improve
from .judging import Answer, Progress


def annealing(
    problem: Problem,
    seed: int,
    stop: Stop,
    progress: Progress,
    *,
    hot: float = 0.05,  # the first temperature, as a share of what one camera adds on average
    cold: float = 0.004,  # and the last
    jumps: float = 0.1,  # the share of moves that put a camera anywhere at all
    steps: int = 4,  # the most of the climber's, in one move
) -> Answer:
    return improve(partial(anneal, hot, cold, jumps, steps), problem, seed, stop, progress)


def anneal(
    hot: float, cold: float, jumps: float, steps: int, run: Trials, start: list[int]
) -> Iterator[tuple[list[int], float]]:
    problem = run.problem
    random = Random(int(run.random.integers(2**63)))  # quicker than NumPy for single numbers
    cameras, tally, step = list(start), run.tally(start), lru_cache(200_000)(problem.step)
    variables = ["x", "y", "pan"] * 2
    variables += [
        name
        for name in ("tilt", "height", "type")
        if len({getattr(each, name) for each in problem.poses.mountings}) > 1
    ]
    scale = max(tally.seen, float(problem.demand.weight.max())) / len(cameras)
    left, best = run.limits(start).after(start), tally.quality

    def neighbour(candidate: int) -> int:
        if random.random() < jumps:
            return random.randrange(len(problem.candidates))
        for _ in range(random.randint(1, steps)):
            moved = step(candidate, random.choice(variables), random.choice((-1, +1)))
            candidate = candidate if moved is None else moved
        return candidate

    def worth() -> float:
        return tally.seen - scale * tally.missing

    while not run.exhausted():
        run.trials += 1
        index = random.randrange(len(cameras))
        old, new = cameras[index], neighbour(cameras[index])
        left.take(old, -1)
        if new != old and left.fits(new):
            before = worth()
            tally.remove(old)
            tally.add(new)
            temperature = scale * hot * (cold / hot) ** run.share_spent()
            if random.random() < math.exp(min(worth() - before, 0) / temperature):
                cameras[index] = new
            else:
                tally.remove(new)
                tally.add(old)
        left.take(cameras[index])
        if tally.quality > best:
            best = tally.quality
            yield list(cameras), tally.seen
