"""Dominance: which rows of a 0/1 matrix lie within others.

Each column gets a bitset of the rows that hold it. The rows that contain a given row are then the
AND of the bitsets of its columns. Dropping what is dominated is the classic reduction of set cover
(Beasley 1987, "An algorithm for set covering problem").
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ..support.compiling import kernel


@kernel
def mark_holders(ranges: NDArray, runs: NDArray, first_row: int, holders: NDArray) -> None:
    """Flip a row's bit where each of its runs starts and stops; a running XOR fills them in."""
    for row in range(len(ranges)):
        word, bit = (first_row + row) >> 6, np.uint64(1) << np.uint64((first_row + row) & 63)
        for run in range(ranges[row, 0], ranges[row, 1]):
            holders[runs[run, 0], word] ^= bit
            holders[runs[run, 1], word] ^= bit


@kernel
def fill_holders(holders: NDArray, first: int, last: int) -> None:
    for column in range(max(first, 1), last):
        for word in range(holders.shape[1]):
            holders[column, word] ^= holders[column - 1, word]


@kernel
def drop_nested(
    ranges: NDArray, runs: NDArray, rows: NDArray, holders: NDArray, first_holder: int,
    cost: NDArray, group: NDArray, drop_inner: bool, alive: NDArray, words: NDArray, masks: NDArray,
) -> None:  # fmt: skip
    """For these rows, none empty, find the living rows that hold them, and drop one side.

    The rows that hold all of a row's columns are the AND of those columns' `holders`.
    """
    for row in rows:
        start, count = ranges[row, 0], ranges[row, 1] - ranges[row, 0]
        if not alive[row]:
            continue
        live = 0
        head, tail = holders[runs[start, 0]], holders[runs[start + count - 1, 1] - 1]
        for word in range(holders.shape[1]):
            words[live], masks[live] = word, head[word] & tail[word]
            live += masks[live] != 0
        own = row - first_holder
        for i in range(live):
            if words[i] == own >> 6:
                masks[i] &= ~(np.uint64(1) << np.uint64(own & 63))
        # Columns far apart rule out the most, so take the runs in a scattered order.
        stride, at = int(count * 0.618) + 1, 0
        while math.gcd(stride, count) > 1:
            stride += 1
        for _ in range(count):
            at = (at + stride) % count
            for column in range(runs[start + at, 0], runs[start + at, 1]):
                kept, holding = 0, holders[column]
                for i in range(live):
                    words[kept], masks[kept] = words[i], masks[i] & holding[words[i]]
                    kept += masks[kept] != 0
                live = kept
            if live == 0:
                break
        for i in range(live):
            mask = masks[i]
            while mask and alive[row]:
                bit = np.int64(trailing_zeros(mask))  # type: ignore[call-arg]
                outer = first_holder + 64 * words[i] + bit
                mask &= mask - np.uint64(1)
                if alive[outer] and cost[outer] <= cost[row] and group[outer] == group[row]:
                    alive[row if drop_inner else outer] = False
