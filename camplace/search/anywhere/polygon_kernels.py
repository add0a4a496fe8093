"""Small convex polygons. One that is worked on has rows (x, y, the line that ends there)."""

import math

from numpy.typing import NDArray

from ...support.compiling import kernel


@kernel
def disc_round(corners: NDArray) -> tuple[float, float, float]:
    """The mean of the corners, and the radius round it that holds them."""
    x = y = furthest = 0.0
    for i in range(len(corners)):
        x, y = x + corners[i, 0] / len(corners), y + corners[i, 1] / len(corners)
    for i in range(len(corners)):
        furthest = max(furthest, (corners[i, 0] - x) ** 2 + (corners[i, 1] - y) ** 2)
    return x, y, math.sqrt(furthest)


@kernel
def spread(corners: NDArray, x: float, y: float, nx: float, ny: float) -> tuple[float, float]:
    """How far the corners lie behind (x, y) and ahead of it, in a direction."""
    low = high = 0.0
    for i in range(len(corners)):
        shift = nx * (corners[i, 0] - x) + ny * (corners[i, 1] - y)
        low, high = min(low, shift), max(high, shift)
    return low, high


@kernel
def clip(
    polygon: NDArray, count: int, nx: float, ny: float, offset: float, line: int, out: NDArray
) -> int:
    """Keep what lies behind a line (Sutherland and Hodgman 1974), and count its corners."""
    kept, ax, ay = 0, polygon[count - 1, 0], polygon[count - 1, 1]
    before = nx * ax + ny * ay - offset
    for i in range(count):
        bx, by = polygon[i, 0], polygon[i, 1]
        beyond = nx * bx + ny * by - offset
        if (before > 0) != (beyond > 0):
            share = before / (before - beyond)
            out[kept, 0], out[kept, 1] = ax + share * (bx - ax), ay + share * (by - ay)
            out[kept, 2], kept = line if before > 0 else polygon[i, 2], kept + 1
        if beyond <= 0:
            out[kept, 0], out[kept, 1], out[kept, 2], kept = bx, by, polygon[i, 2], kept + 1
        ax, ay, before = bx, by, beyond
    return kept
