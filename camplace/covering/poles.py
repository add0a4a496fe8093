"""Poles: a price that is paid once for a position, however many cameras stand there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

NO_POLE = -1  # the last pole, which is free: that of every camera that needs none


class Poles(NamedTuple):
    place: NDArray[np.intp]  # [position]: shared by positions that count as one, and their pole
    free_up_to: NDArray[np.float64]  # [position]: no camera up to this height needs the pole
    height: NDArray[np.float64]  # [pose]
    price: NDArray[np.float64]  # [place]
    load: NDArray[np.int64]  # [place]: its cameras so far. With any, it is paid for

    def of(self, candidates: ArrayLike) -> NDArray[np.intp]:
        position, pose = np.divmod(np.asarray(candidates, np.int64), len(self.height))
        needs_one = self.height[pose] > self.free_up_to[position]
        return np.where(needs_one, self.place[position], NO_POLE)

    def due(self, poles: ArrayLike) -> NDArray[np.float64]:
        """What a camera on each of these poles would add to its own price."""
        poles = np.asarray(poles)
        return self.price[poles] * (self.load[poles] == 0)

    def cost(self, candidates: ArrayLike) -> float:
        """What the poles of these candidates together add to their own prices."""
        return float(self.due(np.unique(self.of(candidates))).sum())

    def after(self, candidates: ArrayLike) -> Poles:
        np.add.at(load := self.load.copy(), self.of(candidates), 1)
        return self._replace(load=load)
