"""Workers that advance in lockstep rounds, each in a thread of its own.

A worker is a generator that yields after each round. A round is measured in work, never in time,
and workers learn of each other only between rounds. So a seed and a number of rounds give the same
plan on any number of cores.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from .stopping import Abandoned, Stop
from .work import ROUND, Work

Item = TypeVar("Item")
Output = TypeVar("Output")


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


def in_rounds(job: Work) -> Iterator[None]:
    """Yield after each round's work."""
    done = 0.0
    for work in job:
        if (done := done + work) >= ROUND:
            done = 0.0
            yield


@contextmanager
def ahead(
    function: Callable[[Item], Output], items: Iterable[Item], count: int
) -> Iterator[Iterator[Output]]:
    """The function's results in order, of which two more threads work out `count` in advance."""
    pool, items = ThreadPoolExecutor(2, "camplace-ahead"), iter(items)
    waiting = deque(pool.submit(function, item) for item in islice(items, count))

    def results() -> Iterator[Output]:
        while waiting:
            waiting.extend(pool.submit(function, item) for item in islice(items, 1))
            yield waiting.popleft().result()

    try:
        yield results()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
