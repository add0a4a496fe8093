"""The paper's two-phase algorithm: the BIP on a coarse grid, then the climb on the fine one."""

from dataclasses import replace

import numpy as np

from ..errors import InputError, UnreachableError
from ..problem import Problem
from ..support.stopping import Stop
from .bip import bip
from .climb import hill_climb
from .feasibility import reachable
from .judging import Answer, Progress, judge
from .validation import check_solvable

CLIMB_SHARE, CLIMB_SECONDS = 0.2, 2.0  # of the time limit, the lesser is kept for phase 2


def two_phase(problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    coarse, notes = _coarse_problem(problem, stop)
    latest = [Answer(())]

    def carried_over(answer: Answer) -> None:
        latest[0] = answer
        cameras = problem.cameras(problem.snap(answer.cameras))
        progress(Answer(cameras, notes=notes, strategy="phase 1"))

    try:
        found = bip(
            coarse, seed, stop, carried_over, min(CLIMB_SHARE * stop.seconds, CLIMB_SECONDS)
        )
    except UnreachableError:  # which proves nothing of the fine grid
        found = Answer(latest[0].cameras, notes=["No plan on the coarse grid meets the goal."])
    notes = [*notes, *(f"Phase 1: {note}" for note in found.notes)]
    phase_one = replace(judge(coarse, found, 0.0), seconds=stop.elapsed, ended=stop.reason)

    start = problem.snap([camera for camera in phase_one.cameras if not camera.installed])
    stages = (phase_one, judge(problem, Answer(problem.cameras(start)), stop.elapsed))

    def with_stages(answer: Answer, strategy: str = "phase 2") -> Answer:
        return answer._replace(stages=stages, notes=[*notes, *answer.notes], strategy=strategy)

    progress(with_stages(Answer(problem.cameras(start)), "phase 1"))
    climbed = hill_climb(problem, start, seed, stop, lambda better: progress(with_stages(better)))
    return with_stages(climbed)


def _coarse_problem(problem: Problem, stop: Stop) -> tuple[Problem, list[str]]:
    """The problem of phase 1, asking no more than its grid can give."""
    settings = problem.settings
    assert settings.coarse is not None
    try:
        coarse = Problem(problem.site, replace(settings, grid=settings.coarse, area=False))
        check_solvable(coarse)
    except InputError as error:
        raise InputError(f"phase 1 (the coarse grid): {error}") from None
    if problem.demand.goal == 0 and not problem.recount(()).missing:
        coarse.demand = replace(
            coarse.demand, goal=0.0, required=np.zeros_like(coarse.demand.required)
        )
        return coarse, ["The installed cameras meet the goal on the fine grid."]
    demand, seen = coarse.demand, reachable(coarse, stop.check)
    most = float(demand.open_weight[seen].sum()) * (1 - 1e-12)
    goal = min(demand.goal, most) if demand.is_min else demand.goal
    if goal == demand.goal and seen[demand.required].all():
        return coarse, []
    coarse.demand = replace(demand, goal=goal, required=demand.required & seen)
    return coarse, ["The coarse grid cannot reach the goal, so phase 1 saw all that it could."]
