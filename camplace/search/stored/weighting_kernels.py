"""Row weighting local search for a full cover (Gao, Yao, Weise and Li 2015).

The plan is kept just cheaper than the best so far, and so leaves a few targets unseen. Their
penalties rise until some move takes them in. With prices, a move adds the best value for an unseen
target and drops the worst. Without, it is the best swap that sees the target (Su, Zhang, Lü, Li,
Lin and Ma 2021, "Weighting-based variable neighborhood search for optimal camera placement").
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...support.compiling import kernel
from ...support.work import LOOP, MOVE, READ, TEST
from ..shared_kernels import Totals, below, note_if_best

TABU_MOVES = 2  # for which a row that came or went stays so


class Lists(NamedTuple):
    row_starts: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    target_starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    cost: NDArray[np.float64]
    weight: NDArray[np.float64]
    priced: bool


class State(NamedTuple):
    totals: Totals
    rng: NDArray[np.uint64]
    chosen: NDArray[np.int64]
    best: NDArray[np.int64]
    slot: NDArray[np.int64]  # of each chosen row
    gain: NDArray[np.int64]  # of each row: the penalties of its unseen targets
    moved: NDArray[np.float64]  # of each row: the move in which it last came or went
    loss: NDArray[np.int64]  # of each slot: the penalties of the targets that it alone sees
    kept: NDArray[np.int64]  # of each slot: how much of that a newcomer would see too
    touched: NDArray[np.uint32]  # the slots with some of that
    penalty: NDArray[np.int64]
    views: NDArray[np.int32]
    viewers: NDArray[np.int64]  # of each target: the XOR of its chosen rows
    alone: NDArray[np.uint32]  # of each target: 1 + the slot that alone sees it, or 0
    unseen: NDArray[np.int64]  # a list of targets, and where each stands in it
    place: NDArray[np.int64]


@kernel
def _add_gain(lists: Lists, state: State, target: int, change: int) -> None:
    first, last, gain = lists.target_starts[target], lists.target_starts[target + 1], state.gain
    for entry in range(first, last):
        gain[lists.rows[entry]] += change
    state.totals.work += TEST * (last - first) + LOOP


@kernel
def put(lists: Lists, state: State, row: int) -> None:
    totals, slot = state.totals, int(state.totals.cameras)
    state.chosen[slot], state.slot[row], state.loss[slot] = row, slot, state.gain[row]
    for entry in range(lists.row_starts[row], lists.row_starts[row + 1]):
        target = np.int64(lists.targets[entry])
        if state.views[target] == 0:
            _add_gain(lists, state, target, -state.penalty[target])
            totals.missing -= 1
            totals.seen += lists.weight[target]
            moved = state.unseen[int(totals.missing)]
            state.unseen[state.place[target]], state.place[moved] = moved, state.place[target]
        elif state.views[target] == 1:
            state.loss[state.alone[target] - 1] -= state.penalty[target]
        state.alone[target] = (slot + 1) * (state.views[target] == 0)
        state.views[target] += 1
        state.viewers[target] ^= row
    state.moved[row] = totals.moves
    totals.cameras += 1
    totals.cost += lists.cost[row]
    totals.work += 2 * LOOP * (lists.row_starts[row + 1] - lists.row_starts[row])  # and `take`


@kernel
def take(lists: Lists, state: State, slot: int) -> None:
    totals, row = state.totals, state.chosen[slot]
    for entry in range(lists.row_starts[row], lists.row_starts[row + 1]):
        target = np.int64(lists.targets[entry])
        state.views[target] -= 1
        state.viewers[target] ^= row
        if state.views[target] == 0:
            _add_gain(lists, state, target, state.penalty[target])
            state.unseen[int(totals.missing)], state.place[target] = target, int(totals.missing)
            state.alone[target] = 0
            totals.missing += 1
            totals.seen -= lists.weight[target]
        elif state.views[target] == 1:
            other = state.slot[state.viewers[target]]
            state.alone[target] = other + 1
            state.loss[other] += state.penalty[target]
    state.moved[row] = totals.moves
    totals.cameras -= 1
    totals.cost -= lists.cost[row]
    last = state.chosen[int(totals.cameras)]  # it fills the gap
    state.chosen[slot], state.slot[last] = last, slot
    state.loss[slot] = state.loss[int(totals.cameras)]
    for entry in range(lists.row_starts[last], lists.row_starts[last + 1]):
        if state.alone[lists.targets[entry]] == totals.cameras + 1:
            state.alone[lists.targets[entry]] = slot + 1


@kernel
def reset_penalties(lists: Lists, state: State, penalty: int) -> None:
    for target in range(len(state.penalty)):
        change, state.penalty[target] = penalty - state.penalty[target], penalty
        if change and state.views[target] == 0:
            _add_gain(lists, state, np.int64(target), change)
        elif change and state.views[target] == 1:
            state.loss[state.alone[target] - 1] += change
    state.totals.work += READ * len(state.penalty)


@kernel
def _weakest(lists: Lists, state: State, resting: int) -> int:
    """The slot with the least loss for its cost, but for rows that came in the last moves."""
    weakest, least, oldest = below(state.rng, state.totals.cameras), math.inf, 0.0
    for slot in range(int(state.totals.cameras)):
        value = float(state.loss[slot])
        if lists.priced:
            value /= lists.cost[state.chosen[slot]]
        if value <= least:
            moved = state.moved[state.chosen[slot]]
            if state.totals.moves - moved >= resting and (value < least or moved < oldest):
                weakest, least, oldest = slot, value, moved
    state.totals.work += TEST * state.totals.cameras
    return weakest


@kernel
def _add_best(lists: Lists, state: State, target: int) -> None:
    first, last = lists.target_starts[target], lists.target_starts[target + 1]
    best, most = np.int64(lists.rows[first]), 0.0
    for row in lists.rows[first:last]:
        value = state.gain[row] / lists.cost[row]
        is_better = value > most or (value == most and state.moved[row] < state.moved[best])
        if is_better and state.totals.moves - state.moved[row] > TABU_MOVES:
            best, most = np.int64(row), value
    state.totals.work += TEST * (last - first)
    put(lists, state, best)


@kernel
def _swap_best(lists: Lists, state: State, target: int) -> None:
    rested = state.totals.moves - TABU_MOVES
    weakest = _weakest(lists, state, TABU_MOVES + 1)
    kept, touched, best, out, most = state.kept, state.touched, np.int64(-1), weakest, -(2**62)
    for row in lists.rows[lists.target_starts[target] : lists.target_starts[target + 1]]:
        if state.moved[row] >= rested:
            continue
        count, first, last = np.uint32(0), lists.row_starts[row], lists.row_starts[row + 1]
        for entry in range(first, last):
            seen = lists.targets[entry]
            touched[count] = alone = state.alone[seen]
            count += np.uint32(kept[alone] == 0)
            kept[alone] += state.penalty[seen]
        slot, least = weakest, state.loss[weakest]
        for alone in touched[:count]:
            loss = state.loss[alone - 1] - kept[alone] if alone else least
            if loss < least and state.moved[state.chosen[alone - 1]] < rested:
                slot, least = np.int64(alone - 1), loss
            kept[alone] = 0
        value = state.gain[row] - least
        if value > most or (value == most and state.moved[row] < state.moved[best]):
            best, out, most = np.int64(row), slot, value
        state.totals.work += (TEST + READ) * (last - first) + 2 * LOOP
    if best >= 0:
        put(lists, state, best)
        take(lists, state, out)


@kernel
def search(lists: Lists, state: State, work: float) -> None:
    totals = state.totals
    end = totals.work + work
    while totals.work < end:
        totals.work += MOVE
        if not totals.missing:
            if note_if_best(totals):
                for slot in range(int(totals.cameras)):
                    state.best[slot] = state.chosen[slot]
            totals.budget = min(totals.budget, totals.cost * (1 - 1e-9))
            take(lists, state, _weakest(lists, state, 0))
            continue
        totals.moves += 1
        target = state.unseen[below(state.rng, totals.missing)]
        if lists.priced or not totals.cameras or totals.cost + lists.cost[0] <= totals.budget:
            _add_best(lists, state, target)
            while totals.cost > totals.budget:
                take(lists, state, _weakest(lists, state, 1))
        else:
            _swap_best(lists, state, target)
        for index in range(int(totals.missing if lists.priced else min(totals.missing, 1))):
            target = state.unseen[index if lists.priced else below(state.rng, totals.missing)]
            state.penalty[target] += 1
            _add_gain(lists, state, target, 1)
