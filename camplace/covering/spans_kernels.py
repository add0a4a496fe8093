"""Products with a run-length encoded 0/1 matrix, whose row r is runs[ranges[r, 0]:ranges[r, 1]].

A sum over a run is the difference of two prefix sums, whatever its length: a summed-area table in
one dimension (Crow 1984). `best_row` is the lazy greedy step of Minoux (1978).
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros
from numpy.typing import NDArray

from ..support.compiling import kernel

BLOCK = 64  # rows, in `best_row`


@kernel
def row_sum(ranges: NDArray, runs: NDArray, row: int, prefix: NDArray) -> float:
    """The sum of a vector over one row, from the vector's prefix sums."""
    total = 0.0
    for run in range(np.uint64(ranges[row, 0]), np.uint64(ranges[row, 1])):
        total += prefix[np.uint32(runs[run, 1])] - prefix[np.uint32(runs[run, 0])]
    return total


@kernel
def row_sums(ranges: NDArray, runs: NDArray, prefix: NDArray, sums: NDArray) -> None:
    for row in range(len(ranges)):
        sums[row] = row_sum(ranges, runs, row, prefix)


@kernel
def column_steps(ranges: NDArray, runs: NDArray, values: NDArray, steps: NDArray) -> None:
    """Add the rows, each times its value, to `steps`, whose running sum is then their total."""
    for row in range(len(ranges)):
        if values[row] != 0:
            for run in range(ranges[row, 0], ranges[row, 1]):
                steps[runs[run, 0]] += values[row]
                steps[runs[run, 1]] -= values[row]


@kernel
def count_groups(
    ranges: NDArray, runs: NDArray, group: NDArray, last_group: NDArray, counts: NDArray
) -> None:
    """Count, for each column, the groups of consecutive rows that hold it."""
    for row in range(len(ranges)):
        for run in range(ranges[row, 0], ranges[row, 1]):
            for column in range(runs[run, 0], runs[run, 1]):
                counts[column] += last_group[column] != group[row]
                last_group[column] = group[row]


@kernel
def expand(ranges: NDArray, runs: NDArray, columns: NDArray) -> None:
    """List the columns of each row, one row after another."""
    count = 0
    for row in range(len(ranges)):
        for run in range(ranges[row, 0], ranges[row, 1]):
            for column in range(runs[run, 0], runs[run, 1]):
                columns[count] = column
                count += 1


@kernel
def compress(starts: NDArray, columns: NDArray, ranges: NDArray, runs: NDArray) -> int:
    """Turn sorted lists of columns into runs, and return the number of runs."""
    count = 0
    for row in range(len(ranges)):
        ranges[row, 0] = count
        for entry in range(starts[row], starts[row + 1]):
            if count == ranges[row, 0] or runs[count - 1, 1] != columns[entry]:
                runs[count, 0] = columns[entry]
                count += 1
            runs[count - 1, 1] = columns[entry] + 1
        ranges[row, 1] = count
    return count


@kernel
def renumber(
    ranges: NDArray, runs: NDArray, before: NDArray, new_ranges: NDArray, new_runs: NDArray
) -> int:
    """Copy rows, keeping only some columns: `before` counts the kept ones before each."""
    count = 0
    for row in range(len(ranges)):
        new_ranges[row, 0] = count
        for run in range(ranges[row, 0], ranges[row, 1]):
            start, stop = before[runs[run, 0]], before[runs[run, 1]]
            if start < stop:
                if count == new_ranges[row, 0] or new_runs[count - 1, 1] != start:
                    new_runs[count, 0] = start
                    count += 1
                new_runs[count - 1, 1] = stop
        new_ranges[row, 1] = count
    return count


@kernel
def transpose(
    ranges: NDArray, runs: NDArray, first_row: int, cursor: NDArray, rows: NDArray
) -> None:
    """Append each row's number to the list of each of its columns."""
    for row in range(len(ranges)):
        for run in range(ranges[row, 0], ranges[row, 1]):
            for column in range(runs[run, 0], runs[run, 1]):
                rows[cursor[column]] = first_row + row
                cursor[column] += 1


@kernel
def sum_again(values: NDArray, prefix: NDArray, first: int) -> None:
    """Bring the prefix sums up to date, after a change to values from `first` on."""
    total = prefix[first]
    for column in range(np.uint64(first), np.uint64(len(values))):
        total += values[column]
        prefix[column + np.uint64(1)] = total


@kernel
def best_row(
    ranges: NDArray, runs: NDArray, prefix: NDArray, cost: NDArray, ceiling: NDArray, tops: NDArray
) -> int:
    """The row with the most gain for its cost, or -1.

    Gains only fall, so a row whose `ceiling` from before is too low needs no new sum. `tops` has
    the same for each block of rows, for its cost.
    """
    best, most = -1, 1e-12
    for block in range(len(tops)):
        if tops[block] > most:
            top = 0.0
            for row in range(BLOCK * block, min(BLOCK * block + BLOCK, len(ranges))):
                if ceiling[row] > most * cost[row]:
                    ceiling[row] = min(ceiling[row], row_sum(ranges, runs, row, prefix))
                    if ceiling[row] > most * cost[row]:
                        best, most = row, ceiling[row] / cost[row] * (1 + 1e-12)
                top = max(top, ceiling[row] / cost[row])
            tops[block] = top * (1 + 1e-14)
    return best


@kernel
def note_peaks(ranges: NDArray, runs: NDArray, keys: NDArray, peaks: NDArray) -> None:
    """Raise peaks[level, t], which stands for 2**level targets from t on, to each row's key."""
    for row in range(len(ranges)):
        for run in range(ranges[row, 0], ranges[row, 1]):
            start, stop = runs[run, 0], runs[run, 1]
            zeros: int = leading_zeros(np.int64(stop - start))  # type: ignore[call-arg]
            level = min(63 - np.int64(zeros), len(peaks) - 1)
            last = stop - (1 << level)
            while start < last:
                peaks[level, start] = max(peaks[level, start], keys[row])
                start += 1 << level
            peaks[level, last] = max(peaks[level, last], keys[row])
