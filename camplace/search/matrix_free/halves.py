"""A large plan that two workers anneal at once, a half each: domain decomposition.

Between two meetings, each moves only the cameras of its own half. A strip between the halves stays
still, so that their moves seldom clash, and each meeting draws it anew.
"""

import numpy as np

from .moves import CameraRows
from .moves_kernels import X, Y

HALF = 0.45  # of the cameras; the rest are the strip


class Halves:
    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self.cameras: CameraRows | None = None  # the first worker's, the strip, the second's
        # What each worker has for the next meeting: its half, or a whole plan to go on from.
        self.moved: list[CameraRows | None] = [None, None]
        self.offered: list[CameraRows | None] = [None, None]

    def of(self, worker: int) -> tuple[CameraRows, int]:
        """All cameras, and how many of the first are the worker's own."""
        assert self.cameras is not None
        return self.cameras[:: -1 if worker else 1], int(HALF * len(self.cameras))

    def meet(self) -> None:
        for worker, half in enumerate(self.moved):
            if half is not None:
                self.of(worker)[0][: len(half)] = half
        cameras = next((each for each in self.offered if each is not None), self.cameras)
        self.moved, self.offered = [None, None], [None, None]
        if cameras is not None:
            self.cameras = cameras[np.argsort(cameras[:, [X, Y]] @ self._random.normal(size=2))]
