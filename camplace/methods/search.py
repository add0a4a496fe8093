"""The search as a method: on the stored matrix where that is small, and without one elsewhere."""

from collections.abc import Iterable, Iterator

from ..problem import Problem
from ..search.matrix_free import search as matrix_free
from ..search.stored import search as stored
from ..support.stopping import Stop
from .judging import Answer, Progress

STORED_ENTRIES = 12_000_000  # beyond this, a sample of the matrix and free moves do better


def search(problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    if not is_small(problem):
        return report_all(problem, matrix_free.improvements(problem, seed, stop), progress)
    instance, start = problem.instance(stop.check), problem.snap(problem.start)
    improvements = stored.Search(seed, stop).improvements(instance, start)
    return report_all(problem, with_cameras(problem, improvements), progress)


def is_small(problem: Problem) -> bool:
    """Whether the search works on the stored matrix."""
    is_apart = problem.candidates.separation and problem.demand.several_views
    return problem.matrix.size.entries <= STORED_ENTRIES and not (problem.settings.area or is_apart)


def with_cameras(problem: Problem, plans: Iterable[stored.Found]) -> Iterator[matrix_free.Found]:
    for found in plans:
        yield matrix_free.Found(problem.cameras(found.candidates), found.bound, found.rounds)


def report_all(problem: Problem, plans: Iterable[matrix_free.Found], progress: Progress) -> Answer:
    answer = Answer(())
    for cameras, bound, rounds in plans:
        bound = problem.plan_bound(bound)
        answer = Answer(cameras, bound, iterations=rounds, is_for_area=problem.settings.area)
        progress(answer)
    return answer
