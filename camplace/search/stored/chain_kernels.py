"""Simulated annealing on a stored matrix, with every candidate's gain kept up to date.

A move takes a camera out, picks an unseen target, and draws a replacement from the candidates that
see it, with odds exp(gain / temperature): annealing by Gibbs sampling (Geman and Geman 1984).
The penalties of required targets rise while they stay unseen, as in row weighting local search
(Gao, Yao, Weise and Li 2015). Whenever the goal is met, the least useful camera goes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...covering.limits import Entries
from ...support.compiling import kernel
from ...support.work import LOOP, MOVE, READ, TEST
from ..shared_kernels import Totals, below, meets_goal, note_if_best, uniform, view_share

UNIT = 100  # the penalty of a typical target
FAR_SHARE = 0.1  # of moves that carry a camera to a blind spot anywhere
RISE, RISES_PER_FALL = 8, 40  # how penalties grow with each sweep, and how often they fall back
MOST_SWAPPED = 8  # cameras in or out in one move, with prices


class Matrix(NamedTuple):
    ranges: NDArray[np.int64]
    runs: NDArray[np.int32]
    starts: NDArray[np.int64]  # of each target's list in `covering`
    covering: NDArray[np.int32]
    cost: NDArray[np.float64]
    position: NDArray[np.int64]
    binding: Entries  # of the limits, but for that on cost
    pole: NDArray[np.intp]
    pole_price: NDArray[np.float64]
    need: NDArray[np.int32]
    weight: NDArray[np.float64]
    required: NDArray[np.bool_]
    base: NDArray[np.int32]  # each target's penalty at rest
    most_penalty: int  # so that no gain overflows
    cheapest: float
    priced: bool
    several_views: bool


class State(NamedTuple):
    totals: Totals
    rng: NDArray[np.uint64]
    chosen: NDArray[np.int64]
    best: NDArray[np.int64]
    left: NDArray[np.float64]  # of each limit
    load: NDArray[np.int64]  # cameras on each pole
    crowd: NDArray[np.int64]  # cameras at each position, where targets need several views
    lacking: NDArray[np.int32]  # views
    penalty: NDArray[np.int32]
    worth: NDArray[np.int32]  # of one more view of each target
    gain: NDArray[np.int32]  # of each candidate: the sum of its targets' worth
    unseen: NDArray[np.int64]  # a list of targets, and where each stands in it
    place: NDArray[np.int64]
    shared: NDArray[np.float64]  # stamped where a camera at the same position sees a target
    swapped: NDArray[np.int64]


@kernel
def _set_worth(matrix: Matrix, state: State, target: int) -> None:
    worth = np.int32(state.penalty[target] * view_share(state.lacking[target], matrix.need[target]))
    change = np.int32(worth - state.worth[target])
    if change:
        state.worth[target] = worth
        gain, covering = (
            state.gain,
            matrix.covering[matrix.starts[target] : matrix.starts[target + 1]],
        )
        for i in range(len(covering)):
            gain[np.uint32(covering[i])] += change
        state.totals.work += READ * len(covering) + 2 * LOOP


@kernel
def _stamp_shared(matrix: Matrix, state: State, row: int, but: int) -> float:
    """Stamp the targets seen from a row's position by the chosen, leaving out number `but`."""
    state.totals.stamp += 1
    if matrix.several_views and state.crowd[matrix.position[row]]:
        for slot in range(int(state.totals.cameras)):
            other = state.chosen[slot]
            if slot != but and matrix.position[other] == matrix.position[row]:
                for run in range(matrix.ranges[other, 0], matrix.ranges[other, 1]):
                    for target in range(matrix.runs[run, 0], matrix.runs[run, 1]):
                        state.shared[target] = state.totals.stamp
        state.totals.work += READ * state.totals.cameras + MOVE
    return state.totals.stamp


@kernel
def _marginal_gain(matrix: Matrix, state: State, row: int, slot: int) -> float:
    """What a row would add, exactly; or, for the one in `slot`, what would go with it."""
    stamp, total = _stamp_shared(matrix, state, row, slot), 0.0
    for run in range(matrix.ranges[row, 0], matrix.ranges[row, 1]):
        for target in range(matrix.runs[run, 0], matrix.runs[run, 1]):
            if state.shared[target] != stamp:
                lacking = state.lacking[target] + (slot >= 0)
                total += int(state.penalty[target] * view_share(lacking, matrix.need[target]))
        state.totals.work += TEST * (matrix.runs[run, 1] - matrix.runs[run, 0]) + LOOP
    return total


@kernel
def _price(matrix: Matrix, state: State, row: int, held: int) -> float:
    """What a row would add to the cost; with `held` 1, what would be saved without it."""
    pole = matrix.pole[row]
    return matrix.cost[row] + matrix.pole_price[pole] * (state.load[pole] == held)


@kernel
def _count(matrix: Matrix, state: State, row: int, sign: int) -> None:
    totals, stamp = state.totals, _stamp_shared(matrix, state, row, -1)
    for run in range(matrix.ranges[row, 0], matrix.ranges[row, 1]):
        totals.work += TEST * (matrix.runs[run, 1] - matrix.runs[run, 0]) + LOOP
        for target in range(matrix.runs[run, 0], matrix.runs[run, 1]):
            if matrix.several_views and state.shared[target] == stamp:
                continue
            state.lacking[target] -= sign
            most = state.lacking[target] + (sign > 0)  # of before and after
            if most == 1:
                totals.seen += sign * matrix.weight[target]
                totals.missing -= sign * matrix.required[target]
                totals.unseen -= sign
                moved = state.unseen[int(totals.unseen)] if sign > 0 else target
                state.place[moved] = state.place[target] if sign > 0 else int(totals.unseen) - 1
                state.unseen[state.place[moved]] = moved
            if most >= 1:
                _set_worth(matrix, state, target)
    state.load[matrix.pole[row]] -= sign < 0
    totals.cost += sign * _price(matrix, state, row, 0)
    state.load[matrix.pole[row]] += sign > 0
    for rule in range(len(matrix.binding.row)):
        state.left[matrix.binding.row[rule, row]] -= sign * matrix.binding.amount[rule, row]
    if matrix.several_views:
        state.crowd[matrix.position[row]] += sign


@kernel
def put(matrix: Matrix, state: State, row: int) -> None:
    _count(matrix, state, row, 1)
    state.chosen[int(state.totals.cameras)] = row
    state.totals.cameras += 1


@kernel
def take(matrix: Matrix, state: State, slot: int) -> int:
    row = state.chosen[slot]
    state.totals.cameras -= 1
    state.chosen[slot] = state.chosen[int(state.totals.cameras)]
    _count(matrix, state, row, -1)
    return row


@kernel
def _score(matrix: Matrix, state: State, row: int, rate: float) -> float:
    for rule in range(len(matrix.binding.row)):
        if matrix.binding.amount[rule, row] > state.left[matrix.binding.row[rule, row]]:
            return -math.inf
    gain = float(state.gain[row])
    if matrix.several_views and state.crowd[matrix.position[row]]:
        gain = _marginal_gain(matrix, state, row, -1)
    price = _price(matrix, state, row, 0)
    if gain <= 0 or state.totals.cost + price > state.totals.budget:
        return -math.inf
    return gain - rate * price


@kernel
def _draw(
    matrix: Matrix, state: State, target: int, old: int, rate: float, temperature: float
) -> int:
    """A row that covers a target, or `old`, with odds exp(score / temperature); -1 if none fits."""
    covering, gain = matrix.covering[matrix.starts[target] : matrix.starts[target + 1]], state.gain
    plain = not (matrix.priced or matrix.several_views or len(matrix.binding.row))
    drawn = old
    top: float = -math.inf if old < 0 else _score(matrix, state, old, rate)
    if plain:
        most = np.int32(0)
        for i in range(len(covering)):
            most = max(most, gain[np.uint32(covering[i])])
        top, odds = float(most), math.exp(min((top - float(most)) / temperature, 50.0))
        floor = top - 8 * temperature
    else:
        floor, odds = top - 8 * temperature, 1.0 if top > -math.inf else 0.0
    for i in range(len(covering)):
        row = covering[i]
        if gain[np.uint32(row)] <= floor or row == old:
            continue
        score = float(gain[row]) if plain else _score(matrix, state, np.int64(row), rate)
        if score > top:
            odds, top, floor = (
                odds * math.exp((top - score) / temperature),
                score,
                score - 8 * temperature,
            )
        if score > floor:
            own = math.exp((score - top) / temperature)
            odds += own
            if uniform(state.rng) * odds < own:
                drawn = row
    state.totals.work += (TEST if plain else LOOP) * len(covering) + MOVE
    return drawn


@kernel
def _unseen_since(state: State, first: float) -> int:
    """A random unseen target: mostly one of those listed after `first`, which are the newest."""
    count = state.totals.unseen
    if first >= count or uniform(state.rng) < FAR_SHARE:
        return state.unseen[below(state.rng, first if 0 < first < count else count)]
    return state.unseen[int(first) + below(state.rng, count - first)]


@kernel
def _replace_one(matrix: Matrix, state: State, temperature: float) -> None:
    first = state.totals.unseen
    old = take(matrix, state, below(state.rng, state.totals.cameras))
    if state.totals.unseen:
        put(matrix, state, _draw(matrix, state, _unseen_since(state, first), old, 0.0, temperature))


@kernel
def _replace_some(matrix: Matrix, state: State, temperature: float) -> None:
    """With prices: take out a few cameras, spend the money again, and undo it if it is worse."""
    totals, rng, swapped, none = state.totals, state.rng, state.swapped, -1
    first, cost, change, taken = totals.unseen, totals.cost, 0.0, 0
    slot = below(rng, totals.cameras)
    # What a unit of money buys, by the measure of one camera: chance varies the taste for value.
    rate = _marginal_gain(matrix, state, state.chosen[slot], slot) / matrix.cost[state.chosen[slot]]
    rate *= uniform(rng)
    while True:
        change -= _marginal_gain(matrix, state, state.chosen[slot], slot)
        swapped[taken] = row = take(matrix, state, slot)
        taken += 1
        if taken == MOST_SWAPPED or not totals.cameras or uniform(rng) < 0.45:
            break
        slot = below(rng, totals.cameras)
        if totals.unseen and uniform(rng) < 0.7:  # rather one that a single newcomer could replace
            target = _unseen_since(state, first)
            covering = matrix.starts[target + 1] - matrix.starts[target]
            row = matrix.covering[matrix.starts[target] + below(rng, covering)] if covering else row
            slot = _neighbour(matrix, state, row, slot)
    kept = totals.cameras
    for _ in range(MOST_SWAPPED):
        if not totals.unseen or totals.cost + matrix.cheapest > totals.budget:
            break
        row = _draw(matrix, state, _unseen_since(state, first), none, rate, temperature)
        if row >= 0:
            change += _marginal_gain(matrix, state, row, none)
            put(matrix, state, row)
    saved = (cost - totals.cost) * rate * 0.5
    if change + saved < temperature * math.log(uniform(rng)) and not meets_goal(totals):
        while totals.cameras > kept:
            take(matrix, state, int(totals.cameras) - 1)
        for i in range(taken):
            put(matrix, state, swapped[i])


@kernel
def _neighbour(matrix: Matrix, state: State, row: int, slot: int) -> int:
    """The first of the chosen, from `slot` on, to see a random target of `row`."""
    run = matrix.ranges[row, 0] + below(state.rng, matrix.ranges[row, 1] - matrix.ranges[row, 0])
    target, size = matrix.runs[run, 0], int(state.totals.cameras)
    for step in range(size):
        other = state.chosen[(slot + step) % size]
        state.totals.work += LOOP
        for run in range(matrix.ranges[other, 0], matrix.ranges[other, 1]):
            if matrix.runs[run, 1] > target:
                if matrix.runs[run, 0] <= target:
                    return (slot + step) % size
                break
    return slot


@kernel
def _drop_weakest(matrix: Matrix, state: State) -> None:
    size, weakest, least = int(state.totals.cameras), 0, math.inf
    first = below(state.rng, size)
    for step in range(size):
        slot = (first + step) % size
        row = state.chosen[slot]
        value = _marginal_gain(matrix, state, row, slot) / _price(matrix, state, row, 1)
        if value < least:
            weakest, least = slot, value
    take(matrix, state, weakest)


@kernel
def _reweigh(matrix: Matrix, state: State, fall: bool) -> None:
    for i in range(int(state.totals.unseen)):
        target = state.unseen[i]
        if matrix.required[target]:
            rise = RISE + (state.penalty[target] >> 5)
            state.penalty[target] = min(state.penalty[target] + rise, matrix.most_penalty)
            _set_worth(matrix, state, target)
    for target in range(len(state.penalty) if fall else 0):
        if state.penalty[target] > matrix.base[target]:
            state.penalty[target] -= (state.penalty[target] - matrix.base[target] + 7) >> 3
            _set_worth(matrix, state, target)


@kernel
def anneal(matrix: Matrix, state: State, temperature: float, work: float) -> None:
    """Move until `work` is done. A plan that meets the goal lowers the budget."""
    totals = state.totals
    end = totals.work + work
    while True:
        if totals.cost <= totals.budget and note_if_best(totals):
            for slot in range(int(totals.cameras)):
                state.best[slot] = state.chosen[slot]
        if meets_goal(totals):
            totals.budget = min(totals.budget, totals.cost * (1 - 1e-9))
        if totals.work >= end:
            return
        totals.work += MOVE
        if totals.cost > totals.budget and totals.cameras:
            _drop_weakest(matrix, state)
            continue
        if totals.unseen and totals.cost + matrix.cheapest <= totals.budget:
            row = _draw(matrix, state, _unseen_since(state, 0.0), -1, 0.0, temperature)
            if row >= 0:
                put(matrix, state, row)
                continue
        if not totals.cameras:
            continue
        if matrix.priced:
            _replace_some(matrix, state, temperature)
        else:
            _replace_one(matrix, state, temperature)
        totals.moves += 1
        sweep = int(totals.cameras) + 1
        if int(totals.moves) % sweep == 0 and matrix.most_penalty:
            _reweigh(matrix, state, int(totals.moves) // sweep % RISES_PER_FALL == 0)
