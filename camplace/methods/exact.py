"""Search, then prove. What the search's own proof cannot settle goes to a MIP solver."""

from ..covering.mip_process import SolverProcess
from ..problem import Problem
from ..search import DEFAULT_SECONDS
from ..search.matrix_free import search as matrix_free
from ..search.stored.search import Search
from ..support.stopping import Stop
from .bip import solve_with
from .judging import Answer, Progress
from .search import is_small, report_all, with_cameras

SEARCH_SHARE = 0.5  # of the time limit, at most, before the solver takes over
SOLVER_ENTRIES = 4_000_000  # with more, HiGHS proves nothing in minutes and takes gigabytes


def exact(problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    if not is_small(problem):
        found = matrix_free.improvements(problem, seed, stop, insist=True)
        answer = report_all(problem, found, progress)
        return answer._replace(notes=_why_unproved(problem, stop))

    def is_solvers_turn() -> bool:
        if (prover := search.prover) is None:
            return False
        is_due = prover.has_given_up and stop.elapsed >= DEFAULT_SECONDS  # it needs a good start
        is_due |= stop.elapsed >= SEARCH_SHARE * stop.seconds
        return is_due and prover.remainder.spans.sizes.sum() <= SOLVER_ENTRIES

    search = Search(seed, stop, insist=True, leave=is_solvers_turn)
    improvements = search.improvements(problem.instance(stop.check), problem.snap(problem.start))
    answer = report_all(problem, with_cameras(problem, improvements), progress)
    if (prover := search.prover) is None or prover.is_proved or stop():
        return answer
    rest = prover.remainder
    if rest.spans.sizes.sum() > SOLVER_ENTRIES:
        return answer
    stop.reason, start = "finished", rest.rows_of(prover.instance.candidates[prover.rows])
    with SolverProcess(problem.settings.solver, stop) as solver:
        return solve_with(
            solver, problem, rest, start, "search's", seed, stop, progress, bound=prover.bound
        )


def _why_unproved(problem: Problem, stop: Stop) -> list[str]:
    if problem.settings.area and problem.settings.coverage != 1:
        return ["For the true area, only a coverage of 1 can be proved. This is the search's plan."]
    if stop.reason == "time limit" and not problem.settings.area:
        return [
            "This problem is too large for more than a bound: a coarser grid may allow a proof."
        ]
    return []
