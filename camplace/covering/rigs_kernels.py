"""The cameras that earn the most for their cost on one pole, by branch and bound.

A camera adds no more to a larger set than to a smaller one, so what the next few could add is at
most the sum of the best single gains (Nemhauser, Wolsey and Fisher 1978). A branch is cut when even
that earns less than `level` for each unit of cost. Where the branches are too many, the level
rises until they are few; so it ends as a true ceiling, though not always the least.

With a `slack`, the same search lists every rig that falls short of the level by less than that.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.compiling import kernel
from ..support.work import LOOP, TEST

MOST_CAMERAS = 24  # in a rig that is listed
RISE = 1.01  # of the level


class Offer(NamedTuple):
    """Rows, sorted by their poles."""

    ranges: NDArray[np.int64]
    runs: NDArray[np.int32]
    cost: NDArray[np.float64]
    earnings: NDArray[np.float64]
    prefix: NDArray[np.float64]  # sums of the targets' prices
    starts: NDArray[np.int64]  # [pole]: its first row
    price: NDArray[np.float64]  # [pole]
    room: NDArray[np.float64]  # [pole]: the most cameras that it can take


class Branches(NamedTuple):
    """Working memory, all [depth]: a rig, and the rows that could be added to it, best first."""

    seen: NDArray[np.int32]  # runs
    counts: NDArray[np.int64]  # of those runs, of the rows, and of the rows that have been tried
    totals: NDArray[np.float64]  # earnings and cost
    rows: NDArray[np.int64]
    surplus: NDArray[np.float64]  # of each row: its gain, less what it should earn


class Listed(NamedTuple):
    """The rigs that were found. The ranges start with a spare one."""

    found: NDArray[np.int64]  # its one entry passes the room for rigs if the search gave up
    rows: NDArray[np.int64]  # [rig], filled up with -1
    ranges: NDArray[np.int64]
    runs: NDArray[np.int32]
    ceiling: NDArray[np.float64]  # [pole]: no rig there earns more for its cost


RUNS, ROWS, TRIED, EARNED, COST = 0, 1, 2, 0, 1


@kernel
def _join(one: NDArray, other: NDArray, out: NDArray) -> int:
    """The union of two sorted lists of runs."""
    i = j = count = 0
    while i < len(one) or j < len(other):
        if j == len(other) or (i < len(one) and one[i, 0] <= other[j, 0]):
            start, stop, i = one[i, 0], one[i, 1], i + 1
        else:
            start, stop, j = other[j, 0], other[j, 1], j + 1
        if count and start <= out[count - 1, 1]:
            out[count - 1, 1] = max(out[count - 1, 1], stop)
        else:
            out[count, 0], out[count, 1] = start, stop
            count += 1
    return count


@kernel
def _gain(offer: Offer, row: int, seen: NDArray) -> float:
    """What a row earns beyond these runs."""
    gain, j = offer.earnings[row], 0
    for run in range(offer.ranges[row, 0], offer.ranges[row, 1]):
        start, stop = offer.runs[run, 0], offer.runs[run, 1]
        while j < len(seen) and seen[j, 0] < stop:
            if seen[j, 1] > start:
                gain -= offer.prefix[min(stop, seen[j, 1])] - offer.prefix[max(start, seen[j, 0])]
            if seen[j, 1] > stop:
                break
            j += 1
    return gain


@kernel
def _add_row(tree: Branches, depth: int, row: int, surplus: float, slack: float) -> None:
    if surplus > -slack:
        at = tree.counts[depth, ROWS]
        while at and tree.surplus[depth, at - 1] < surplus:
            tree.rows[depth, at] = tree.rows[depth, at - 1]
            tree.surplus[depth, at] = tree.surplus[depth, at - 1]
            at -= 1
        tree.rows[depth, at], tree.surplus[depth, at] = row, surplus
        tree.counts[depth, ROWS] += 1


@kernel
def _fewest_more(tree: Branches, depth: int, room: float, lacking: float) -> float:
    """How many of the untried rows it would take, at least, for so much surplus."""
    first = tree.counts[depth, TRIED]
    for more in range(int(min(tree.counts[depth, ROWS] - first, room))):
        lacking -= tree.surplus[depth, first + more]
        if lacking < 0:
            return more + 1
    return np.inf


@kernel
def _branch(
    offer: Offer, tree: Branches, depth: int, row: int, level: float, slack: float
) -> float:
    """List what could follow a row that has just been added. Returns the work that it took."""
    seen, above, work = tree.seen[depth, : tree.counts[depth, RUNS]], depth - 1, 0.0
    kept = tree.counts[above, TRIED]
    for at in range(kept, tree.counts[above, ROWS]):
        other = tree.rows[above, at]
        gain = _gain(offer, other, seen)
        _add_row(tree, depth, other, gain - level * offer.cost[other], slack)
        work += TEST * (len(seen) + offer.ranges[other, 1] - offer.ranges[other, 0]) + LOOP
        if (
            slack or gain > 0 or offer.cost[other] < offer.cost[row]
        ):  # else it is no better a choice
            tree.rows[above, kept], tree.surplus[above, kept] = other, tree.surplus[above, at]
            kept += 1
    tree.counts[above, ROWS] = kept
    return work + LOOP * (len(seen) + 4)


@kernel
def _keep(tree: Branches, depth: int, listed: Listed, rig: int) -> None:
    first, count = listed.ranges[rig, 1], tree.counts[depth, RUNS]
    if rig >= len(listed.rows) or first + count > len(listed.runs):
        listed.found[0] = len(listed.rows) + 1
        return
    for at in range(MOST_CAMERAS):
        listed.rows[rig, at] = tree.rows[at, tree.counts[at, TRIED] - 1] if at < depth else -1
    listed.found[0], listed.ranges[rig + 1, 0], listed.ranges[rig + 1, 1] = (
        rig + 1,
        first,
        first + count,
    )
    for run in range(count):
        listed.runs[first + run, 0] = tree.seen[depth, run, 0]
        listed.runs[first + run, 1] = tree.seen[depth, run, 1]


@kernel
def _search(
    offer: Offer, tree: Branches, listed: Listed, pole: int, level: float, slack: float, effort: int
) -> float:
    """One pole. Returns the work that it took."""
    counts, totals, cheapest, work = tree.counts, tree.totals, np.inf, 4.0 * LOOP
    counts[0, RUNS] = counts[0, ROWS] = counts[0, TRIED] = count = 0
    totals[0, EARNED], totals[0, COST] = 0.0, offer.price[pole]
    for row in range(offer.starts[pole], offer.starts[pole + 1]):
        _add_row(tree, 0, row, offer.earnings[row] - level * offer.cost[row], slack)
    for at in range(counts[0, ROWS]):  # all that the pole sees, in turn at two depths
        row = tree.rows[0, at]
        own = offer.runs[offer.ranges[row, 0] : offer.ranges[row, 1]]
        count = _join(tree.seen[2 - at % 2, :count], own, tree.seen[1 + at % 2])
        cheapest, work = min(cheapest, offer.cost[row]), work + LOOP * count
    whole, seen = 0.0, tree.seen[2 - counts[0, ROWS] % 2]
    for run in range(count):
        whole += offer.prefix[seen[run, 1]] - offer.prefix[seen[run, 0]]
    depth, most, tried, own_rig = 0, 0.0, 0, listed.found[0]
    while depth >= 0 and listed.found[0] <= len(listed.rows):
        due = level * totals[depth, COST] - slack
        more = _fewest_more(tree, depth, offer.room[pole] - depth, due - totals[depth, EARNED])
        if more == np.inf or whole <= due + level * more * cheapest:
            depth -= 1
            continue
        if depth == MOST_CAMERAS or tried > effort:
            level, tried = level * RISE, 0
            listed.found[0] += (len(listed.rows) + 1) * (slack > 0)
            continue
        row = tree.rows[depth, counts[depth, TRIED]]
        counts[depth, TRIED] += 1
        before, depth = tree.seen[depth, : counts[depth, RUNS]], depth + 1
        own = offer.runs[offer.ranges[row, 0] : offer.ranges[row, 1]]
        counts[depth, RUNS] = _join(before, own, tree.seen[depth])
        counts[depth, ROWS] = counts[depth, TRIED] = 0
        earned = totals[depth, EARNED] = totals[depth - 1, EARNED] + _gain(offer, row, before)
        cost = totals[depth, COST] = totals[depth - 1, COST] + offer.cost[row]
        if slack and earned + slack > level * cost:
            _keep(tree, depth, listed, listed.found[0])
            tried = 0
        elif not slack and earned > most * cost:
            most, level = earned / cost, max(level, earned / cost)
            _keep(tree, depth, listed, own_rig)
        tried += counts[depth - 1, ROWS] - counts[depth - 1, TRIED]
        work += _branch(offer, tree, depth, row, level, slack)
    listed.ceiling[pole] = level
    return work


@kernel
def search_poles(
    offer: Offer, tree: Branches, listed: Listed, pole: int, level: float, slack: float,
    effort: int, work: float,
) -> tuple[int, float]:  # fmt: skip
    """From this pole on, until `work` is done. Returns the next pole, and the work."""
    done = 0.0
    while pole < len(offer.price) and done < work and listed.found[0] <= len(listed.rows):
        done += _search(offer, tree, listed, pole, level, slack, effort)
        pole += 1
    return pole, done
