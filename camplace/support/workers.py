"""Workers that advance in lockstep rounds, each in a thread of its own.

A worker is a generator that yields after each round. A round is measured in work, never in time,
and workers learn of each other only between rounds. So a seed and a number of rounds give the same
plan on any number of cores.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from .stopping import Abandoned, Stop

ROUND_WORK = 12_000_000.0  # roughly the memory accesses of 8 ms
Work = Iterator[float]  # a job that yields, after each small step, the work that it took
Item = TypeVar("Item")
Result = TypeVar("Result")


def rounds(workers: Sequence[Iterator[None]], stop: Stop) -> Iterator[int]:
    """Advance every worker once, yield the number of rounds done, and again until it is time."""
    done = 0
    with ThreadPoolExecutor(len(workers) - 1, "camplace-search") as pool:
        while not stop.spent(done):
            others = [pool.submit(next, worker) for worker in workers[1:]]
            next(workers[0])
            try:
                for other in others:
                    other.result()
            except Abandoned:
                return
            done += 1
            yield done


def in_rounds(job: Work) -> Generator[None, None, Any]:
    """Yield after each round's work, and return what the job returns."""
    done = 0.0
    while True:
        try:
            done += next(job)
        except StopIteration as end:
            return end.value
        if done >= ROUND_WORK:
            done = 0.0
            yield


def in_turn(side_job: Iterator[None], job: Iterator[None], share: float = 1) -> Iterator[None]:
    """`share` rounds of a side job for each of the job's, for as long as the side job lasts."""
    for count, _ in enumerate(side_job, 1):
        yield
        if count % share == 0:
            yield next(job)


@contextmanager
def ahead(
    function: Callable[[Item], Result], items: Iterable[Item], count: int
) -> Iterator[Iterator[Result]]:
    """The function's results in order, of which two more threads work out `count` in advance."""
    pool, items = ThreadPoolExecutor(2, "camplace-ahead"), iter(items)
    waiting = deque(pool.submit(function, item) for item in islice(items, count))

    def results() -> Iterator[Result]:
        while waiting:
            waiting.extend(pool.submit(function, item) for item in islice(items, 1))
            yield waiting.popleft().result()

    try:
        yield results()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
