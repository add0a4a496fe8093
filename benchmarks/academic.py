"""Public set-cover instances, as sparse candidates × targets matrices for `camplace.cover`.

The AC instances are the academic camera placement problems of Brévilliers, Kritter, Lepagnot and
Idoumghar (GECCO 2020 competition). The scp and rail instances are from Beasley's OR-Library, and
stn243 is a Steiner triple system.
"""

import lzma
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from camplace.experiments.comparing.academic import AC
from camplace.experiments.comparing.academic import generate as generate

OPEN = tuple(name for name in AC if name >= "AC_11")  # where a new record is within reach
SCP_OPTIMA = {"scp41": 429, "scp61": 138, "scpa1": 253}
COMPRESSED = {
    **{"rail507": 174, "scpnre1": 29, "scpnrg1": 176},
    **{"scpclr12": 23, "scpcyc08": 342, "stn243": 198},
}
IN_FILES = SCP_OPTIMA | COMPRESSED
BEST_KNOWN = {name: instance.best_known for name, instance in AC.items()} | IN_FILES

Priced = tuple[sparse.csr_array, NDArray[np.float64]]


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
