"""The BIP as a method: presolve, start from greedy, and believe only what can be checked."""

from collections.abc import Callable

import numpy as np

from ..covering.bound import tighter
from ..covering.greedy import greedy_rows
from ..covering.instance import Instance, round_bound
from ..covering.mip_process import Job, SolverProcess
from ..covering.presolve import presolve
from ..errors import InputError
from ..problem import Problem
from ..support.stopping import Abandoned, Stop
from ..support.words import printable
from .feasibility import beyond_the_limits
from .judging import Answer, Progress

MAX_ENTRIES = 80_000_000  # of the visibility matrix; CVXPY takes some 100 bytes for each
SOLVER_TOLERANCE = 1e-6


def bip(
    problem: Problem, seed: int, stop: Stop, progress: Progress, spare_seconds: float = 0.0
) -> Answer:
    """Solve until the optimum is proved, or only `spare_seconds` are left."""
    settings = problem.settings
    if problem.matrix.size.entries > MAX_ENTRIES:
        raise InputError(
            f"the BIP on a grid of {problem.grid.cells} has about {problem.matrix.size.entries:,} "
            f"entries, past its limit of {MAX_ENTRIES:,}: use a coarser grid, or search"
        )
    with SolverProcess(settings.solver, stop) as solver:
        instance, warm = problem.instance(stop.check), problem.snap(problem.start)

        def start_rows(stop: Callable[[], bool] = bool) -> list[int]:
            return min(greedy_rows(instance, stop), instance.rows_of(warm), key=instance.rank)

        first = Answer(problem.cameras(instance.candidates[start_rows(stop)]))
        progress(first)
        try:
            instance = presolve(instance, stop.check, keep=warm)
        except Abandoned:
            return first._replace(notes=["It ended before the solver could start."])
        if not len(instance.spans):  # there is nothing left that a camera could see
            return Answer((), problem.plan_bound(0.0))
        origin = "greedy or given" if problem.start else "greedy"
        return solve_with(
            solver, problem, instance, start_rows(), origin, seed, stop, progress, spare_seconds
        )


def solve_with(
    solver: SolverProcess,
    problem: Problem,
    instance: Instance,
    best: list[int],
    origin: str,
    seed: int,
    stop: Stop,
    progress: Progress,
    spare_seconds: float = 0.0,
    bound: float | None = None,
) -> Answer:
    """Improve the rows `best`, which a note calls the `origin` plan, and any `bound` known."""
    settings, demand, known = problem.settings, instance.demand, bound
    notes: list[str] = []

    def answer() -> Answer:
        cameras = problem.cameras(instance.candidates[best])
        return Answer(cameras, problem.plan_bound(bound), notes=tuple(notes))

    usable = demand.is_feasible(instance.recount(best))
    job = Job(instance, best if usable else None, settings.literal, seed)
    name, answered = settings.solver.upper(), False
    for report in solver.solve(job, spare_seconds):
        if report.infeasible and not usable:
            if problem.can_prove:
                raise beyond_the_limits(problem, answer().cameras)
            notes.append("No choice among this grid's candidates meets the goal.")
        before = best, bound
        if report.failure:
            stop.reason, cause = "solver failed", printable(report.failure, 300).rstrip(".")
            notes.append(f"{name} failed: {cause}.")
        answered |= report.rows is not None and demand.is_feasible(instance.recount(report.rows))
        if report.rows is not None and instance.rank(report.rows) < instance.rank(best):
            best = report.rows
        score = instance.recount(best)
        if report.bound is not None and np.isfinite(report.bound):
            bound = round_bound(report.bound, demand, instance.cost, SOLVER_TOLERANCE)
            bound = bound if known is None else tighter(demand, known, bound)
            value = score.cost if demand.is_min else score.seen
            if demand.is_feasible(score) and np.isclose(report.bound, value, 1e-9, 0):
                bound = value  # prices or weights with no common unit cannot be rounded to it
        if (best, bound) != before:
            progress(answer())
        if demand.proves(bound, score):
            break
    if not (answered or stop.told() or demand.proves(bound, instance.recount(best))):
        notes.append(f"{name} gave no plan, so the {origin} one stands.")
    return answer()
