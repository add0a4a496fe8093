"""A ceiling on what a camera earns in a box of poses: a convex stand, and a range of pans.

A footprint lies behind a few lines, which shift as the camera moves or turns. A piece of the target
that lies behind all of them, all over the box, is sure to be seen. For a piece that they cut, the
square root of the area behind them is concave in their shifts (Brunn and Minkowski), so its tangent
is a ceiling. That gives a plane over the piece's area. In the sum of the planes, what one side of
the footprint wins the other loses, so the ceiling is far lower than a grown footprint's earnings.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...footprint import EDGE
from ...support.compiling import kernel
from ...support.work import LOOP, MOVE
from .polygon_kernels import clip, disc_round, spread
from .walls_kernels import PARTS, Outlines

SIDES, ARC, HOLE, LINES = 4, 4, 5, 6  # a footprint's lines: its sides, its reach, what is too steep
# A box is a row. Its pans lie within TURN of PAN. Of the pieces in `Scratch.order`, those up to
# SURE are seen all over it, and those from UNSURE on nowhere. Its stand has so many CORNERS and is
# a NODE of the halvings; SHADED is the last node whose shadows it has taken in, or 0.
MOUNTING, PAN, TURN, SURE, UNSURE, CORNERS, NODE, SHADED, BOX_SIZE = range(9)
# A line that cuts a piece is a row too. Over the box, its offset runs from LOW to HIGH.
NX, NY, LEVER, OFFSET, LOW, HIGH, CUT, CHORD, LINE_SIZE = range(9)
WIDEST_TURN = 0.8  # radians: over more, the sides are ignored


class Pieces(NamedTuple):
    """Convex polygons, which may be segments or points."""

    corners: NDArray[np.float64]  # counter-clockwise
    first: NDArray[np.intp]  # where each one's corners start
    discs: NDArray[np.float64]  # of each: its middle, the radius that holds it, and its area


class Scene(NamedTuple):
    targets: Pieces
    patch: NDArray[np.intp]  # of each target
    normals: NDArray[np.float64]  # [mounting, side], at a pan of 0
    offsets: NDArray[np.float64]  # [mounting, patch, line]
    heights: NDArray[np.float64]  # at which cameras hang
    level: NDArray[np.intp]  # of each mounting: which of those is its own
    walls: Outlines


class Scratch(NamedTuple):
    order: NDArray[np.int32]
    sums: NDArray[np.float64]  # of the prices of the pieces in that order, as far as they are sure
    seen: NDArray[np.float64]  # of each piece: the area that the last ceiling counted
    polygons: NDArray[np.float64]
    lines: NDArray[np.float64]
    sides: NDArray[np.float64]
    sectors: NDArray[np.float32]  # for `unhidden`
    # [piece, node]: the level for which its shadows were found, or -1; and the parts left in sight
    shadows: NDArray[np.int16]


@kernel
def _plane(
    corners: NDArray, x: float, y: float, lines: NDArray, cutting: int, polygons: NDArray
) -> tuple[float, float, float, float]:
    """Over the area that the lines leave of a piece: its height, and slopes in x, y and pan."""
    count, nearest, one, other = len(corners), math.inf, polygons[0], polygons[1]
    for i in range(count):
        one[i, 0], one[i, 1], one[i, 2] = corners[i, 0] - x, corners[i, 1] - y, LINES
        nearest = min(nearest, lines[0, NX] * one[i, 0] + lines[0, NY] * one[i, 1])
    for k in range(cutting):
        # Any tangent will do. That at the middle is lowest, if the line leaves some area there.
        cut = lines[k, HIGH]
        if cutting == 1:
            cut = min(cut, max(lines[k, OFFSET], (nearest + cut) / 2))
        lines[k, CUT], lines[k, CHORD] = cut, 0.0
        count = clip(one, count, lines[k, NX], lines[k, NY], cut, k, other)
        if not count:
            return 0.0, 0.0, 0.0, 0.0
        one, other = other, one
    twice, ax, ay = 1e-10, one[count - 1, 0], one[count - 1, 1]  # the area, clear of rounding
    for i in range(count):
        bx, by, k = one[i, 0], one[i, 1], int(one[i, 2])
        twice += ax * by - ay * bx
        lines[k, CHORD] += lines[k, NX] * (by - ay) - lines[k, NY] * (bx - ax)
        ax, ay = bx, by
    least = middle = most = along_x = along_y = along_pan = 0.0  # of the area that the chords sweep
    for k in range(cutting):
        chord, cut = lines[k, CHORD], lines[k, CUT]
        least += chord * (lines[k, LOW] - cut)
        middle += chord * (lines[k, OFFSET] - cut)
        most += chord * (lines[k, HIGH] - cut)
        along_x, along_y = along_x + chord * lines[k, NX], along_y + chord * lines[k, NY]
        along_pan += chord * lines[k, LEVER]
    # The tangent's square is convex, so it lies under its secant.
    low, high = max(twice + least, 0.0) ** 2 / (2 * twice), (twice + most) ** 2 / (2 * twice)
    slope = (high - low) / (most - least + 1e-300)
    return low + slope * (middle - least), slope * along_x, slope * along_y, slope * along_pan


@kernel
def _cutting(
    own: Scratch, offsets: NDArray, first: int, turn: float, radius: float, x: float, y: float,
    size: float,
) -> tuple[int, float]:  # fmt: skip
    """List the lines that cut a piece which lies at (x, y) from the camera, and count them.

    The count is -1 if one hides it all over the box. Beside it comes the longest lever of a line
    that may come near the piece, or -1.
    """
    sides, lines, cutting, longest = own.sides, own.lines, 0, -1.0
    away, both = math.sqrt(x * x + y * y) + 1e-300, size + radius
    for k in range(first, LINES):
        offset, nx, ny, low, high, lever = offsets[k], x / away, y / away, -radius, radius, 0.0
        if k < SIDES:
            nx, ny, low, high = sides[k, 0], sides[k, 1], sides[k, 2], sides[k, 3]
            # The lever to the piece's middle is followed. The rest of a turn grows the footprint.
            offset = max(offset, offset * math.sqrt(1 + turn * turn)) + turn * both
            offset, lever = offset - nx * x - ny * y, ny * x - nx * y
        elif k == ARC:
            offset -= away
        elif both < min(offset, away):  # the hole's chord across the piece
            offset, nx, ny = away - math.sqrt(offset * offset - both * both), -nx, -ny
        elif away + both < offset:
            return -1, longest
        else:
            if away - both < offset > 0:
                longest = max(longest, 0.0)
            continue
        swing = turn * abs(lever) + 2 * EDGE
        if offset + high + swing < -size:
            return -1, longest
        if offset + low - swing - 2 * turn * both < size:
            longest = max(longest, abs(lever) + size)
        if offset < size:
            line, cutting = lines[cutting], cutting + 1
            line[NX], line[NY], line[LEVER], line[OFFSET] = nx, ny, lever, offset + EDGE
            line[LOW], line[HIGH] = offset + low - swing, offset + high + swing
    return cutting, longest


@kernel
def ceiling(
    scene: Scene, prices: NDArray, own: Scratch, box: NDArray, stand: NDArray, may_hide: bool
) -> tuple[float, float, float, float]:
    """No pose in the box earns more. It sorts the box's pieces by whether they are seen.

    Also returned: the unsure pieces' typical radius and lever, and the work.
    """
    mounting, sure, unsure = int(box[MOUNTING]), int(box[SURE]), int(box[UNSURE])
    order, targets, discs = own.order, scene.targets, scene.targets.discs
    x, y, radius = disc_round(stand)
    is_open, shaded = box[TURN] > WIDEST_TURN, int(box[SHADED])
    first = SIDES if is_open else 0
    turn, cos, sin = 0.0 if is_open else math.tan(box[TURN]), math.cos(box[PAN]), math.sin(box[PAN])
    for k in range(SIDES):
        a, b, side = scene.normals[mounting, k, 0], scene.normals[mounting, k, 1], own.sides[k]
        side[0], side[1] = a * cos - b * sin, a * sin + b * cos
        side[2], side[3] = spread(stand, x, y, side[0], side[1])
    total, along_x, along_y, along_pan = own.sums[sure], 0.0, 0.0, 0.0
    sizes, levers, weights = 0.0, 0.0, 1e-300
    work, at = MOVE + 3.0 * LOOP * (unsure - sure), sure
    while at < unsure:
        piece = order[at]
        tx, ty, size, area = discs[piece, 0], discs[piece, 1], discs[piece, 2], discs[piece, 3]
        offsets, price = scene.offsets[mounting, scene.patch[piece]], prices[piece]
        cutting, lever = _cutting(own, offsets, first, turn, radius, tx - x, ty - y, size)
        if shaded:
            area *= own.shadows[piece, shaded, 1] / PARTS
        plane = area, 0.0, 0.0, 0.0
        if cutting > 0:
            corners = targets.corners[targets.first[piece] : targets.first[piece + 1]]
            cut = _plane(corners, tx, ty, own.lines, cutting, own.polygons)
            plane, work = cut if cut[0] < area else plane, work + 6 * LOOP
        if cutting < 0 or plane[0] == 0:
            unsure -= 1
            order[at], order[unsure] = order[unsure], piece
            continue
        own.seen[piece], total = plane[0], total + price * plane[0]
        along_x, along_y = along_x + price * plane[1], along_y + price * plane[2]
        along_pan += price * plane[3]
        if lever >= 0 or may_hide or is_open:
            weight = price * size
            sizes, levers = sizes + weight * size, levers + weight * max(lever, 0.0)
            weights += weight
        else:
            order[at], order[sure] = order[sure], piece
            own.sums[sure + 1], sure = own.sums[sure] + price * area, sure + 1
        at += 1
    box[SURE], box[UNSURE] = sure, unsure
    total += spread(stand, x, y, along_x, along_y)[1] + turn * abs(along_pan)
    return total, sizes / weights, levers / weights, work
