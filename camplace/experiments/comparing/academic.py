"""The academic camera placement problems of the GECCO 2020 competition, from their rule.

They are by Brévilliers, Kritter, Lepagnot and Idoumghar: all points of a box must be seen.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse

from ...site import Feature, Site


class Instance(NamedTuple):
    side: int  # metres
    density: int  # pixels per metre
    best_known: int  # cameras, as listed by fontanf/setcoveringsolver in December 2023


AC = {
    "AC_01": Instance(5, 100, 7),
    "AC_02": Instance(10, 100, 4),
    "AC_03": Instance(15, 100, 3),
    "AC_04": Instance(20, 100, 5),
    "AC_05": Instance(25, 100, 7),
    "AC_06": Instance(30, 100, 10),
    "AC_07": Instance(40, 100, 17),
    "AC_10": Instance(5, 500, 20),
    "AC_11": Instance(10, 500, 64),
    "AC_12": Instance(15, 500, 136),
    "AC_13": Instance(20, 500, 232),
    "AC_14": Instance(25, 500, 353),
    "AC_15": Instance(30, 500, 501),
    "AC_16": Instance(40, 500, 868),
    "AC_17": Instance(50, 500, 1334),
    "AC_18": Instance(60, 500, 1906),
}
STEP = 0.5  # metres between samples, and between cameras
LAYERS = 5  # of samples, from the floor up
CAMERA_HEIGHT = 2.5
POSES = 24  # three dips of eight pans
SPREAD = math.tan(math.radians(65 / 2))
PIXELS, ASPECT = 1920, 9 / 16
EDGE = 1e-9  # a sample on the boundary is seen, whichever way it rounds


def floor(name: str) -> Site:
    """It only stands for an instance, whose targets lie at five heights."""
    ground = Feature(shapely.box(0, 0, AC[name].side, AC[name].side), "ground")
    return Site((ground,), ground.geometry.bounds, name)


def generate(name: str) -> sparse.csr_array:
    """An AC instance, from its rule: every position sees the same stencils, cut by the walls."""
    side, density, _ = AC[name]
    n = round(side / STEP) + 1
    pose, dx, dy, layer = _stencils(n, density)
    offset = ((dx * n + dy) * LAYERS + layer).astype(np.int32)
    along = np.arange(n, dtype=np.int32)[:, None]
    fits_x, fits_y = ((along + d >= 0) & (along + d < n) for d in (dx, dy))
    counts = np.stack(
        [fits_x[:, pose == p].astype(float) @ fits_y[:, pose == p].T for p in range(POSES)], axis=-1
    )
    starts = np.r_[0, np.cumsum(counts)].astype(np.int32)
    indices = np.empty(starts[-1], np.int32)
    # One column of positions at a time, so that little memory is needed beside the result.
    for x in range(n):
        samples = offset + (x * n + along) * LAYERS
        indices[starts[x * n * POSES] : starts[(x + 1) * n * POSES]] = samples[fits_x[x] & fits_y]
    shape = n * n * POSES, n * n * LAYERS
    return sparse.csr_array((np.ones(len(indices), bool), indices, starts), shape=shape)


def _stencils(n: int, density: float) -> tuple[NDArray[np.intp], ...]:
    """(pose, dx, dy, layer) of each sample that a camera sees, in steps from its position."""
    depth = PIXELS / (2 * SPREAD * density)
    steps = STEP * np.arange(1 - n, n)
    drops = STEP * np.arange(LAYERS) - CAMERA_HEIGHT
    rays = np.stack(np.meshgrid(steps, steps, drops, indexing="ij"), axis=-1)
    seen = []
    for pose in range(POSES):
        dip, pan = np.radians(45) * np.array(divmod(pose, 8))
        forward = np.array([np.cos(pan) * np.cos(dip), np.sin(pan) * np.cos(dip), -np.sin(dip)])
        sideways = np.array([-np.sin(pan), np.cos(pan), 0])
        ahead = rays @ forward
        seen.append(
            (ahead <= depth + EDGE)
            & (np.abs(rays @ sideways) <= ahead * SPREAD + EDGE)
            & (np.abs(rays @ np.cross(forward, sideways)) <= ahead * SPREAD * ASPECT + EDGE)
        )
    poses, x, y, layer = np.nonzero(seen)
    return poses, x - (n - 1), y - (n - 1), layer
