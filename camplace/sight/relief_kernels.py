"""Where a sight line first meets the ground, a column or an obstacle. In metres.

It is walked from pixel to pixel (Amanatides and Woo 1987), and each pixel is decided exactly. A
place on a line is a share t of the way from the eye.
"""

import math
from typing import NamedTuple

from numpy.typing import NDArray

from ..relief import Relief
from ..support.compiling import kernel

SKIM = 0.05 + 1e-9  # metres: a line that dips no further into the ground is clear
TOUCH = 1e-8  # of a line: so short a stretch in a block only touches it


class Line(NamedTuple):
    x: float
    y: float
    z: float
    dx: float
    dy: float
    dz: float


@kernel
def in_pixels(line: Line, matrix: NDArray) -> Line:
    a, b, c, d = matrix[0, 0], matrix[0, 1], matrix[1, 0], matrix[1, 1]
    x, y, z, dx, dy, dz = line
    x, y = a * x + b * y + matrix[0, 2], c * x + d * y + matrix[1, 2]
    return Line(x, y, z, a * dx + b * dy, c * dx + d * dy, dz)


@kernel
def _first_step(x: float, dx: float, t: float) -> tuple[int, int, float, float]:
    """Along one axis: the pixel at t, the way on, the t of its end, and the t for each pixel."""
    pixel = math.floor(x + dx * t)
    if dx == 0:
        return pixel, 0, math.inf, 0.0
    each = 1 / dx
    return pixel, 1 if dx > 0 else -1, (pixel + (dx > 0) - x) * each, abs(each)


@kernel
def _corners(ground: NDArray, row: int, column: int) -> tuple[float, float, float, float]:
    """Of the patch between four centres. Beyond the raster, its edge goes on."""
    last_row, last_column = ground.shape[0] - 1, ground.shape[1] - 1
    low, high = min(max(row, 0), last_row), min(max(row + 1, 0), last_row)
    left, right = min(max(column, 0), last_column), min(max(column + 1, 0), last_column)
    a, b = ground[low, left, 0] + 0.0, ground[low, right, 0] + 0.0
    return a, b, ground[high, left, 0] + 0.0, ground[high, right, 0] + 0.0


@kernel
def elevation(relief: Relief, x: float, y: float) -> float:
    if not len(relief.ground):
        return 0.0
    point = in_pixels(Line(x, y, 0.0, 0.0, 0.0, 0.0), relief.to_ground)
    column, row = math.floor(point.x), math.floor(point.y)
    a, b, c, d = _corners(relief.ground, row, column)
    p, q = point.x - column, point.y - row
    return a + (b - a) * p + (c - a) * q + (a - b - c + d) * p * q


@kernel
def into_ground(ground: NDArray, line: Line, t: float, stop: float) -> float:
    """For a line in the ground's pixels: where it first dips too far, from t on; or infinity."""
    x, y, z, dx, dy, dz = line
    column, across, column_end, per_column = _first_step(x, dx, t)
    row, up, row_end, per_row = _first_step(y, dy, t)
    while t < stop:
        end = min(column_end, row_end, stop)
        a, b, c, d = _corners(ground, row, column)
        if max(a, b, c, d) - SKIM > z + min(dz * t, dz * end):
            # Along a line, a bilinear patch is a parabola: depth + rate·s + curve·s².
            p, q, twist = x + dx * t - column, y + dy * t - row, a - b - c + d
            depth = a + (b - a) * p + (c - a) * q + twist * p * q - SKIM - z - dz * t
            rate = (b - a + twist * q) * dx + (c - a + twist * p) * dy - dz
            if depth > 0:
                return t
            square = rate * rate - 4 * twist * dx * dy * depth
            if square > 0 and -2 * depth < (end - t) * (rate + math.sqrt(square)):
                return t - 2 * depth / (rate + math.sqrt(square))
        if end >= stop:
            break
        t, sideways = max(t, end), column_end < row_end
        column, row = column + across * sideways, row + up * (not sideways)
        column_end += per_column if sideways else 0.0
        row_end += 0.0 if sideways else per_row
    return math.inf


@kernel
def _into_prism(sides: NDArray, line: Line, enters: float, leaves: float) -> float:
    """Clipping by one side after another (Cyrus and Beck 1978)."""
    for side in range(5):
        a, b, c = sides[side, 0], sides[side, 1], sides[side, 2]
        room = sides[side, 3] - a * line.x - b * line.y - c * line.z
        rate = a * line.dx + b * line.dy + c * line.dz
        if rate > 0:
            leaves = min(leaves, room / rate)
        elif rate < 0:
            enters = max(enters, room / rate)
        elif room < 0:
            return math.inf
        if leaves - enters <= TOUCH:
            return math.inf
    return enters


@kernel
def into_layer(relief: Relief, layer: int, line: Line, stop: float) -> float:
    """Where a line first enters a layer's blocks, if before `stop`; or infinity."""
    x, y, z, dx, dy, dz = in_pixels(line, relief.to_layers[layer])
    start, rows, columns = relief.layers[layer, 0], relief.layers[layer, 1], relief.layers[layer, 2]
    has_prisms, t = len(relief.first) > 0 and layer == len(relief.layers) - 1, 0.0
    for origin, change, count in ((x, dx, columns), (y, dy, rows)):  # only where the layer is
        if change != 0:
            one, two = -origin / change, (count - origin) / change
            t, stop = max(t, min(one, two)), min(stop, max(one, two))
    if t >= stop:
        return math.inf
    column, across, column_end, per_column = _first_step(x, dx, t)
    row, up, row_end, per_row = _first_step(y, dy, t)
    while t < stop:
        end, pixel = min(column_end, row_end, stop), row * columns + column
        is_inside = 0 <= row < rows and 0 <= column < columns
        top = relief.tops[start + pixel] if is_inside else -math.inf
        if top > z + min(dz * t, dz * end) and end - t > TOUCH:
            if not has_prisms:
                return t if top > z + dz * t else (top - z) / dz
            nearest = math.inf
            for entry in range(relief.first[pixel], relief.first[pixel + 1]):
                sides = relief.prisms[relief.listed[entry]]
                nearest = min(nearest, _into_prism(sides, line, t, end))
            if nearest < math.inf:
                return nearest
        t, sideways = max(t, end), column_end < row_end
        column, row = column + across * sideways, row + up * (not sideways)
        column_end += per_column if sideways else 0.0
        row_end += 0.0 if sideways else per_row
    return math.inf


@kernel
def first_hits(relief: Relief, eyes: NDArray, ends: NDArray, shares: NDArray, hit: NDArray) -> None:
    """For each line: the t of the first hit or infinity, and its layer, where -1 is the ground."""
    for i in range(len(ends)):
        x, y, z = eyes[i, 0], eyes[i, 1], eyes[i, 2]
        line = Line(x, y, z, ends[i, 0] - x, ends[i, 1] - y, ends[i, 2] - z)
        first, hit[i] = math.inf, -1
        if len(relief.ground):
            first = into_ground(relief.ground, in_pixels(line, relief.to_ground), 0.0, 1.0)
        elif ends[i, 2] < -SKIM:
            first = (z + SKIM) / -line.dz
        for layer in range(len(relief.layers)):
            t = into_layer(relief, layer, line, min(first, 1.0))
            if t < first:
                first, hit[i] = t, layer
        shares[i] = first
