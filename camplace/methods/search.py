"""The search as a method: on the stored matrix where that is small, and without one elsewhere."""

from collections.abc import Iterator

from ..problem import Problem
from ..search.matrix_free import search as matrix_free
from ..search.stored import search as stored
from ..support.stopping import Stop
from .judging import Answer, Progress

STORED_ENTRIES = 12_000_000  # beyond this, a sample of the matrix and free moves do better


def search(problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
    answer = Answer(())
    small = problem.matrix.size.entries <= STORED_ENTRIES and not problem.settings.area
    small &= not (problem.candidates.separation and problem.demand.several_views)
    improvements = _stored if small else matrix_free.improvements
    for cameras, bound, rounds in improvements(problem, seed, stop):
        progress(answer := Answer(cameras, problem.plan_bound(bound), iterations=rounds))
    return answer


def _stored(problem: Problem, seed: int, stop: Stop) -> Iterator[matrix_free.Found]:
    instance = problem.instance(stop.check)
    for found in stored.improvements(instance, seed, stop, problem.snap(problem.start)):
        yield matrix_free.Found(problem.cameras(found.candidates), found.bound, found.rounds)
