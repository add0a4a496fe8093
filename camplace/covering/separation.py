"""Views that count only from places a distance apart.

A target then has as many views as the largest set of its cameras that all stand apart.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_VIEWS = 4  # the sets to be tried grow with this power of the cameras


class Separation(NamedTuple):
    distance: float
    xy: NDArray[np.float64]  # of each position
    poses: int  # at each position

    def of(self, candidates: Any) -> NDArray[np.float64]:
        """Where these candidates stand."""
        return self.xy[np.asarray(candidates, np.int64) // self.poses]


def levels(
    points: Any, views: Sequence[Any], distance: float, most: int, union: Callable[[Any], Any]
) -> list[Any]:
    """What is seen from at least 1, 2, … `most` points apart. A view is anything with `&`."""
    found: list[list[Any]] = [[] for _ in range(most)]

    def extend(level: int, options: list[tuple[Any, Any]]) -> None:
        for index, (point, view) in enumerate(options):
            found[level].append(view)
            if level + 1 < most:
                apart = (
                    each for each in options[index + 1 :] if math.dist(each[0], point) > distance
                )
                extend(level + 1, [(at, both) for at, other in apart if (both := view & other)])

    extend(0, [(point, view) for point, view in zip(points, views, strict=True) if view])
    return [union(pieces) for pieces in found]


def count_apart(
    points: Any, rows: Sequence[NDArray[np.bool_]], width: int, distance: float, most: int
) -> NDArray[np.int64]:
    """Each target's views, up to `most`, given the targets that each point sees."""
    bits = [int.from_bytes(np.packbits(row).tobytes()) for row in rows]
    counts = np.zeros(width, np.int64)
    for level in levels(points, bits, distance, most, lambda pieces: reduce(or_, pieces, 0)):
        counts += np.unpackbits(np.frombuffer(level.to_bytes(-(-width // 8)), np.uint8))[:width]
    return counts
