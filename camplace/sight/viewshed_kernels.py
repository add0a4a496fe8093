"""Which of many points one eye can see over the ground, by working out its horizon first.

Round the eye lie eight octants, each cut into narrow wedges. Going out along a wedge, from one line
of pixels' centres to the next, a table keeps two slopes: a sight line below the lower is hidden,
and one above the upper is clear. One between them is walked, but only where the ground comes that
near the horizon. So the table changes no answer; it only saves nearly all of the walking.

A slope is the metres of rise for each pixel along the octant's own axis.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..relief import Relief
from ..support.compiling import kernel
from .relief_kernels import SKIM, Line, elevation, in_pixels, into_ground, into_layer

ROUNDING = 1e-4  # of a slope, in the table's single precision
MOST_STRIPS = 1200  # for which the table takes 140 MB
POINTS_PER_STRIP = 6  # fewer points are quicker walked to than the table is made
CHUNK = 512  # points that go through each step together, which lets a step run without branches
FRACTION = 24  # bits of a pixel, in fixed point
ONE = 1 << FRACTION


class Horizon(NamedTuple):
    """Working memory. Strip 0 is the eye itself, and there are as many wedges as strips."""

    lower: NDArray[np.float32]  # by octant, strip and wedge; of the strips before this one
    upper: NDArray[np.float32]  # of those and this one
    doubtful: NDArray[np.int32]  # the latest of them that came near the horizon
    strip: NDArray[np.float32]  # six figures for each wedge of the strip that is being made
    nodes: NDArray[np.float32]  # [pixel across it]: its height over the eye, and its roughness
    entries: NDArray[np.uint32]  # of a chunk's points, in the table
    slopes: NDArray[np.float32]  # of their sight lines
    shows: NDArray[np.bool_]


def new_horizon(relief: Relief, reach: float) -> Horizon:
    """With room for a view of so many metres, unless that is too much."""
    strips = int(reach * np.hypot(*relief.to_ground[:, :2].T).max()) + 4
    strips *= strips <= MOST_STRIPS
    size = 8 * (strips + 2) * strips
    return Horizon(
        np.empty(size, np.float32),
        np.empty(size, np.float32),
        np.empty(size, np.int32),
        np.empty((6, strips), np.float32),
        np.empty((strips + 3, 4), np.float32),
        np.empty(CHUNK, np.uint32),
        np.empty(CHUNK, np.float32),
        np.empty(CHUNK, bool),
    )


@kernel
def _to_first_line(along: float, step: int) -> float:
    return math.floor(along * step) + 1 - along * step


@kernel
def _make_octant(
    ground: NDArray, eye: Line, above: float, octant: int, strips: int, horizon: Horizon
) -> None:
    """`eye` is in pixels, and `above` the ground."""
    is_upright, step, side = octant // 4, 1 - 2 * (octant // 2 % 2), 1 - 2 * (octant % 2)
    along, across = (eye.y, eye.x) if is_upright else (eye.x, eye.y)
    last_line, last_node = ground.shape[1 - is_upright] - 1, ground.shape[is_upright] - 1
    # For each wedge: the ground over the eye in its middle, and the roughness of `Relief.ground`;
    # the least slope of the strip's far edge and the most; and the most of the whole strip.
    heights, rises, bulges = horizon.strip[0], horizon.strip[1], horizon.strip[2]
    lows, edges, highs = horizon.strip[3], horizon.strip[4], horizon.strip[5]
    nodes, width = horizon.nodes, np.float32(1 / strips)
    first_node, per_near, entry = math.floor(across * side), np.float32(1e9), octant * (strips + 2)
    for wedge in range(strips):
        at = entry * strips + wedge
        horizon.lower[at + strips] = horizon.upper[at] = -math.inf
        horizon.doubtful[at], edges[wedge] = 0, -(above + SKIM) * per_near
    for strip in range(1, strips + 1):
        far = _to_first_line(along, step) + strip - 1
        number = min(max(round(along + step * far), 0), last_line)
        line = ground[number] if is_upright else ground[:, number]
        for i in range(strip + 2):
            pixel = line[np.uint64(min(max((first_node + i) * side, 0), last_node))]
            nodes[i, 0] = pixel[0] - np.float32(eye.z + SKIM)
            nodes[i, 1], nodes[i, 2] = pixel[1 + 2 * is_upright], pixel[2 + 2 * is_upright]
        stride = np.uint64(far / strips * ONE + 0.5)
        place = np.uint64((across * side - first_node + far / strips / 2) * ONE)
        for wedge in range(np.uint64(strips)):
            node = place >> np.uint64(FRACTION)
            nearest = (place + np.uint64(ONE // 2)) >> np.uint64(FRACTION)
            share = np.float32(np.int32(place & np.uint64(ONE - 1))) * np.float32(1 / ONE)
            low, high = nodes[node, 0], nodes[node + np.uint64(1), 0]
            heights[wedge], place = low + share * (high - low), place + stride
            rises[wedge], bulges[wedge] = nodes[nearest, 1], nodes[nearest, 2]

        # These loops are apart, and in single precision, so that each does eight wedges at a time.
        at, per_far, half = (entry + strip) * strips, np.float32(1 / far), width * np.float32(0.5)
        lower, next_lower = horizon.lower[at:], horizon.lower[at + strips :]
        upper, last_upper = horizon.upper[at:], horizon.upper[at - strips :]
        doubtful, last_doubtful = horizon.doubtful[at:], horizon.doubtful[at - strips :]
        for wedge in range(np.uint64(strips)):
            slope, doubt = heights[wedge] * per_far, rises[wedge] * half + np.float32(ROUNDING)
            bulge = bulges[wedge] * (np.float32(np.int32(wedge)) * width + width)
            own = max(slope + doubt + bulge * per_far, edges[wedge] + bulge * per_near)
            lows[wedge], highs[wedge], edges[wedge] = slope - doubt, own, slope + doubt
        for wedge in range(np.uint64(strips)):
            next_lower[wedge] = max(lower[wedge], lows[wedge])
        for wedge in range(np.uint64(strips)):
            upper[wedge] = max(last_upper[wedge], highs[wedge])
        for wedge in range(np.uint64(strips)):
            is_near = np.int32(strip * (highs[wedge] > lower[wedge]))
            doubtful[wedge] = max(last_doubtful[wedge], is_near)
        per_near = per_far


@kernel
def _place_in_table(
    eye: Line, matrix: NDArray, x: float, y: float, points: NDArray, which: NDArray, strips: int,
    horizon: Horizon,
) -> int:  # fmt: skip
    """Write each point's entry and slope. Return a bit for each octant that has a point.

    `eye` is in pixels, and its dz is what a point's elevation needs to be its rise from the eye.
    """
    a, b, c, d, octants = matrix[0, 0], matrix[0, 1], matrix[1, 0], matrix[1, 1], 0
    east, west = 2 - _to_first_line(eye.x, 1), 2 - _to_first_line(eye.x, -1)
    north, south = 2 - _to_first_line(eye.y, 1), 2 - _to_first_line(eye.y, -1)
    entries, slopes = horizon.entries, horizon.slopes
    for i in range(np.uint64(len(which))):
        point = np.uint32(which[i])
        dx, dy = points[point, 0] - x, points[point, 1] - y
        dx, dy = a * dx + b * dy, c * dx + d * dy
        is_upright = abs(dy) > abs(dx)
        ahead, aside = (dy, dx) if is_upright else (dx, dy)
        shift = (south if dy < 0 else north) if is_upright else (west if dx < 0 else east)
        octant, per_pixel = 4 * is_upright + 2 * (ahead < 0) + (aside < 0), 1 / (abs(ahead) + 1e-12)
        wedge = min(int(abs(aside) * per_pixel * strips), strips - 1)
        entries[i] = (octant * (strips + 2) + int(abs(ahead) + shift)) * strips + wedge
        slopes[i] = (points[point, 2] + eye.dz) * per_pixel
        octants |= 1 << octant
    return octants


@kernel
def _clears_doubts(ground: NDArray, line: Line, entry: int, strips: int, horizon: Horizon) -> bool:
    """Walk the strips that come near a line in pixels, from the last to the first."""
    along, ahead = (line.y, line.dy) if abs(line.dy) > abs(line.dx) else (line.x, line.dx)
    first, per_pixel = _to_first_line(along, 1 - 2 * (ahead < 0)), 1 / (abs(ahead) + 1e-12)
    slope, at_eye = line.dz * per_pixel, entry - int(abs(ahead) + (2 - first)) * strips
    strip = horizon.doubtful[entry]
    while strip and slope < horizon.upper[at_eye + strip * strips]:
        start, stop = (first + strip - 2) * per_pixel, (first + strip - 1) * per_pixel
        if into_ground(ground, line, max(start, 0.0), min(stop, 1.0)) < math.inf:
            return False
        strip = horizon.doubtful[at_eye + (strip - 1) * strips]
    return True


@kernel
def _keep_over_ground(
    relief: Relief, x: float, y: float, height: float, level: float, reach: float, points: NDArray,
    which: NDArray, horizon: Horizon,
) -> int:  # fmt: skip
    ground, matrix, z = relief.ground, relief.to_ground, elevation(relief, x, y) + height
    per_metre = max(math.hypot(matrix[0, 0], matrix[0, 1]), math.hypot(matrix[1, 0], matrix[1, 1]))
    strips, kept, made = int(reach * per_metre) + 3, 0, 0
    has_table = strips <= horizon.strip.shape[1] and len(which) > POINTS_PER_STRIP * strips
    eye = in_pixels(Line(x, y, z, 0.0, 0.0, level - z), matrix)
    entries, slopes, shows = horizon.entries, horizon.slopes, horizon.shows
    for start in range(0, len(which), CHUNK):
        some = which[start : start + CHUNK]
        if has_table:
            missing = _place_in_table(eye, matrix, x, y, points, some, strips, horizon) & ~made
            for octant in range(8):
                if missing >> octant & 1:
                    _make_octant(ground, eye, height, octant, strips, horizon)
            made |= missing
        for i in range(np.uint64(len(some))):
            shows[i] = has_table and slopes[i] >= horizon.lower[entries[i]]
            if not has_table or shows[i] & (slopes[i] < horizon.upper[entries[i]]):
                point = points[np.uint32(some[i])]
                line = Line(x, y, z, point[0] - x, point[1] - y, point[2] + eye.dz)
                if has_table:
                    line = in_pixels(line, matrix)
                    shows[i] = _clears_doubts(ground, line, np.int64(entries[i]), strips, horizon)
                else:
                    shows[i] = into_ground(ground, in_pixels(line, matrix), 0.0, 1.0) == math.inf
        for i in range(np.uint64(len(some))):
            which[np.uint64(kept)] = some[i]
            kept += shows[i]
    return kept


@kernel
def keep_in_sight(
    relief: Relief, x: float, y: float, height: float, levels: NDArray, reach: float,
    points: NDArray, which: NDArray, horizon: Horizon,
) -> int:  # fmt: skip
    """Keep those of `which` points whose `levels` all show from `height` over (x, y); count them.

    The points are (x, y, z) of the ground, within `reach` of the eye. The levels are in order.
    """
    count, z = len(which), elevation(relief, x, y) + height
    if len(relief.ground):
        count = _keep_over_ground(relief, x, y, height, levels[0], reach, points, which, horizon)
    for layer in range(len(relief.layers)):
        # Only something overhead can hide a higher level and not the lowest.
        has_prisms = len(relief.first) > 0 and layer == len(relief.layers) - 1
        for level in levels[: len(levels) if has_prisms else 1]:
            some, count = which[:count], 0
            for point in some:
                dx, dy, dz = points[point, 0] - x, points[point, 1] - y, points[point, 2] - z
                which[count] = point
                count += into_layer(relief, layer, Line(x, y, z, dx, dy, dz + level), 1.0) > 1
    return count
