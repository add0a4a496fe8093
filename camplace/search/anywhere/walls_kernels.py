"""Whether a wall hides all of one convex polygon from all of another.

Take the line between their middles, and a wall's outline that it crosses. Follow the outline both
ways until it has left the polygons' convex hull. No other line between the polygons can slip past
the ends of that stretch, and no wall enters either polygon, so every such line crosses the stretch
as often, counting directions. Unless that is 0 times, all of them are blocked.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...footprint import EDGE
from ...support.compiling import kernel
from .polygon_kernels import clip, disc_round, spread

MOST_FOLLOWED = 64  # edges of an outline, each way
SECTORS = 128  # of directions, by which edges are looked up
PARTS = 1000  # in which the share of a piece that is in sight is counted

Extent = tuple[float, float, float, float]  # from a line's start: back, ahead, right and left
Line = tuple[float, float, float, float, float]  # its start, its direction and its length


class Outlines(NamedTuple):
    """For each height of a camera, those of all obstacles together that it cannot look over."""

    edges: NDArray[np.float64]  # rows (x0, y0, x1, y1, that height), with the inside on their left
    neighbours: NDArray[np.intp]  # of each edge: the one before it, and the one after


@kernel
def _sector(dx: float, dy: float) -> int:
    share = dx / (abs(dx) + abs(dy) + 1e-300)  # it falls as the angle grows, and needs no arctan
    return int((1 - share if dy > 0 else 3 + share) * SECTORS / 4) % SECTORS


@kernel
def sort_by_sector(
    walls: Outlines, nearby: NDArray, x: float, y: float, height: float, sectors: NDArray
) -> None:
    """List the edges that face an eye, nearest first, as (number, distance) after their count."""
    for sector in range(SECTORS):
        sectors[sector, 0, 0] = 0
    for number in nearby:
        edge = walls.edges[number]
        ax, ay, bx, by = edge[0] - x, edge[1] - y, edge[2] - x, edge[3] - y
        if edge[4] == height and ax * by < ay * bx:
            dx, dy, first = bx - ax, by - ay, _sector(bx, by)
            share = min(max(-(ax * dx + ay * dy) / (dx * dx + dy * dy), 0.0), 1.0)
            away = math.sqrt((ax + share * dx) ** 2 + (ay + share * dy) ** 2)
            for step in range((_sector(ax, ay) - first) % SECTORS + 1):
                listed = sectors[(first + step) % SECTORS]
                listed[0, 0] += 1
                at = int(listed[0, 0])
                while at > 1 and listed[at - 1, 1] > away:
                    listed[at, 0], listed[at, 1], at = listed[at - 1, 0], listed[at - 1, 1], at - 1
                listed[at, 0], listed[at, 1] = number, away


@kernel
def _in_frame(line: Line, x: float, y: float) -> tuple[float, float]:
    """How far along the line a point lies, and how far to its left."""
    dx, dy = x - line[0], y - line[1]
    return line[2] * dx + line[3] * dy, line[2] * dy - line[3] * dx


@kernel
def _extent(line: Line, corners: NDArray) -> Extent:
    back, ahead, right, left = math.inf, -math.inf, math.inf, -math.inf
    for i in range(len(corners)):
        along, across = _in_frame(line, corners[i, 0], corners[i, 1])
        back, ahead = min(back, along), max(ahead, along)
        right, left = min(right, across), max(left, across)
    return back - EDGE, ahead + EDGE, right - EDGE, left + EDGE


@kernel
def _is_outside(one: Extent, other: Extent, along: float, across: float) -> bool:
    """Of the hull of two extents, which is made of all their blends."""
    least, most = 0.0, 1.0  # the shares of `other` in the blends that lie this far along
    if other[0] > one[0] and other[1] > one[1]:
        least = max((along - one[1]) / (other[1] - one[1]), 0.0)
        most = min((along - one[0]) / (other[0] - one[0]), 1.0)
    right = one[2] + min(least * (other[2] - one[2]), most * (other[2] - one[2]))
    left = one[3] + max(least * (other[3] - one[3]), most * (other[3] - one[3]))
    return least > most or across < right or across > left


@kernel
def _crossing(line: Line, edge: NDArray) -> int:
    """1 or -1, by its direction, if the edge crosses the line; else 0."""
    start, end = _in_frame(line, edge[0], edge[1]), _in_frame(line, edge[2], edge[3])
    if (start[1] > 0) == (end[1] > 0):
        return 0
    along = start[0] + (end[0] - start[0]) * start[1] / (start[1] - end[1])
    return (1 if end[1] > 0 else -1) if 0 < along < line[4] else 0


@kernel
def _is_hidden(
    walls: Outlines, sectors: NDArray, stand: NDArray, x: float, y: float, piece: NDArray
) -> bool:
    tx, ty, _ = disc_round(piece)
    dx, dy, edges = tx - x, ty - y, walls.edges
    length = math.sqrt(dx * dx + dy * dy) + 1e-300
    line, listed = (x, y, dx / length, dy / length, length), sectors[_sector(dx, dy)]
    for at in range(1, int(listed[0, 0]) + 1):
        if listed[at, 1] > length:
            break
        crossed = int(listed[at, 0])
        crossings = _crossing(line, edges[crossed])
        if not crossings:
            continue
        one, other, ends = _extent(line, stand), _extent(line, piece), 0
        for way in range(2):
            edge = crossed
            for _ in range(MOST_FOLLOWED):
                along, across = _in_frame(line, edges[edge, 2 * way], edges[edge, 2 * way + 1])
                if _is_outside(one, other, along, across):
                    ends += 1
                    break
                edge = walls.neighbours[edge, way]
                crossings += _crossing(line, edges[edge])
        if ends == 2 and crossings:
            return True
    return False


@kernel
def unhidden(
    walls: Outlines, sectors: NDArray, stand: NDArray, x: float, y: float, corners: NDArray,
    disc: NDArray, slices: int, polygons: NDArray,
) -> int:  # fmt: skip
    """The most PARTS of a piece in sight of a stand, round whose (x, y) the edges are sorted."""
    count, rest, left, part = len(corners), polygons[0], polygons[1], polygons[2]
    for i in range(count):
        rest[i, 0], rest[i, 1] = corners[i, 0], corners[i, 1]
    if _is_hidden(walls, sectors, stand, x, y, rest[:count]):
        return 0
    away = math.hypot(disc[0] - x, disc[1] - y) + 1e-300
    nx, ny, hidden = (y - disc[1]) / away, (disc[0] - x) / away, 0.0
    low, high = spread(corners, disc[0], disc[1], nx, ny)
    for done in range(1, slices + 1):
        offset = nx * disc[0] + ny * disc[1] + low + (high - low) * done / slices
        sliced = part[: clip(rest, count, nx, ny, offset, 0, part)]
        if len(sliced) and _is_hidden(walls, sectors, stand, x, y, sliced):
            for i in range(len(sliced)):
                ax, ay = sliced[i - 1, 0] - disc[0], sliced[i - 1, 1] - disc[1]
                hidden += (ax * (sliced[i, 1] - disc[1]) - ay * (sliced[i, 0] - disc[0])) / 2
        count, rest, left = clip(rest, count, -nx, -ny, -offset, 0, left), left, rest
        if not count:
            break
    return PARTS - int(PARTS * hidden / (disc[3] + 1e-9))
