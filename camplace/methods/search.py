"""The search as a method: on the stored matrix where that is small, and without one elsewhere."""

from dataclasses import replace
from typing import Any

from ..parameters import DEFAULTS, PROVING, Parameters
from ..problem import Problem
from ..search.matrix_free.moves import to_cameras
from ..search.matrix_free.search import MatrixFreeSearch
from ..search.scheduler import Scheduler, Search
from ..search.stored.search import StoredSearch
from ..search.strategies import STRATEGIES
from ..support.stopping import Stop
from .feasibility import refuted
from .judging import Answer, Progress


def search(
    problem: Problem,
    seed: int,
    stop: Stop,
    progress: Progress,
    parameters: Parameters | None = None,
    solver: str | None = None,
    **tuning: Any,
) -> Answer:
    state: Search
    settings, parameters = problem.settings, replace(parameters or DEFAULTS, **tuning)
    if is_stored := problem.is_small(parameters.stored_entries):
        instance, start = problem.instance(stop.check), problem.snap(problem.start)
        state = StoredSearch(instance, seed, stop, parameters, start, solver, settings.literal)
    else:
        state = MatrixFreeSearch(problem, seed, stop, parameters)
    for _ in Scheduler(state, STRATEGIES).improvements():
        cameras = problem.cameras(state.plan) if is_stored else to_cameras(problem, state.plan)
        bound = state.bound if settings.area else problem.plan_bound(state.bound)
        says_nothing = bound == 1 and not (problem.demand.is_min or state.is_proved)
        if settings.area and (says_nothing or not state.is_feasible):
            bound = None
        answer = Answer(
            cameras,
            bound,
            notes=(*(refuted(problem, cameras) if state.is_infeasible else ()), *state.notes),
            iterations=None if state.has_ended and solver else state.rounds,
            is_for_area=settings.area,
            strategy=state.finder,
            prices=None if bound is None else state.prices,
        )
        progress(answer)
    stop.tried += state.tried + 1
    return answer


def exact(problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    """Search, then prove. What the search's own proof cannot settle goes to a MIP solver."""
    settings = problem.settings
    answer = search(problem, seed, stop, progress, PROVING, settings.solver)
    is_small = problem.is_small(PROVING.stored_entries)
    if settings.area and problem.site.is_uneven:
        note = "On an uneven site, nothing is proved of the true area. This is the search's plan."
    elif stop.reason == "time limit" and not (settings.area or is_small):
        note = "This problem is too large for more than a bound: a coarser grid may allow a proof."
    else:
        return answer
    return answer._replace(notes=[note])
