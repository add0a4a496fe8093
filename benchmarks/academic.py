"""Public set-cover instances, as sparse candidates × targets matrices for `camplace.cover`.

The AC instances are the academic camera placement problems of Brévilliers, Kritter, Lepagnot and
Idoumghar (GECCO 2020 competition). The scp and rail instances are from Beasley's OR-Library, and
stn243 is a Steiner triple system.
"""

import lzma
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse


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
OPEN = tuple(name for name in AC if name >= "AC_11")  # where a new record is within reach
SCP_OPTIMA = {"scp41": 429, "scp61": 138, "scpa1": 253}
COMPRESSED = {
    **{"rail507": 174, "scpnre1": 29, "scpnrg1": 176},
    **{"scpclr12": 23, "scpcyc08": 342, "stn243": 198},
}
IN_FILES = SCP_OPTIMA | COMPRESSED
BEST_KNOWN = {name: instance.best_known for name, instance in AC.items()} | IN_FILES

Priced = tuple[sparse.csr_array, NDArray[np.float64]]

STEP = 0.5  # metres between samples, and between cameras
LAYERS = 5  # of samples, from the floor up
CAMERA_HEIGHT = 2.5
POSES = 24  # three dips of eight pans
SPREAD = math.tan(math.radians(65 / 2))
PIXELS, ASPECT = 1920, 9 / 16
EDGE = 1e-9  # a sample on the boundary is seen, whichever way it rounds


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


def read(path: Path) -> Priced:
    """A file's matrix and costs. Its name tells its format."""
    readers = {"scp": read_scp, "rai": read_rail, "stn": read_stn}
    return readers[path.name[:3]](path)


def read_ac(path: Path) -> sparse.csr_array:
    """A competition file: the two sizes, then each sample's number, count and candidates."""
    numbers = _numbers(path)
    return _lists(numbers[2:], *numbers[:2], label=1, first=0)[0].T.tocsr()


def read_scp(path: Path) -> Priced:
    """An OR-Library file: the two sizes, the costs, then each target's count and candidates."""
    numbers = _numbers(path)
    targets, candidates = numbers[:2]
    cost, lists = np.split(numbers[2:], [candidates])
    return _lists(lists, targets, candidates, label=0, first=1)[0].T.tocsr(), cost.astype(float)


def read_rail(path: Path) -> Priced:
    """A railway file: the two sizes, then each candidate's cost, count and targets."""
    numbers = _numbers(path)
    targets, candidates = numbers[:2]
    matrix, cost = _lists(numbers[2:], candidates, targets, label=1, first=1)
    return matrix.sorted_indices(), cost.astype(float)


def read_stn(path: Path) -> Priced:
    """A Steiner file: the numbers of candidates and targets, then each target's three."""
    numbers = _numbers(path)
    candidates, targets = numbers[:2]
    counted = np.insert(numbers[2:].reshape(targets, 3), 0, 3, axis=1).ravel()
    return _lists(counted, targets, candidates, label=0, first=1)[0].T.tocsr(), np.ones(candidates)


def recount(matrix: sparse.csr_array, cost: NDArray[np.float64], rows: ArrayLike) -> dict[str, Any]:
    """What the chosen rows cost and cover, whatever their solver claims."""
    chosen = np.asarray(rows, np.intp)
    seen = len(np.unique(matrix[chosen].indices)) / matrix.shape[1]
    return {"cost": float(cost[chosen].sum()), "coverage": seen, "met": seen == 1}


def _numbers(path: Path) -> NDArray[np.int64]:
    data = path.read_bytes()
    return np.array((lzma.decompress(data) if path.suffix == ".xz" else data).split(), np.int64)


def _lists(
    numbers: NDArray[np.int64], count: int, width: int, *, label: int, first: int
) -> tuple[sparse.csr_array, NDArray[np.int64]]:
    """Counted lists as rows, and the number that opens each.

    A list follows `label` numbers and its count, and has indices from `first`.
    """
    lists, opening, at = [], [], 0
    for _ in range(count):
        opening.append(numbers[at])
        start = at + label + 1
        at = start + numbers[start - 1]
        lists.append(numbers[start:at] - first)
    if at != len(numbers):
        raise ValueError(f"the lists take {at} numbers, but the file has {len(numbers)}")
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    entries = np.ones(starts[-1], bool), np.concatenate(lists, dtype=np.int32), starts
    return sparse.csr_array(entries, shape=(count, width)), np.array(opening)
