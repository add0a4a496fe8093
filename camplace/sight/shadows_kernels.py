"""Sight lines past obstacles, by shadow casting (Bergström 2001, here with edges for cells).

Walk the grid's rows away from the camera, and keep the intervals of directions that are still
open; each wall that the walk crosses closes some. A wall lower than the camera instead hides a
quadrilateral behind it. Lengths are in cells, and (0, 0) is the centre of the first cell.
The targets lie `level` above the ground, and the eye `height` above them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.compiling import kernel

NUDGE = 1e-9  # keeps the eye off a row, so that every sight line has a slope


class Barriers(NamedTuple):
    """The edges of obstacles, as rows (x0, y0, x1, y1, height), inside on the left."""

    pieces: NDArray[np.float64]  # at most a cell long, sorted by strip and then by column
    first: NDArray[np.int32]  # [strip, column + 1]: where they start; strip s ends at row s
    low: NDArray[np.float64]  # whole edges that some camera looks over


NO_BARRIERS = Barriers(np.empty((0, 5)), np.zeros((1, 1), np.int32), np.empty((0, 5)))


class View(NamedTuple):
    """Working memory that holds what one position sees."""

    lengths: NDArray[np.int32]  # the number of spans in each row
    spans: NDArray[np.float64]  # [row, span]: its first column and the one past its last
    slopes: NDArray[np.float64]  # the directions, as intervals of dx / dy, that are still open
    blocked: NDArray[np.float64]


@kernel
def cut(intervals: NDArray, count: int, low: float, high: float) -> int:
    """Take (low, high) out of sorted intervals, and return how many are left."""
    first = 0
    while first < count and intervals[first, 1] <= low:
        first += 1
    last = first
    while last < count and intervals[last, 0] < high:
        last += 1
    if first == last or high <= low:
        return count
    left, right = intervals[first, 0], intervals[last - 1, 1]
    shift = int(left < low) + int(right > high) - (last - first)
    if shift > 0:
        for i in range(count - 1, last - 1, -1):
            intervals[i + 1, 0], intervals[i + 1, 1] = intervals[i, 0], intervals[i, 1]
    elif shift < 0:
        for i in range(last, count):
            intervals[i + shift, 0], intervals[i + shift, 1] = intervals[i, 0], intervals[i, 1]
    if left < low:
        intervals[first, 0], intervals[first, 1] = left, low
        first += 1
    if right > high:
        intervals[first, 0], intervals[first, 1] = high, right
    return count + shift


@kernel
def _pieces_near(barriers: Barriers, strip: int, left: float, right: float) -> tuple[int, int]:
    columns = barriers.first.shape[1] - 2
    start = int(min(max(left, 0.0), columns))  # a piece may begin up to a cell further left
    stop = int(min(max(right + 2.0, 1.0), columns + 1))
    return barriers.first[strip, start], barriers.first[strip, stop]


@kernel
def _sweep(
    barriers: Barriers, x: float, y: float, height: float, reach: float, end: int, step: int,
    view: View,
) -> None:  # fmt: skip
    """Walk the rows away from the eye, closing each direction as a tall wall crosses it."""
    rows, columns = len(view.lengths), barriers.first.shape[1] - 2
    slopes, blocked, pieces = view.slopes, view.blocked, barriers.pieces
    slopes[0, 0], slopes[0, 1], count, near = -1e300, 1e300, 1, 1e-200
    start = max(math.ceil(y), 0) if step > 0 else min(math.floor(y), rows - 1)
    for row in range(start, end, step):
        far = (row - y) * step
        found = done = 0
        for i in range(count):
            left = max(min(slopes[i, 0] * near, slopes[i, 0] * far), -reach)
            right = min(max(slopes[i, 1] * near, slopes[i, 1] * far), reach)
            first, last = _pieces_near(barriers, row + (step < 0), x + left, x + right)
            # The left ends need not rise from one interval to the next, but the pieces that
            # were passed over lie left of all that remain.
            for p in range(max(first, done), last):
                ax, ay = pieces[p, 0] - x, (pieces[p, 1] - y) * step
                bx, by = pieces[p, 2] - x, (pieces[p, 3] - y) * step
                if ay > by:
                    ax, ay, bx, by = bx, by, ax, ay
                if pieces[p, 4] < height or by < near or ay > far:
                    continue
                run = (bx - ax) / (by - ay)
                one = ax / ay if ay >= near else (ax + run * (near - ay)) / near
                two = bx / by if by <= far else (ax + run * (far - ay)) / far
                blocked[found, 0], blocked[found, 1] = min(one, two), max(one, two)
                found += 1
            done = max(done, last)
        for i in range(found):
            count = cut(slopes, count, blocked[i, 0], blocked[i, 1])
        spans = 0
        for i in range(count):
            low = np.ceil(max(x + max(slopes[i, 0] * far, -reach), 0.0))
            high = np.floor(min(x + min(slopes[i, 1] * far, reach), columns - 1.0)) + 1
            if spans and low <= view.spans[row, spans - 1, 1]:
                view.spans[row, spans - 1, 1] = max(high, view.spans[row, spans - 1, 1])
            elif low < high:
                view.spans[row, spans, 0], view.spans[row, spans, 1] = low, high
                spans += 1
        view.lengths[row], near = spans, far


@kernel
def _narrow(left: float, right: float, a: float, limit: float) -> tuple[float, float]:
    """The part of an interval where a·x ≤ limit."""
    if a > 0:
        return left, min(right, limit / a)
    if a < 0:
        return max(left, limit / a), right
    return (left, right) if limit >= 0 else (math.inf, -math.inf)


@kernel
def look_around(
    barriers: Barriers, x: float, y: float, level: float, height: float, reach: float, first: int,
    last: int, view: View,
) -> None:  # fmt: skip
    """Fill `view` with the cells of rows first to last - 1 that no obstacle hides."""
    y, eye = y + NUDGE, (level + height) * (1 - 1e-12)  # a wall as high as the eye is a tall one
    _sweep(barriers, x, y, eye, reach, last, 1, view)
    _sweep(barriers, x, y, eye, reach, first - 1, -1, view)
    low = barriers.low
    for e in range(len(low)):
        ax, ay, bx, by = low[e, 0] - x, low[e, 1] - y, low[e, 2] - x, low[e, 3] - y
        cross = ax * by - ay * bx
        # A sight line is lowest where it leaves an obstacle, so only those edges count.
        if low[e, 4] >= eye or cross <= 0 or low[e, 4] <= level:
            continue
        if min(ax, bx) > reach or max(ax, bx) < -reach:
            continue
        stretch = 1 / (1 - (low[e, 4] - level) / height)  # the shadow ends this much further out
        bottom = max(y + min(ay, by, ay * stretch, by * stretch), first)
        top = min(y + max(ay, by, ay * stretch, by * stretch), last - 1)
        for row in range(math.ceil(bottom), math.floor(top) + 1):
            dy = row - y
            left, right = _narrow(-reach - 1, reach + 1, ay, ax * dy)
            left, right = _narrow(left, right, -by, -bx * dy)
            left, right = _narrow(left, right, ay - by, dy * (ax - bx) - cross)
            left, right = _narrow(left, right, by - ay, dy * (bx - ax) + cross * stretch)
            if left <= right:
                hidden_from, hidden_to = np.ceil(x + left), np.floor(x + right) + 1
                view.lengths[row] = cut(view.spans[row], view.lengths[row], hidden_from, hidden_to)


@kernel
def in_sight(
    barriers: Barriers, x: float, y: float, level: float, height: float, dx: float, dy: float
) -> bool:
    """Whether the line from the eye to the target at (x + dx, y + dy) is clear."""
    pieces, rows = barriers.pieces, len(barriers.first) - 1
    bottom = min(max(math.ceil(min(y, y + dy)), 0), rows)
    top = min(max(math.ceil(max(y, y + dy)), 0), rows)
    for strip in range(bottom, top + 1):
        one, two = 0.0, dx
        if bottom < strip < top:
            one, two = dx * (strip - 1 - y) / dy, dx * (strip - y) / dy
        first, last = _pieces_near(barriers, strip, x + min(one, two), x + max(one, two))
        for p in range(first, last):
            ax, ay, bx, by = pieces[p, 0] - x, pieces[p, 1] - y, pieces[p, 2] - x, pieces[p, 3] - y
            side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
            if (side_a > 0) != (side_b > 0) and pieces[p, 4] > level:
                along = (ax * by - ay * bx) / (side_b - side_a)
                if max(1 - (pieces[p, 4] - level) / height, 0.0) <= along <= 1:
                    return False
    return True


@kernel
def encloses(boundary: Barriers, x: float, y: float) -> bool:
    """Whether a point lies inside the edges."""
    strip, inside, pieces = math.ceil(y), False, boundary.pieces
    if len(pieces) == 0 or strip < 0 or strip >= len(boundary.first):
        return False
    column = int(min(max(x + 2, 1), boundary.first.shape[1] - 1))
    for p in range(boundary.first[strip, 0], boundary.first[strip, column]):
        ax, ay, bx, by = pieces[p, 0], pieces[p, 1], pieces[p, 2], pieces[p, 3]
        inside ^= (ay > y) != (by > y) and ax + (y - ay) / (by - ay) * (bx - ax) < x
    return inside
