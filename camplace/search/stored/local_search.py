"""What annealing and row weighting share: a plan that changes in place, and the best so far."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...covering.instance import Instance
from ...support.work import CALL, Work
from ..shared_kernels import Totals


class LocalSearch(ABC):
    instance: Instance
    totals: Totals
    _state: Any  # the kernels', with the rows `chosen` and the `best` ones

    @property
    def rows(self) -> list[int]:
        return self._state.chosen[: int(self.totals.cameras)].tolist()

    @property
    def best(self) -> list[int]:
        return self._state.best[: int(self.totals.best_cameras)].tolist()

    def load(self, rows: Iterable[int]) -> Work:
        """Make these rows the plan, as far as the limits allow."""
        wanted, held = dict.fromkeys(rows), self.rows
        for slot in reversed(range(len(held))):  # the last row fills a slot that is emptied
            if held[slot] in wanted:
                del wanted[held[slot]]
            else:
                yield self._work_of(self._take, slot)
        for row in wanted:
            yield self._work_of(self._put, row)

    def _work_of(self, action: Callable[..., Any], *arguments: Any) -> float:
        before = self.totals.work
        action(*arguments)
        return float(self.totals.work - before) + CALL

    @abstractmethod
    def forever(self, start: Iterable[int]) -> Work: ...

    @abstractmethod
    def learn(self, candidates: NDArray[np.int64], budget: float) -> None:
        """Hear of the best plan so far, which is feasible, and of what a better one may cost."""

    @abstractmethod
    def _put(self, row: int) -> None: ...

    @abstractmethod
    def _take(self, slot: int) -> None: ...
