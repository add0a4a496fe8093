"""Starts for a full cover of a regular box, by repeating the best pattern of a small torus.

Where the same footprints recur at every cell, the best covers are nearly periodic, and annealing
from disorder seldom finds that order. The lattice is read from the matrix alone.
"""

import itertools
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...covering.instance import Demand, Instance
from ...covering.spans import Spans
from ...support.work import SORT, STEP
from .chain_kernels import Matrix
from .subproblem import Subproblem
from .weighting import Weighting

MOST_ENTRIES = 100_000  # of one torus
TORUS_PATIENCE = 500  # moves
RIVAL_SHARE = 0.97  # a pattern this near the best one's density is tried too

Points = NDArray[np.int64]  # rows of (line, cell in the line, layer)


class Lattice(NamedTuple):
    box: tuple[int, int, int]  # target number = the flat index in an array of this shape
    stencils: list[Points]  # of rows in the middle of the box, measured from there
    extent: int  # of the widest stencil, in cells


class Pattern(NamedTuple):
    period: tuple[int, int]
    footprints: list[Points]

    @property
    def density(self) -> float:
        return self.period[0] * self.period[1] / len(self.footprints)


def find_lattice(spans: Spans) -> Lattice | None:
    """The box in which the rows are shifted copies of a few stencils, if it is a wide one."""
    spans = spans.rows(spans.sizes > 0)
    if len(spans) < 100 or spans.sizes.sum() * 16 > MOST_ENTRIES * spans.width:
        return None
    first, wave = spans.runs[spans.ranges[:, 0], 0], np.arange(spans.width)
    # A shift only turns the phase of a row's Fourier coefficient, so this names its shape.
    shape = np.cos(first) * spans.sums(np.cos(wave)) + np.sin(first) * spans.sums(np.sin(wave))
    shapes, counts = np.unique(shape := shape.round(5) + 1000 * spans.sizes, return_counts=True)
    copies = np.unique(first[shape == shapes[counts.argmax()]])
    steps = np.diff(copies)
    strides = np.diff(copies[1:][steps != steps[0]]) if len(steps) else steps
    if len(strides) < 3 or np.ptp(strides) or strides[0] % steps[0] or spans.width % strides[0]:
        return None
    box = (spans.width // int(strides[0]), int(strides[0] // steps[0]), int(steps[0]))
    middle = np.flatnonzero(first // box[2] == box[0] // 2 * box[1] + box[1] // 2)
    middle = middle[np.unique(shape[middle], return_index=True)[1]]
    stencils = [np.column_stack(np.unravel_index(spans[row], box)) for row in middle.tolist()]
    extent = max((int(np.ptp(each[:, :2], axis=0).max()) + 1 for each in stencils), default=0)
    corner = np.array([box[0] // 2, box[1] // 2, 0])
    stencils = [each - corner for each in stencils]
    return Lattice(box, stencils, extent) if 0 < 2.5 * extent < min(box[:2]) else None


def best_patterns(lattice: Lattice, *seed: int) -> Generator[float, None, list[Pattern]]:
    """Cover tori of many sizes, and return the sparsest patterns."""
    patterns, entries = [], sum(map(len, lattice.stencils))
    sides = range(lattice.extent // 2 + 1, lattice.extent * 3 // 2 + 2)
    for period in itertools.product(sides, sides):
        if period[0] * period[1] * entries > MOST_ENTRIES:
            continue
        shifts = np.array([(*shift, 0) for shift in np.ndindex(period)])
        torus = _torus(lattice, period, shifts)
        if not torus.spans.counts().all():
            break
        search = Weighting(Subproblem.of(torus), *seed)
        yield SORT * len(shifts) * entries
        if rows := (yield from search.settle([], TORUS_PATIENCE)):
            chosen = [divmod(row, len(shifts)) for row in rows]
            patterns.append(Pattern(period, [lattice.stencils[s] + shifts[at] for s, at in chosen]))
    best = max((pattern.density for pattern in patterns), default=0.0)
    return [pattern for pattern in patterns if pattern.density >= RIVAL_SHARE * best]


def _torus(lattice: Lattice, period: tuple[int, int], shifts: Points) -> Instance:
    box = (*period, lattice.box[2])
    moved = [(stencil + shifts[:, None]).reshape(-1, 3) for stencil in lattice.stencils]
    columns = np.ravel_multi_index(tuple(np.concatenate(moved).T), box, mode="wrap")
    starts = np.r_[0, np.cumsum(np.repeat(list(map(len, lattice.stencils)), len(shifts)))]
    matrix = sparse.csr_array(
        (np.ones(len(columns)), columns, starts), (len(starts) - 1, np.prod(box))
    )
    matrix.sum_duplicates()
    rows, width = matrix.shape
    demand = Demand(np.ones(width), np.ones(width, np.int32), np.ones(width, bool), float(width))
    spans = Spans.from_lists(matrix.indptr, matrix.indices, width)
    return Instance.unrestricted(spans, np.ones(rows), demand)


def tile(
    lattice: Lattice, pattern: Pattern, offset: tuple[int, ...], instance: Instance, matrix: Matrix
) -> Generator[float, None, list[int]]:
    """The rows of a presolved instance that best match the pattern, laid at this offset."""
    column = np.full(lattice.box, -1)
    column.flat[instance.targets] = np.arange(len(instance.targets))
    lines, cells = (
        range(shift - step * (lattice.extent // step + 2), side + lattice.extent, step)
        for shift, side, step in zip(offset, lattice.box, pattern.period, strict=False)
    )
    rows = []
    for line, cell, footprint in itertools.product(lines, cells, pattern.footprints):
        points = footprint + np.array([line, cell, 0])
        wanted = column[tuple(points[((points >= 0) & (points < lattice.box)).all(axis=1)].T)]
        wanted = wanted[wanted >= 0]
        if 2 * len(wanted) > len(footprint):
            covering = [
                matrix.covering[matrix.starts[each] : matrix.starts[each + 1]] for each in wanted
            ]
            offered, counts = np.unique(np.concatenate(covering), return_counts=True)
            rows.append(int(offered[counts.argmax()]))
        yield STEP / 2
    return rows
