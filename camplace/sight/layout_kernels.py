"""The targets as kernels take them, and the tests of a view that no kind of ground changes.

Lengths are in cells, and (0, 0) is the centre of the first cell.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.compiling import kernel
from .shadows_kernels import Barriers


class Taken(NamedTuple):
    """The views of installed cameras, which no camera at the same position gives again."""

    cameras: NDArray[np.float64]  # their (x, y)
    viewers: NDArray[np.int32]  # [target, view]: the camera that gives it, or -1
    within: float  # the distance that makes one position


class Layout(NamedTuple):
    before: NDArray[np.int32]  # [group, row, column]: the number of targets before the cell
    ends: NDArray[np.int64]  # [group]: the number after its last target
    bounds: NDArray[np.float64]  # [group]: west, south, east, north
    facings: NDArray[np.float64]  # [group, facing]: cos and sin of its pan and of its leeway, or 0s
    x: NDArray[np.float64]  # of each target; in a group, those off the grid come last, sorted by y
    y: NDArray[np.float64]
    density: NDArray[np.float64]  # of each target; empty when all need the same
    barriers: Barriers
    taken: Taken


@kernel
def append(runs: NDArray, first: int, count: int, start: int, stop: int) -> int:
    if start >= stop:
        return count
    if count > first and runs[count - 1, 1] == start:
        runs[count - 1, 1] = stop
        return count
    runs[count, 0], runs[count, 1] = start, stop
    return count + 1


@kernel
def _beside(taken: Taken, camera: int, x: float, y: float) -> bool:
    dx, dy = taken.cameras[camera, 0] - x, taken.cameras[camera, 1] - y
    return dx * dx + dy * dy <= taken.within**2


@kernel
def is_taken(taken: Taken, x: float, y: float, target: int) -> bool:
    for view in range(taken.viewers.shape[1]):
        camera = np.int64(taken.viewers[target, view])
        if camera >= 0 and _beside(taken, camera, x, y):
            return True
    return False


@kernel
def into_wedge(
    dx: float, dy: float, cos: float, sin: float, cos_half: float, sin_half: float
) -> float:
    """How far a point lies inside a wedge, given its direction and half its angle."""
    return sin_half * (dx * cos + dy * sin) - cos_half * abs(dy * cos - dx * sin)


@kernel
def is_shared(taken: Taken, x: float, y: float) -> bool:
    """Whether an installed camera stands here."""
    shared = False
    for camera in range(len(taken.cameras)):
        shared |= _beside(taken, camera, x, y)
    return shared


@kernel
def faces(facings: NDArray, group: int, dx: float, dy: float, margin: float) -> bool:
    """Whether a target, so far from the camera, faces it."""
    for i in range(facings.shape[1]):
        cos, sin = facings[group, i, 0], facings[group, i, 1]
        inside = into_wedge(dx, dy, cos, sin, facings[group, i, 2], facings[group, i, 3])
        if (cos != 0 or sin != 0) and inside < margin:
            return False
    return True


@kernel
def first_from(y: NDArray, low: int, high: int, least: float) -> int:
    """Of the targets from `low` to `high`, which are sorted by y, the first so far north."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if y[middle] < least else (low, middle)
    return low
