"""From a pose to the targets it sees, as runs of target numbers.

This is scan-line conversion of a convex shape (Foley and van Dam, "Computer Graphics"). Targets are
numbered row by row, so a footprint meets each row in one run; the runs of a pose are its stencil.
Lengths are in cells, and (0, 0) is the centre of the first cell. Each group of targets, with its
own heights and angles, has a shape and a stencil of its own.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.compiling import kernel
from .layout_kernels import Layout, append, faces, first_from, into_wedge, is_shared, is_taken
from .shadows_kernels import View, in_sight, look_around
from .visibility import Screen

# A shape is one row of numbers: four half-planes (a, b, c) at pan 0, then these.
RADIUS, HEIGHT, FOCAL, REACH = 12, 13, 14, 15  # HEIGHT is the lens's, above the LEVEL
LEVEL, NEAREST = 16, 17  # the lowest target height; the radius of the hole that is too steep
MARGIN, CORNERS = 18, 19  # by which the shape is shrunk; four (x, y) round it
PAN, SPREAD = 27, 28  # in radians; SPREAD is half the view of a fisheye that is not convex, or 0
SHAPE_SIZE = 29


class Scratch(NamedTuple):
    stencil: NDArray[np.int32]  # [0 or 1, row]: the first column and the one past the last
    visible: View


class Drawn(NamedTuple):
    """Poses, for one group of targets."""

    shapes: NDArray[np.float64]
    stencils: NDArray[np.int32]  # of each, at a cell's centre in the middle row; there may be none
    extents: NDArray[np.int64]  # of each stencil: its first row and the one past its last


class Viewer(NamedTuple):
    layout: Layout
    shapes: NDArray[np.float64]  # [kind of camera, group]
    scratch: Scratch


@kernel
def _turned(shape: NDArray, plane: int, cos: float, sin: float) -> tuple[float, float, float]:
    a, b = shape[3 * plane], shape[3 * plane + 1]
    return a * cos - b * sin, a * sin + b * cos, shape[3 * plane + 2]


@kernel
def _side(a: float, b: float, c: float) -> tuple[float, float, float, float]:
    """A half-plane as a left and a right limit on dx, each a constant and a slope in dy."""
    if a > 1e-12:
        return -1e9, 0.0, c / a, -b / a
    if a < -1e-12:
        return c / a, -b / a, 1e9, 0.0
    return -1e9, 0.0, 1e9, 0.0


@kernel
def draw_stencil(
    shape: NDArray, pan: float, x: float, y: float, rows: int, stencil: NDArray
) -> tuple[int, int]:
    """Write the columns a footprint takes in each row; return its first row and the one past."""
    cos, sin = math.cos(pan), math.sin(pan)
    bottom, top, reach, radius = math.inf, -math.inf, shape[REACH], shape[RADIUS]
    for corner in range(4):
        dy = shape[CORNERS + 2 * corner] * sin + shape[CORNERS + 2 * corner + 1] * cos
        bottom, top = min(bottom, dy - 1e-3), max(top, dy + 1e-3)
    bottom, top = max(bottom, -radius), min(top, radius)
    for plane in range(4):
        a, b, c = _turned(shape, plane, cos, sin)
        if abs(a) <= 1e-12 and b > 0.5:
            top = min(top, c / b)
        elif abs(a) <= 1e-12 and b < -0.5:
            bottom = max(bottom, c / b)
    first = math.ceil(min(max(y + bottom, 0), rows))
    last = max(math.floor(max(min(y + top, rows - 1), -1)) + 1, first)
    l0, m0, r0, n0 = _side(*_turned(shape, 0, cos, sin))
    l1, m1, r1, n1 = _side(*_turned(shape, 1, cos, sin))
    l2, m2, r2, n2 = _side(*_turned(shape, 2, cos, sin))
    l3, m3, r3, n3 = _side(*_turned(shape, 3, cos, sin))
    lows, highs, square = stencil[0, first:last], stencil[1, first:last], min(radius, reach) ** 2
    for i in range(last - first):
        dy = first + i - y
        half = math.sqrt(max(square - dy * dy, 0.0))
        left = max(-half, l0 + m0 * dy, l1 + m1 * dy, l2 + m2 * dy, l3 + m3 * dy)
        right = min(half, r0 + n0 * dy, r1 + n1 * dy, r2 + n2 * dy, r3 + n3 * dy)
        lows[i] = np.int32(np.ceil(min(max(x + left, -1e9), 1e9)))
        highs[i] = np.int32(np.floor(max(min(x + right, 1e9), -1e9))) + 1
    return first, last


@kernel
def _sharp_enough(layout: Layout, shape: NDArray, x: float, y: float, target: int) -> bool:
    square = (layout.x[target] - x) ** 2 + (layout.y[target] - y) ** 2 + shape[HEIGHT] ** 2
    return square * layout.density[target] ** 2 <= shape[FOCAL] ** 2 * (1 + 1e-12)


@kernel
def _counts(
    layout: Layout, group: int, shape: NDArray, pan: float, x: float, y: float, target: int,
    shared: bool,
) -> bool:  # fmt: skip
    """The tests that a stencil cannot make for a whole row."""
    if len(layout.density) and not _sharp_enough(layout, shape, x, y, target):
        return False
    if shared and is_taken(layout.taken, x, y, target):
        return False
    dx, dy, spread = layout.x[target] - x, layout.y[target] - y, shape[SPREAD]
    if not faces(layout.facings, group, dx, dy, shape[MARGIN]):
        return False
    if spread == 0:
        return True
    inside = into_wedge(dx, dy, math.cos(pan), math.sin(pan), math.cos(spread), math.sin(spread))
    return inside >= shape[MARGIN]


@kernel
def _stamp(
    layout: Layout, group: int, shape: NDArray, pan: float, x: float, y: float, stencil: NDArray,
    bottom: int, top: int, up: int, across: int, view: View, runs: NDArray, first: int, count: int,
) -> int:  # fmt: skip
    """Append the targets under a stencil that is moved `up` and `across`."""
    before, nearest = layout.before[group], shape[NEAREST]
    rows, columns = before.shape[0], before.shape[1] - 1
    walled, shared = len(layout.barriers.pieces) > 0, is_shared(layout.taken, x, y)
    singly = shared or len(layout.density) > 0 or shape[SPREAD] != 0
    if layout.facings.shape[1]:
        singly |= layout.facings[group, 0, 0] != 0 or layout.facings[group, 0, 1] != 0
    bottom, top = max(bottom + up, 0), min(top + up, rows)
    if not (walled or singly or nearest > 0):  # the usual case is a third quicker on its own
        for row in range(bottom, top):
            low = min(max(stencil[0, row - up] + across, 0), columns)
            high = min(max(stencil[1, row - up] + across, 0), columns)
            count = append(runs, first, count, before[row, low], before[row, high])
        top = bottom
    for row in range(bottom, top):
        low = min(max(stencil[0, row - up] + across, 0), columns)
        high = min(max(stencil[1, row - up] + across, 0), columns)
        hole_from = hole_to = columns
        if abs(row - y) < nearest:
            half = math.sqrt(nearest * nearest - (row - y) ** 2)
            hole_from = int(min(max(np.floor(x - half) + 1, 0), columns))
            hole_to = int(min(max(np.ceil(x + half), hole_from), columns))
        for span in range(view.lengths[row] if walled else 1):
            left = max(low, int(view.spans[row, span, 0])) if walled else low
            right = min(high, int(view.spans[row, span, 1])) if walled else high
            for side in range(2 if hole_from < right else 1):
                start = before[row, max(left, hole_to) if side else left]
                stop = before[row, right if side else min(right, hole_from)]
                if not singly:
                    count = append(runs, first, count, start, stop)
                    continue
                for target in range(start, stop):
                    if _counts(layout, group, shape, pan, x, y, target, shared):
                        count = append(runs, first, count, target, target + 1)

    low, high = before[rows - 1, columns], layout.ends[group]
    if low == high:
        return count
    cos, sin = math.cos(pan), math.sin(pan)
    for target in range(first_from(layout.y, low, high, y - shape[REACH]), high):
        dx, dy = layout.x[target] - x, layout.y[target] - y
        if dy > shape[REACH]:
            break
        seen = nearest**2 <= dx * dx + dy * dy <= min(shape[RADIUS], shape[REACH]) ** 2
        for plane in range(4 if seen else 0):
            a, b, c = _turned(shape, plane, cos, sin)
            seen &= a * dx + b * dy <= c
        if not (seen and _counts(layout, group, shape, pan, x, y, target, shared)):
            continue
        if not walled or in_sight(layout.barriers, x, y, shape[LEVEL], shape[HEIGHT], dx, dy):
            count = append(runs, first, count, target, target + 1)
    return count


@kernel
def _out_of_reach(layout: Layout, group: int, x: float, y: float, reach: float) -> bool:
    bounds = layout.bounds
    dx = max(bounds[group, 0] - x, x - bounds[group, 2])
    return max(dx, bounds[group, 1] - y, y - bounds[group, 3]) > reach


@kernel
def see(viewer: Viewer, kind: int, pan: float, x: float, y: float, runs: NDArray) -> int:
    """Write the runs that one camera sees from anywhere, and return their number."""
    layout, shapes, count = viewer.layout, viewer.shapes[kind], 0
    stencil, view = viewer.scratch
    for group in range(len(shapes)):
        shape = shapes[group]
        if shape[REACH] == 0 or _out_of_reach(layout, group, x, y, shape[REACH]):
            continue
        first, last = draw_stencil(shape, pan, x, y, layout.before.shape[1], stencil)
        if len(layout.barriers.pieces):
            level, height = shape[LEVEL], shape[HEIGHT]
            look_around(layout.barriers, x, y, level, height, shape[REACH], first, last, view)
        count = _stamp(
            layout, group, shape, pan, x, y, stencil, first, last, 0, 0, view, runs, 0, count
        )
    return count


@kernel
def _sum_under(
    before: NDArray, prefix: NDArray, stencil: NDArray, first: int, last: int, up: int, across: int
) -> float:
    """Of the cells under a stencil, seen or not: several times quicker than finding the seen."""
    columns, total = before.shape[1] - 1, 0.0
    for row in range(np.uint64(max(first + up, 0)), np.uint64(max(min(last + up, len(before)), 0))):
        own = np.uint64(np.int64(row) - up)
        low = min(max(stencil[0, own] + across, 0), columns)
        high = min(max(stencil[1, own] + across, low), columns)
        total += prefix[np.uint32(before[row, np.uint64(high)])]
        total -= prefix[np.uint32(before[row, np.uint64(low)])]
    return total


@kernel
def see_all(
    layout: Layout, group: int, poses: Drawn, order: NDArray, positions: NDArray, screen: Screen,
    scratch: Scratch, ranges: NDArray, runs: NDArray,
) -> int:  # fmt: skip
    """Fill `runs` for every pose at as many positions as it has room for; return that number.

    Poses go in `order` of height, so that one look around serves many.
    """
    shapes, stencils, extents = poses
    before, middle, view = layout.before[group], stencils.shape[2] // 2, scratch.visible
    rows, count, reach = len(before), 0, 0.0
    for pose in range(len(shapes)):
        reach = max(reach, shapes[pose, REACH])
    for position in range(len(positions)):
        x, y, height = positions[position, 0], positions[position, 1], -1.0
        is_far = _out_of_reach(layout, group, x, y, reach)
        is_drawn = len(stencils) > 0 and x == math.floor(x) and y == math.floor(y) and 0 <= y < rows
        up, across = (int(y) - middle, int(x)) if is_drawn else (0, 0)
        for pose in order:
            if len(runs) - count < len(layout.x) // 2 + 1:
                return position
            shape, row = shapes[pose], position * len(shapes) + pose
            ranges[row, 0] = ranges[row, 1] = count
            if is_far or shape[REACH] == 0:
                continue
            if is_drawn:
                stencil, first, last = stencils[pose], extents[pose, 0], extents[pose, 1]
            else:
                stencil = scratch.stencil
                first, last = draw_stencil(shape, shape[PAN], x, y, rows, stencil)
            if len(screen.little):
                most = _sum_under(before, screen.prefix, stencil, first, last, up, across)
                if most <= screen.little[pose]:
                    continue
            if len(layout.barriers.pieces) and shape[HEIGHT] != height:
                height, far = shape[HEIGHT], 0.0
                for other in range(len(shapes)):
                    far = max(far, shapes[other, REACH] * (shapes[other, HEIGHT] == height))
                bottom, top = max(math.ceil(y - far), 0), min(math.floor(y + far) + 1, rows)
                if len(shapes) == 1:
                    bottom, top = max(first + up, 0), min(last + up, rows)
                look_around(layout.barriers, x, y, shape[LEVEL], height, far, bottom, top, view)
            count = ranges[row, 1] = _stamp(
                layout, group, shape, shape[PAN], x, y, stencil, first, last, up, across, view,
                runs, count, count,
            )  # fmt: skip
    return len(positions)
