"""The search as a method: on the stored matrix where that is small, and without one elsewhere."""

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
) -> Answer:
    state: Search
    settings, parameters = problem.settings, parameters or DEFAULTS
    if is_stored := _is_small(problem, parameters):
        instance, start = problem.instance(stop.check), problem.snap(problem.start)
        state = StoredSearch(instance, seed, stop, parameters, start, solver, settings.literal)
    else:
        state = MatrixFreeSearch(problem, seed, stop, parameters)
    for _ in Scheduler(state, STRATEGIES).improvements():
        cameras = problem.cameras(state.plan) if is_stored else to_cameras(problem, state.plan)
        bound = state.bound
        if settings.area and bound is not None:  # off the grid, a plan can be cheaper
            bound = min(bound, state.score.cost) if state.is_feasible else None
        answer = Answer(
            cameras,
            problem.plan_bound(bound),
            notes=(*(refuted(problem, cameras) if state.is_infeasible else ()), *state.notes),
            iterations=None if state.has_ended and solver else state.rounds,
            is_for_area=settings.area,
            strategy=state.finder,
        )
        progress(answer)
    return answer


def exact(problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    """Search, then prove. What the search's own proof cannot settle goes to a MIP solver."""
    settings = problem.settings
    answer = search(problem, seed, stop, progress, PROVING, settings.solver)
    if settings.area and settings.coverage != 1:
        note = "For the true area, only a coverage of 1 can be proved. This is the search's plan."
    elif stop.reason == "time limit" and not (settings.area or _is_small(problem, PROVING)):
        note = "This problem is too large for more than a bound: a coarser grid may allow a proof."
    else:
        return answer
    return answer._replace(notes=[note])


def _is_small(problem: Problem, parameters: Parameters) -> bool:
    is_apart = problem.candidates.separation and problem.demand.several_views
    is_small = problem.matrix.size.entries <= parameters.stored_entries
    return is_small and not (problem.settings.area or is_apart)
