"""Single sight lines over an uneven site."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..site import Site
from . import relief_kernels

CLEAR, GROUND, COLUMN, OBSTACLE = range(4)


class Hits(NamedTuple):
    share: NDArray[np.float64]  # of the way to the line's end; infinite if it is clear
    kind: NDArray[np.int64]  # of what is hit


def first_hits(site: Site, eyes: ArrayLike, ends: ArrayLike) -> Hits:
    """Where each line from an eye to an end is first blocked. Both are (x, y, elevation)."""
    relief, ends = site.relief, np.array(ends, float, order="C").reshape(-1, 3)
    share, layer = np.empty(len(ends)), np.empty(len(ends), np.int64)
    eyes = np.array(np.broadcast_to(eyes, ends.shape), float, order="C")
    relief_kernels.first_hits(relief, eyes, ends, share, layer)
    columns = len(site.terrain.columns) if site.terrain else 0
    tests = [np.isinf(share), layer < 0, layer < columns]
    return Hits(share, np.select(tests, [CLEAR, GROUND, COLUMN], OBSTACLE))


def is_built_on(site: Site, points: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether a column or an obstacle stands on each (x, y)."""
    ground = np.c_[points, site.elevation(points)]
    return first_hits(site, ground, np.add(ground, (0, 0, 1e-3))).kind > GROUND
