"""The BIP as a method: presolve, start from greedy, and believe only what can be checked."""

from collections.abc import Callable

from ..covering import mip
from ..covering.greedy import greedy_rows
from ..covering.mip_process import MipJob, SolverProcess
from ..covering.presolve import presolve
from ..errors import InputError
from ..problem import Problem
from ..support.stopping import Abandoned, Stop
from .feasibility import refuted
from .judging import Answer, Progress

MAX_ENTRIES = 80_000_000  # of the visibility matrix; CVXPY takes some 100 bytes for each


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

        origin = "greedy or given" if problem.start else "greedy"
        first = Answer(problem.cameras(instance.candidates[start_rows(stop)]), strategy=origin)
        progress(first)
        try:
            instance = presolve(instance, stop.check, keep=warm)
        except Abandoned:
            return first._replace(notes=["It ended before the solver could start."])
        if not len(instance.spans):  # there is nothing left that a camera could see
            return Answer((), problem.plan_bound(0.0))
        job = MipJob(instance, rows := start_rows(), settings.literal, seed)
        answer = first._replace(cameras=problem.cameras(instance.candidates[rows]))
        for best in mip.improvements(solver, job, origin, spare=spare_seconds):
            cameras = problem.cameras(instance.candidates[best.rows])
            notes = (*(refuted(problem, cameras) if best.is_infeasible else ()), *best.notes)
            bound = problem.plan_bound(best.bound)
            progress(answer := Answer(cameras, bound, notes=notes, strategy="MIP solver"))
        return answer
