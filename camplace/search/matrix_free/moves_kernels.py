"""The annealer's proposals: a random change to one camera, to a place where it may stand.

A camera shifts, turns, or changes its tilt, height or type. Steps are spread evenly over all
scales up to a limit that shrinks as the chain cools, so that moves stay acceptable; Corana and
others (1987) adapt the step to the same end. A camera is a row (x, y, pan, mounting, position,
place): x and y in cells of the plan's grid, the pan in degrees, and the last two -1 off the grid.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...sight.shadows_kernels import Barriers, encloses
from ...support.compiling import kernel
from ..shared_kernels import below, uniform

X, Y, PAN, MOUNTING, POSITION, PLACE, CAMERA_SIZE = range(7)


class MountingArea(NamedTuple):
    positions: NDArray[np.float64]
    places: NDArray[np.intp]  # shared by positions that count as one
    nearest: NDArray[np.int32]  # [row, column]: a position in or near each cell
    following: NDArray[np.int32]  # the next position in the same cell, in a ring
    boundary: Barriers  # the edges of the mountable area, when cameras may leave the grid
    pans: NDArray[np.float64]  # empty when any pan will do
    cost: NDArray[np.float64]  # of each mounting
    cheapest: float
    ahead: NDArray[np.float64]  # from the camera to the middle of its footprint
    back: NDArray[np.float64]  # from a typical target; for a fisheye, that is not the middle
    span: NDArray[np.float64]  # the footprint's rough width
    finest: float  # the smallest step worth taking
    like: int  # a position whose limits and price of a pole hold off the grid too
    # Where poles have a price: that of each position, the height up to which a camera needs none
    # there, and the height of each mounting. Otherwise they are empty.
    pole_price: NDArray[np.float64]
    free_up_to: NDArray[np.float64]
    height: NDArray[np.float64]

    @property
    def leaves_grid(self) -> bool:
        return len(self.boundary.pieces) > 0


@kernel
def _stand(mounts: MountingArea, rng: NDArray, x: float, y: float, camera: NDArray) -> None:
    if encloses(mounts.boundary, x, y):
        camera[X], camera[Y], camera[POSITION], camera[PLACE] = x, y, -1, -1
        return
    rows, columns = mounts.nearest.shape
    row, column = int(min(max(y + 0.5, 0), rows - 1)), int(min(max(x + 0.5, 0), columns - 1))
    position = mounts.nearest[row, column]
    while mounts.following[position] != position and uniform(rng) < 0.6:
        position = mounts.following[position]
    camera[X], camera[Y] = mounts.positions[position, 0], mounts.positions[position, 1]
    camera[POSITION], camera[PLACE] = position, mounts.places[position]


@kernel
def _allowed_pan(mounts: MountingArea, pan: float) -> float:
    if len(mounts.pans) < 2:
        return mounts.pans[0] if len(mounts.pans) else pan % 360
    step = int(pan % 360 / mounts.pans[1] + 0.5)
    return mounts.pans[step if step < len(mounts.pans) else 0]


@kernel
def _jitter(rng: NDArray, size: float) -> float:
    return (uniform(rng) - uniform(rng)) * size


@kernel
def _look_at(
    mounts: MountingArea, rng: NDArray, x: float, y: float, back: float, camera: NDArray
) -> None:
    """Stand `back` behind a point, facing it."""
    pan = math.radians(camera[PAN])
    _stand(mounts, rng, x - back * math.cos(pan), y - back * math.sin(pan), camera)


@kernel
def vary(mounts: MountingArea, rng: NDArray, old: NDArray, step_share: float, new: NDArray) -> None:
    """A camera near `old`: shifted, turned, or of another tilt, height or type."""
    for field in range(CAMERA_SIZE):
        new[field] = old[field]
    mounting, kind = int(old[MOUNTING]), uniform(rng)
    widest = max(mounts.span[mounting] * step_share, 2 * mounts.finest)
    step = mounts.finest * (widest / mounts.finest) ** uniform(rng)
    if kind < (0.75 if len(mounts.pans) else 0.45):
        _stand(mounts, rng, old[X] + _jitter(rng, step), old[Y] + _jitter(rng, step), new)
        return
    if kind < 0.85 and len(mounts.pans) == 0:
        new[PAN] = (old[PAN] + math.degrees(_jitter(rng, 2 * step / mounts.span[mounting]))) % 360
    else:
        step = widest * uniform(rng)
        if uniform(rng) < 0.3:
            new[MOUNTING] = below(rng, len(mounts.cost))
        if new[MOUNTING] == mounting or uniform(rng) < 0.3:
            new[PAN] = _allowed_pan(mounts, 360 * uniform(rng))
    if uniform(rng) < 0.8:  # keep the footprint where it is, and let the camera move
        pan, ahead = math.radians(old[PAN]), mounts.ahead[mounting]
        x = old[X] + ahead * math.cos(pan) + _jitter(rng, step)
        y = old[Y] + ahead * math.sin(pan) + _jitter(rng, step)
        _look_at(mounts, rng, x, y, mounts.ahead[int(new[MOUNTING])], new)


@kernel
def turn(mounts: MountingArea, rng: NDArray, old: NDArray, step_share: float, new: NDArray) -> None:
    """A camera on the same pole as `old`."""
    for field in range(CAMERA_SIZE):
        new[field] = old[field]
    if len(mounts.cost) > 1 and uniform(rng) < 0.3:
        new[MOUNTING] = below(rng, len(mounts.cost))
    if new[MOUNTING] == old[MOUNTING] or uniform(rng) < 0.3:
        step = mounts.pans[1] if len(mounts.pans) > 1 else 0.0
        widest = 2 * step + math.degrees(2 * step_share) if uniform(rng) < 0.9 else 360.0
        new[PAN] = _allowed_pan(mounts, old[PAN] + _jitter(rng, widest))


@kernel
def shift(
    mounts: MountingArea, rng: NDArray, old: NDArray, step_share: float, new: NDArray
) -> float:
    """Another place for the pole of `old`; and by how much all its cameras turn."""
    span = mounts.span[int(old[MOUNTING])]
    widest = max(span * step_share, 2 * mounts.finest)
    step = mounts.finest * (widest / mounts.finest) ** uniform(rng)
    _stand(mounts, rng, old[X] + _jitter(rng, step), old[Y] + _jitter(rng, step), new)
    kind = uniform(rng)
    if kind < 0.1:
        return 360 * uniform(rng)
    return math.degrees(_jitter(rng, 2 * step / span)) if kind < 0.5 else 0.0


@kernel
def stand_with(mounts: MountingArea, other: NDArray, pan: float, new: NDArray) -> None:
    for field in (X, Y, POSITION, PLACE):
        new[field] = other[field]
    new[PAN] = _allowed_pan(mounts, pan)


@kernel
def position_of(mounts: MountingArea, camera: NDArray) -> int:
    return mounts.like if camera[POSITION] < 0 else int(camera[POSITION])


@kernel
def needs_pole(mounts: MountingArea, camera: NDArray) -> bool:
    if not len(mounts.height):
        return False
    return mounts.height[int(camera[MOUNTING])] > mounts.free_up_to[position_of(mounts, camera)]


@kernel
def share_pole(mounts: MountingArea, one: NDArray, other: NDArray) -> bool:
    if one[PLACE] != other[PLACE] or (one[PLACE] < 0 and (one[X], one[Y]) != (other[X], other[Y])):
        return False
    return needs_pole(mounts, one) and needs_pole(mounts, other)


@kernel
def aim(
    mounts: MountingArea, rng: NDArray, x: float, y: float, mounting: int, new: NDArray
) -> None:
    """A camera that probably sees a point."""
    new[MOUNTING], new[PAN] = mounting, _allowed_pan(mounts, 360 * uniform(rng))
    _look_at(mounts, rng, x, y, mounts.back[mounting] * 2.2 * uniform(rng) ** 1.5, new)
    towards = math.degrees(math.atan2(y - new[Y], x - new[X]))
    new[PAN] = _allowed_pan(mounts, towards + _jitter(rng, 50.0))


@kernel
def aim_from(
    mounts: MountingArea, rng: NDArray, x: float, y: float, pan: float, back: float, new: NDArray
) -> None:
    """Turn a camera to a point, from about so far back and in about this direction."""
    new[PAN] = pan
    _look_at(mounts, rng, x, y, back, new)
    new[PAN] = _allowed_pan(mounts, math.degrees(math.atan2(y - new[Y], x - new[X])))
