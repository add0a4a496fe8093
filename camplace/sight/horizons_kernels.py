"""From a pose to the targets it sees on uneven ground, as runs of target numbers.

An eye looks round once, and keeps a bit for each target within its reach. Each of its poses then
only has to frame those that show. Eyes are in cells, as for stencils; all else is in metres.

The bits are kept in one table for all threads, with no lock: a record that was read while it was
being written fails its checksum, and is worked out again (Hyatt and Mann 2002).
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ..relief import Relief
from ..support.compiling import kernel
from .layout_kernels import Layout, append, faces, first_from, into_wedge, is_shared, is_taken
from .relief_kernels import elevation
from .viewshed_kernels import Horizon, keep_in_sight

# A shape is one row of numbers: four half-spaces a·ahead + b·left + c·drop ≤ d, then these.
HEIGHT, REACH, RANGE, FOCAL = 16, 17, 18, 19  # REACH is along the ground; 0 if it sees nothing
PAN, SPREAD = 20, 21  # in radians; SPREAD is half the view of a fisheye that is not convex, or 0
SHAPE_SIZE = 22
EAST, NORTH, DROP, FURTHEST, NEEDED = range(5)  # of a ray; the last two are squares
KEY, CHECKSUM, BITS = range(3)  # of a record
PROBES = 8  # places in the table where a record may be
EYE_STEP = 2.0**-32  # of a cell: eyes are rounded to this, so that one key means one eye


class Scene(NamedTuple):
    layout: Layout
    relief: Relief
    points: NDArray[np.float64]  # [target]: x, y and z of its ground
    density: NDArray[np.float64]  # [target]
    levels: NDArray[np.float64]  # [group]: its target heights, with the last repeated to fill it
    nearest: NDArray[np.float64]  # [group]: the least distance along the ground, for each m of drop
    reach: NDArray[np.float64]  # [group]: how far an eye looks round, unless a pose sees further
    corner: NDArray[np.float64]  # of the grid
    size: float  # of a cell
    margin: float  # by which views are shrunk
    records: NDArray[np.uint64]


class Scratch(NamedTuple):
    horizon: Horizon
    stretches: NDArray[np.int64]  # of the targets within reach: the first and the one past the last
    record: NDArray[np.uint64]
    shown: NDArray[np.int32]  # the targets in sight
    rays: NDArray[np.float64]  # [EAST and so on, which of them]
    is_framed: NDArray[np.bool_]


class Viewer(NamedTuple):
    scene: Scene
    shapes: NDArray[np.float64]  # [kind of camera, group]
    scratch: Scratch


@kernel
def _within_reach(
    layout: Layout, group: int, x: float, y: float, reach: float, stretches: NDArray
) -> int:
    """Write a stretch for each row, and one for the targets off the grid; count them."""
    before, count = layout.before[group], 0
    rows, columns = before.shape[0], before.shape[1] - 1
    for row in range(max(math.ceil(y - reach), 0), min(math.floor(y + reach) + 1, rows)):
        half = math.sqrt(max(reach * reach - (row - y) ** 2, 0.0))
        left = min(max(math.ceil(x - half), 0), columns)
        right = min(max(math.floor(x + half) + 1, left), columns)
        stretches[count, 0], stretches[count, 1] = before[row, left], before[row, right]
        count += 1
    first = first_from(layout.y, before[rows - 1, columns], layout.ends[group], y - reach)
    stretches[count, 0] = first
    stretches[count, 1] = first_from(layout.y, first, layout.ends[group], y + reach)
    return count + 1


@kernel
def _mixed(state: np.uint64, word: np.uint64) -> np.uint64:
    state = (state ^ word) * np.uint64(0x9E3779B97F4A7C15)
    return state ^ (state >> np.uint64(29))


@kernel
def _checksum(record: NDArray, words: int) -> np.uint64:
    total = record[KEY]
    for word in range(BITS, words):
        total = _mixed(total, record[word])
    return total


@kernel
def _place_for(records: NDArray, key: np.uint64) -> int:
    """The record with this key, or else a free one, or else one to replace."""
    first = int(np.int64(key % np.uint64(len(records) - PROBES)))
    for place in range(first, first + PROBES):
        if records[place, KEY] == key or records[place, KEY] == 0:
            return place
    return first


@kernel
def _work_out(
    scene: Scene, group: int, x: float, y: float, height: float, reach: float, count: int,
    scratch: Scratch,
) -> None:  # fmt: skip
    """Set the record's bits, from an eye in metres. Each stretch starts a word."""
    stretches, shown, points, near = scratch.stretches, scratch.shown, scene.points, 0
    for stretch in range(count):
        for target in range(stretches[stretch, 0], stretches[stretch, 1]):
            shown[near] = target
            near += stretch < count - 1 or (
                math.hypot(points[target, 0] - x, points[target, 1] - y) <= reach
            )
    levels, which = scene.levels[group], shown[:near]
    kept = keep_in_sight(scene.relief, x, y, height, levels, reach, points, which, scratch.horizon)
    word, done = BITS, 0
    for stretch in range(count):
        for start in range(stretches[stretch, 0], stretches[stretch, 1], 64):
            bits, stop = np.uint64(0), min(start + 64, stretches[stretch, 1])
            while done < kept and shown[done] < stop:
                bits |= np.uint64(1) << np.uint64(shown[done] - start)
                done += 1
            scratch.record[word] = bits
            word += 1


@kernel
def _look_round(
    scene: Scene, group: int, column: float, row: float, height: float, reach: float,
    scratch: Scratch,
) -> int:  # fmt: skip
    """List the targets that any pose of an eye could count, with their rays; count them."""
    layout, record, stretches, size = scene.layout, scratch.record, scratch.stretches, scene.size
    key, reach = np.uint64(group + 1), max(reach, scene.reach[group])
    for value in (column, row, height, reach):
        key = _mixed(key, np.uint64(round(value / EYE_STEP)))
    column, row = round(column / EYE_STEP) * EYE_STEP, round(row / EYE_STEP) * EYE_STEP
    x, y = scene.corner[0] + (column + 0.5) * size, scene.corner[1] + (row + 0.5) * size
    across = max(column - layout.bounds[group, 0], layout.bounds[group, 2] - column)
    up = max(row - layout.bounds[group, 1], layout.bounds[group, 3] - row)
    reach = min(reach, size * (math.hypot(across, up) + 0.5))  # no target is further
    count, words = _within_reach(layout, group, column, row, reach / size, stretches), BITS
    for stretch in range(count):
        words += (stretches[stretch, 1] - stretches[stretch, 0] + 63) // 64
    kept = scene.records[_place_for(scene.records, key)]
    fits = words <= len(kept)
    for word in range(words * fits):
        record[word] = kept[word]
    if not (fits and record[KEY] == key and record[CHECKSUM] == _checksum(record, words)):
        _work_out(scene, group, x, y, height, reach, count, scratch)
        record[KEY] = key
        record[CHECKSUM] = _checksum(record, words)
        for word in range(words * fits):
            kept[word] = record[word]

    points, rays, levels, found = scene.points, scratch.rays, scene.levels[group], np.uint64(0)
    over = elevation(scene.relief, x, y) + height - levels[0]
    span, shared = levels[-1] - levels[0], is_shared(layout.taken, column, row)
    is_plain, word = not (shared or scene.nearest[group] or layout.facings.shape[1]), BITS
    for stretch in range(count):
        for start in range(stretches[stretch, 0], stretches[stretch, 1], 64):
            bits, word = record[word], word + 1
            while bits:
                target = np.uint64(start) + trailing_zeros(bits)  # type: ignore[call-arg]
                bits &= bits - np.uint64(1)
                dx, dy, drop = (
                    points[target, 0] - x,
                    points[target, 1] - y,
                    over - points[target, 2],
                )
                furthest = dx * dx + dy * dy + max(drop * drop, (drop - span) ** 2)
                rays[EAST, found], rays[NORTH, found], rays[DROP, found] = dx, dy, drop
                rays[FURTHEST, found] = furthest
                rays[NEEDED, found] = furthest * scene.density[target] ** 2
                scratch.shown[found] = target
                if is_plain or (
                    _is_well_placed(scene, group, dx, dy, drop)
                    and not (shared and is_taken(layout.taken, column, row, target))
                ):
                    found += np.uint64(1)
    return int(np.int64(found))


@kernel
def _is_well_placed(scene: Scene, group: int, dx: float, dy: float, drop: float) -> bool:
    """Whether a view is flat enough, and from the side that the target faces."""
    away, facings = math.hypot(dx, dy), scene.layout.facings
    if scene.nearest[group] and away < drop * scene.nearest[group] + scene.margin:
        return False
    if away < 1e-3 and facings.shape[1] and (facings[group, 0, 0] or facings[group, 0, 1]):
        return False  # from straight above, a camera is on no side
    return faces(facings, group, dx, dy, scene.margin)


@kernel
def _turned(shape: NDArray, plane: int, cos: float, sin: float) -> tuple[float, ...]:
    a, b = shape[4 * plane], shape[4 * plane + 1]
    return a * cos - b * sin, a * sin + b * cos, shape[4 * plane + 2], shape[4 * plane + 3]


@kernel
def _frame(
    shape: NDArray, pan: float, margin: float, shown: int, scratch: Scratch, runs: NDArray,
    first: int, count: int,
) -> int:  # fmt: skip
    """Append those of the targets in sight that are in a pose's picture, and near enough."""
    cos, sin, rays, is_framed = math.cos(pan), math.sin(pan), scratch.rays, scratch.is_framed
    a0, b0, c0, d0 = _turned(shape, 0, cos, sin)
    a1, b1, c1, d1 = _turned(shape, 1, cos, sin)
    a2, b2, c2, d2 = _turned(shape, 2, cos, sin)
    a3, b3, c3, d3 = _turned(shape, 3, cos, sin)
    furthest, needed = (shape[RANGE] - margin) ** 2, shape[FOCAL] ** 2 * (1 + 1e-12)
    for i in range(np.uint64(shown)):  # without a branch, so that it is done several at a time
        dx, dy, drop = rays[EAST, i], rays[NORTH, i], rays[DROP, i]
        is_framed[i] = (
            (a0 * dx + b0 * dy + c0 * drop <= d0)
            & (a1 * dx + b1 * dy + c1 * drop <= d1)
            & (a2 * dx + b2 * dy + c2 * drop <= d2)
            & (a3 * dx + b3 * dy + c3 * drop <= d3)
            & (rays[FURTHEST, i] <= furthest)
            & (rays[NEEDED, i] <= needed)
        )
    cos_half, sin_half = math.cos(shape[SPREAD]), math.sin(shape[SPREAD])
    for i in range(np.uint64(shown if shape[SPREAD] else 0)):
        inside = into_wedge(rays[EAST, i], rays[NORTH, i], cos, sin, cos_half, sin_half)
        is_framed[i] &= inside >= margin
    for i in range(np.uint64(shown)):
        if is_framed[i]:
            count = append(runs, first, count, scratch.shown[i], scratch.shown[i] + 1)
    return count


@kernel
def see(viewer: Viewer, kind: int, pan: float, x: float, y: float, runs: NDArray) -> int:
    """Write the runs that one camera sees from anywhere, and return their number."""
    scene, shapes, scratch = viewer
    count = 0
    for group in range(shapes.shape[1]):
        shape = shapes[kind, group]
        if shape[REACH]:
            shown = _look_round(scene, group, x, y, shape[HEIGHT], shape[REACH], scratch)
            count = _frame(shape, pan, scene.margin, shown, scratch, runs, 0, count)
    return count


@kernel
def see_all(
    viewer: Viewer, group: int, order: NDArray, positions: NDArray, ranges: NDArray, runs: NDArray
) -> int:
    """Fill `runs` for every pose at as many positions as it has room for; return that number.

    Poses go in `order` of height, so that one look round serves many.
    """
    scene, shapes, scratch = viewer
    count = shown = 0
    for position in range(len(positions)):
        x, y, height, reach = positions[position, 0], positions[position, 1], -1.0, 0.0
        for pose in order:
            shape, row = shapes[pose, group], position * len(shapes) + pose
            ranges[row, 0] = ranges[row, 1] = count
            if shape[REACH] == 0:
                continue
            if shape[HEIGHT] != height or shape[REACH] > reach:
                height, reach = shape[HEIGHT], max(shape[REACH], scene.reach[group])
                shown = _look_round(scene, group, x, y, height, reach, scratch)
            if len(runs) - count < shown:
                return position
            count = _frame(shape, shape[PAN], scene.margin, shown, scratch, runs, count, count)
            ranges[row, 1] = count
    return len(positions)
