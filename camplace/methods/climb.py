"""Phase 2: the paper's hill climber, an alternating variable search on the fine grid."""

from itertools import product

import numpy as np

from ..covering.poles import NO_POLE
from ..errors import InputError
from ..plan import Move
from ..problem import Problem
from ..support.stopping import Stop
from ..support.words import counted
from .judging import Answer, Progress

VARIABLES = ("x", "y", "pan", "tilt", "height", "type")


def climb(problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    """Improve the cameras of `problem.start`, without changing their number."""
    if not problem.start:
        raise InputError("the climb needs a plan to start from: give one as start")
    stop.enforce()  # the start is a first plan
    answer = hill_climb(problem, start := problem.snap(problem.start), seed, stop, progress)
    if lost := len(problem.start) - len(start):
        note = f"Left out of the start, as the limits have no room: {counted(lost, 'camera')}."
        return answer._replace(notes=[note, *answer.notes])
    return answer


def hill_climb(
    problem: Problem, start: list[int], seed: int, stop: Stop, progress: Progress
) -> Answer:
    random = np.random.default_rng(seed)
    cameras, tally = list(start), problem.tally(start)
    moves: list[Move] = []
    # With prices, a change of type may not make the plan dearer than was allowed or begun with.
    offer = problem.candidates
    budget = max(offer.cost(start), 0 if problem.demand.is_min else problem.demand.budget)
    left = offer.limits.with_budget(budget).after(start)

    def quality_with(candidate: int) -> tuple[int, float]:
        stop.tried += 1
        tally.add(candidate)
        quality = tally.quality
        tally.remove(candidate)
        return quality

    def put(index: int, candidate: int) -> None:
        tally.remove(cameras[index])
        left.take(cameras[index], -1)
        tally.add(candidate)
        left.take(candidate)
        cameras[index] = candidate

    def note_move(index: int, variable: str, seen: float) -> None:
        camera, number = offer.camera(cameras[index]), len(problem.settings.installed) + index
        moves.append(Move(sweep, number, variable, camera, problem.coverage(seen)))

    def step_together(shared: list[int], variable: str, direction: int) -> None:
        """One camera alone could not pay for a new pole, so all on it go, if that sees more."""
        old, before = [cameras[index] for index in shared], tally.quality
        new = [problem.step(candidate, variable, direction) for candidate in old]
        if None in new:
            return
        seen = []
        for index, candidate in zip(shared, new, strict=True):
            put(index, candidate or 0)
            seen.append(tally.seen)
        is_better = tally.quality > before and offer.limits.with_budget(budget).allow(cameras)
        for index, candidate, then in zip(shared, old, seen, strict=True):
            if is_better:
                note_move(index, variable, then)
            else:
                put(index, candidate)

    def cut_short(sweeps: int) -> Answer:
        note = f"The climb was cut short after {counted(sweeps, 'whole sweep')}, and may gain more."
        return Answer(problem.cameras(cameras), moves=moves, notes=[note])

    sweep = idle_sweeps = 0
    while idle_sweeps <= 1:
        if cameras and stop.spent(sweep):
            return cut_short(sweep)
        sweep, before = sweep + 1, tally.quality
        for index in range(len(cameras)):
            if stop():
                return cut_short(sweep - 1)
            tally.remove(cameras[index])
            left.take(cameras[index], -1)
            for variable in VARIABLES:
                here = cameras[index]
                steps = (problem.step(here, variable, direction) for direction in (+1, -1))
                options = [here, *(c for c in steps if c is not None and left.fits(c))]
                qualities = {option: quality_with(option) for option in options}
                best = max(qualities.values())
                cameras[index] = int(random.choice([c for c in qualities if qualities[c] == best]))
                if cameras[index] != here:
                    note_move(index, variable, best[1])
            tally.add(cameras[index])
            left.take(cameras[index])
        for shared, variable, direction in product(_shared_poles(problem, cameras), "xy", (1, -1)):
            step_together(shared, variable, direction)
        idle_sweeps = 0 if tally.quality > before else idle_sweeps + 1
        if not idle_sweeps:
            progress(Answer(problem.cameras(cameras), moves=tuple(moves)))
    return Answer(problem.cameras(cameras), moves=moves)


def _shared_poles(problem: Problem, cameras: list[int]) -> list[list[int]]:
    """For each pole with a price and several of these cameras, their places in the list."""
    if not (poles := problem.candidates.limits.poles):
        return []
    pole = poles.of(cameras)
    on_each = (np.flatnonzero(pole == each).tolist() for each in np.unique(pole[pole != NO_POLE]))
    return [shared for shared in on_each if len(shared) > 1]
