"""What both implementations of `Visibility` start from: the targets, laid out for kernels."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.spans import Spans
from ..places import SAME_POSITION, own_views, standing
from .layout_kernels import Layout, Taken
from .sampling import Targets
from .shadows_kernels import NO_BARRIERS

RUNS_PER_ROW = 24  # room for a footprint that obstacles or zones cut up
_SHAPING = ("tilt", "height", "hfov", "vfov", "range", "footprint", "pixels")
mounting_of = attrgetter(*_SHAPING)  # all that shapes a camera's view, as a key


def unplaced(mounting: tuple) -> Camera:
    return Camera(0, 0, 0, **dict(zip(_SHAPING, mounting, strict=True)))


class OnTargets(ABC):
    def __init__(self, targets: Targets) -> None:
        self._targets, self._grid = targets, targets.grid
        rows, columns = self._grid.shape
        groups = range(len(targets.criteria))
        ends = np.searchsorted(targets.group, groups, "right")
        before, bounds = (
            np.empty((len(ends), rows, columns + 1), np.int32),
            np.zeros((len(ends), 4)),
        )
        facings = np.zeros((len(ends), max(len(each.facings) for each in targets.criteria), 4))
        for group, (start, end) in enumerate(pairwise([0, *ends])):
            cells = targets.cells[start:end]
            column, row = cells[targets.on_grid[start:end]].astype(np.intp).T
            counted = np.zeros(rows * columns + 1, np.int32)
            counted[0], counted[row * columns + column + 1] = start, 1
            np.cumsum(counted, out=counted)
            before[group] = np.c_[counted[:-1].reshape(rows, columns), counted[columns::columns]]
            bounds[group] = [f(axis) for f in (np.min, np.max) for axis in cells.T] if end else 0
            for index, angles in enumerate(np.radians(targets.criteria[group].facings)):
                facings[group, index] = np.c_[np.cos(angles), np.sin(angles)].ravel()
        self._layout = Layout(
            before,
            ends,
            bounds,
            facings,
            targets.cells[:, 0].copy(),
            targets.cells[:, 1].copy(),
            targets.density if targets.is_graded else np.empty(0),
            NO_BARRIERS,
            Taken(np.empty((0, 2)), np.empty((0, 0), np.int32), 0.0),
        )

    @abstractmethod
    def of(self, cameras: Sequence[Camera]) -> Spans: ...

    def beside(self, installed: Sequence[Camera], need: NDArray[np.int32], apart: float) -> Self:
        spans = self.of(installed)
        seen = [spans[row] for row in range(len(spans))]
        seen = seen if apart > SAME_POSITION else own_views(installed, seen, np.setdiff1d)
        given = [(camera, row[need[row] > 0]) for camera, row in zip(installed, seen, strict=True)]
        if not (given := [(camera, row) for camera, row in given if len(row)]):
            return self
        most = np.bincount(np.concatenate([row for _, row in given])).max()
        viewers, count = np.full((len(need), most), -1, np.int32), np.zeros(len(need), int)
        for number, (_, row) in enumerate(given):
            viewers[row, count[row]] = number
            count[row] += 1
        cells = self._grid.to_cells(standing([camera for camera, _ in given]))
        taken = Taken(np.ascontiguousarray(cells), viewers, apart / self._grid.size)
        sight = copy.copy(self)
        sight._layout = self._layout._replace(taken=taken)
        return sight
