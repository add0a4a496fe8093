"""The views that a camera adds when views must come from places a distance apart.

Cameras that stand too close are neighbours in a graph, and a target has as many views as the
largest independent set of the cameras that see it. Only the crowd that is joined to the camera
matters, and that is small enough to try every subset of.
"""

import numpy as np
from numpy.typing import NDArray

from ...support.compiling import kernel
from .moves_kernels import X, Y

CROWD = 10  # the most cameras, joined by closeness, that may see one target


@kernel
def _close(one: NDArray, other: NDArray, distance: float) -> bool:
    return (one[X] - other[X]) ** 2 + (one[Y] - other[Y]) ** 2 <= distance**2


@kernel
def _holds(runs: NDArray, count: int, target: int) -> tuple[bool, int]:
    """Whether the runs hold a target, and the next target at which that changes."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if runs[middle, 1] <= target else (low, middle)
    if low == count:
        return False, 2**31
    held = runs[low, 0] <= target
    return held, int(runs[low, 1] if held else runs[low, 0])


@kernel
def _first_adds(neighbours: NDArray, size: int) -> bool:
    """Whether every largest independent set holds member 0."""
    with_it = without = 0
    for chosen in range(1, 1 << size):
        members = clashes = 0
        for member in range(size):
            if chosen >> member & 1:
                members, clashes = members + 1, clashes | (neighbours[member] & chosen)
        if not clashes and chosen & 1:
            with_it = max(with_it, members)
        elif not clashes:
            without = max(without, members)
    return with_it > without


@kernel
def views_apart(
    cameras: NDArray, seen: NDArray, lengths: NDArray, slot: int, distance: float, crowd: NDArray,
    camera: NDArray, runs: NDArray, count: int, out: NDArray,
) -> int:  # fmt: skip
    """Write the runs to which `camera` adds a view, beside all `cameras` but number `slot`.

    Return their number, or -1 if the crowd is too large.
    """
    members, neighbours, written = crowd[0], crowd[1], 0
    for run in range(count):
        start = np.int64(runs[run, 0])
        while start < runs[run, 1]:
            stop, size, done = np.int64(runs[run, 1]), 1, 0
            members[0], neighbours[0] = -1, 0
            while done < size:
                here = cameras[members[done]] if done else camera
                for other in range(len(cameras)):
                    if other in (slot, members[done]) or not _close(here, cameras[other], distance):
                        continue
                    held, until = _holds(seen[other], lengths[other], start)
                    stop, index = min(stop, until), 1
                    while index < size and members[index] != other:
                        index += 1
                    if held and index == CROWD:
                        return -1
                    if held and index == size:
                        members[size], neighbours[size], size = other, 0, size + 1
                    if held:
                        neighbours[done] |= 1 << index
                        neighbours[index] |= 1 << done
                done += 1
            if size == 1 or _first_adds(neighbours, size):
                if not (written and out[written - 1, 1] == start):
                    out[written, 0], written = start, written + 1
                out[written - 1, 1] = stop
            start = stop
    return written
