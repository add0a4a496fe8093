"""A sparse 0/1 matrix, candidates × targets, kept as runs of consecutive targets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..support.stopping import Checkpoint, no_checkpoint
from ..support.work import CALL, TEST
from . import spans_kernels as kernels

SLICE = 1_000_000  # runs handled between two checkpoints


@dataclass(frozen=True)
class Spans:
    ranges: NDArray[np.int64]  # [row]: its first run and the one past its last
    runs: NDArray[np.int32]  # [run]: its first column and the one past its last
    width: int

    @classmethod
    def from_lists(
        cls,
        starts: NDArray[Any],
        columns: NDArray[Any],
        width: int,
        checkpoint: Checkpoint = no_checkpoint,
    ) -> Spans:
        """From the sorted columns of each row, as in a CSR matrix."""
        starts, columns = starts.astype(np.int64), columns.astype(np.int32, copy=False)
        ranges = np.empty((len(starts) - 1, 2), np.int64)
        runs, count = np.empty((len(columns), 2), np.int32), 0
        for first, last in _slices(np.diff(starts), 4 * SLICE, checkpoint):
            added = kernels.compress(starts[first:], columns, ranges[first:last], runs[count:])
            ranges[first:last] += count
            count += added
        return cls(ranges, runs[:count], width)

    @classmethod
    def stack(cls, blocks: Sequence[Spans], width: int) -> Spans:
        offsets = np.cumsum([0] + [len(block.runs) for block in blocks])
        ranges = [block.ranges + offset for block, offset in zip(blocks, offsets, strict=False)]
        return cls(
            np.concatenate([np.empty((0, 2), np.int64), *ranges]),
            np.concatenate([np.empty((0, 2), np.int32), *(block.runs for block in blocks)]),
            width,
        )

    @classmethod
    def side_by_side(cls, blocks: Sequence[Spans]) -> Spans:
        """Each row with its runs from every block, whose columns must come one after another."""
        whole = cls.stack(blocks, blocks[0].width)
        by_row = whole.rows(np.arange(len(whole)).reshape(len(blocks), -1).T.ravel()).compact()
        starts, stops = by_row.ranges.reshape(-1, len(blocks), 2).T
        return cls(np.c_[starts[0], stops[-1]], by_row.runs, whole.width)

    def __len__(self) -> int:
        return len(self.ranges)

    def __getitem__(self, row: int) -> NDArray[np.int32]:
        """The columns of one row."""
        first, last = self.ranges[row]
        runs = self.runs[first:last]
        columns = np.empty((runs[:, 1] - runs[:, 0]).sum(), np.int32)
        kernels.expand(self.ranges[row : row + 1], self.runs, columns)
        return columns

    def rows(self, which: Any) -> Spans:
        """Some of the rows, sharing this matrix's memory."""
        return Spans(np.ascontiguousarray(self.ranges[which]), self.runs, self.width)

    def compact(self) -> Spans:
        """A copy whose runs lie together, which makes a few rows of many quick to read."""
        starts, stops = self.ranges.T
        ends = np.cumsum(stops - starts)
        picked = np.repeat(stops - ends, stops - starts) + np.arange(self.run_count)
        return Spans(np.c_[ends - (stops - starts), ends], self.runs.take(picked, 0), self.width)

    def slices(self, checkpoint: Checkpoint, size: int = SLICE) -> Iterator[tuple[int, int]]:
        """Ranges of rows with about `size` runs each."""
        return _slices(self.ranges[:, 1] - self.ranges[:, 0], size, checkpoint)

    def columns(self, keep: NDArray[np.bool_], checkpoint: Checkpoint = no_checkpoint) -> Spans:
        """A compact copy with only the marked columns."""
        before = np.r_[0, np.cumsum(keep)].astype(np.int32)
        ranges = np.empty_like(self.ranges)
        runs, count = np.empty((self.run_count, 2), np.int32), 0
        for first, last in self.slices(checkpoint):
            part = ranges[first:last]
            added = kernels.renumber(self.ranges[first:last], self.runs, before, part, runs[count:])
            part += count
            count += added
        return Spans(ranges, runs[:count], int(before[-1]))

    @cached_property
    def run_count(self) -> int:
        return int((self.ranges[:, 1] - self.ranges[:, 0]).sum())

    @property
    def work(self) -> float:
        """Of one pass over the matrix, such as a product with a vector."""
        return TEST * (self.run_count + len(self) + self.width) + CALL

    @cached_property
    def sizes(self) -> NDArray[np.int64]:
        return self.sums(np.ones(self.width)).astype(np.int64)

    def sums(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """The matrix times a vector."""
        sums = np.empty(len(self))
        kernels.row_sums(self.ranges, self.runs, prefix_sums(values), sums)
        return sums

    def counts(self) -> NDArray[np.int64]:
        """How many rows hold each column."""
        return self.column_sums(np.ones(len(self))).astype(np.int64)

    def column_sums(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """A vector times the matrix."""
        steps = np.zeros(self.width + 1)
        kernels.column_steps(self.ranges, self.runs, values, steps)
        return np.cumsum(steps[:-1])

    def views(self, position: NDArray[Any], last: NDArray | None = None) -> NDArray[np.int64]:
        """From how many different positions each column is held, given each row's position.

        `last` carries each column's latest position from one block of rows to the next.
        """
        order, counts = np.argsort(position, kind="stable"), np.zeros(self.width, np.int64)
        last = np.full(self.width, -1, np.int64) if last is None else last
        groups = position[order].astype(np.int64)
        kernels.count_groups(self.ranges[order], self.runs, groups, last, counts)
        return counts

    def by_column(
        self, checkpoint: Checkpoint = no_checkpoint
    ) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """Where each column's list starts, and the lists of the rows that hold each."""
        starts = np.r_[0, np.cumsum(self.counts())]
        rows, cursor = np.empty(starts[-1], np.int32), starts.copy()
        for first, last in _slices(self.sizes, SLICE, checkpoint):
            kernels.transpose(self.ranges[first:last], self.runs, first, cursor, rows)
        return starts, rows

    def to_csr(self) -> csr_array:
        starts = np.r_[0, np.cumsum(self.sizes)]
        columns = np.empty(starts[-1], np.int32)
        kernels.expand(self.ranges, self.runs, columns)
        ones = np.ones(len(columns), np.float32)
        return csr_array((ones, columns, starts.astype(np.int32)), (len(self), self.width))


def prefix_sums(values: NDArray[Any]) -> NDArray[np.float64]:
    prefix = np.zeros(len(values) + 1)
    np.cumsum(values, out=prefix[1:])
    return prefix


def _slices(work: NDArray[Any], size: int, checkpoint: Checkpoint) -> Iterator[tuple[int, int]]:
    done, first = np.cumsum(work), 0
    while first < len(work):
        checkpoint()
        last = max(int(np.searchsorted(done, done[first] + size)), first + 1)
        yield first, last
        first = last
