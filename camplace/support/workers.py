"""Workers that advance in lockstep, each in a thread of its own.

They advance in rounds, which are measured in work and never in time, and learn of each other only
when they meet, after some of the rounds. So a seed and a number of rounds give the same plan on any
number of cores.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from .stopping import Abandoned, Stop
from .work import ROUND, Work

POLL_SECONDS = 0.005
Item = TypeVar("Item")
Output = TypeVar("Output")


def meetings(workers: Sequence[Work], stop: Stop, rounds: Callable[[int], int]) -> Iterator[int]:
    """Advance the workers by some `rounds` of those done so far, yield the sum, and so on.

    An order to stop, or the time limit, does not wait for a meeting.
    """
    done, worked, is_over = 0, [0.0] * len(workers), threading.Event()

    def advance(number: int, until: float) -> None:
        while worked[number] < until * ROUND and not is_over.is_set():
            worked[number] += next(workers[number])
            if number == 0 and stop():
                raise Abandoned

    with ThreadPoolExecutor(len(workers) - 1, "camplace-search") as pool:
        try:
            while not stop.spent(done):
                done = int(min(done + rounds(done), stop.iterations or math.inf))
                others = [pool.submit(advance, number, done) for number in range(1, len(workers))]
                advance(0, done)
                while wait(others, POLL_SECONDS).not_done:
                    stop.check()
                for other in others:
                    other.result()
                yield done
        finally:
            is_over.set()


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
