"""Dynamic programming over the targets, one after another (Bellman 1957).

A state is a partial plan that has seen or given up each target so far. All that matters for the
rest is its cost, the weight that it gave up, and which targets of the frontier it sees: those that
lie ahead, within some row that holds an earlier one. Each has a bit, its slot, in a state's mask.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ..support.compiling import kernel
from ..support.work import LOOP, READ, SORT, TEST

NO_ROW = -1


class Order(NamedTuple):
    """The order of the targets, and the working memory that finds it."""

    targets: NDArray[np.int64]
    slot: NDArray[np.int64]  # of each target; -1 until it joins the frontier
    joins: NDArray[np.int64]  # the step at which it does
    unopened: NDArray[
        np.float64
    ]  # how many of its rows hold no earlier target; inf once it is done
    is_open: NDArray[np.bool_]  # of each row
    free: NDArray[np.int64]  # a stack of slots, with its height last


class States(NamedTuple):
    masks: NDArray[np.uint64]
    cost: NDArray[np.float64]
    lost: NDArray[np.float64]  # the weight given up
    waste: NDArray[np.float64]
    origin: NDArray[np.int32]  # [state]: its parent in the step before, and the row added to that


class Choices(NamedTuple):
    """What can be done about one target: add one of these rows, by rising waste, or give it up."""

    rows: NDArray[np.int32]
    masks: NDArray[np.uint64]  # this and the next two are of all rows
    cost: NDArray[np.float64]
    waste: NDArray[np.float64]
    prices: NDArray[np.float64]  # of the target in each slot
    slot: int
    weight: float  # inf if it must be seen
    waste_if_lost: float
    most_cost: float
    most_lost: float


@kernel
def order_targets(
    ranges: NDArray, runs: NDArray, starts: NDArray, covering: NDArray, order: Order, first: int,
    last: int,
) -> None:  # fmt: skip
    """Next comes the target with the least share of unopened rows, so the frontier stays short."""
    for step in range(first, last):
        target, least = 0, np.inf
        for each in range(len(order.slot)):
            rows = starts[each + 1] - starts[each]
            share = order.unopened[each] / (rows + 1e-9) + 1e-6 * rows
            if share < least:
                target, least = each, share
        order.targets[step], order.unopened[target] = target, np.inf
        _join(order, target, step)
        for row in covering[starts[target] : starts[target + 1]]:
            if not order.is_open[row]:
                order.is_open[row] = True
                for run in range(ranges[row, 0], ranges[row, 1]):
                    for each in range(runs[run, 0], runs[run, 1]):
                        order.unopened[each] -= 1
                        _join(order, np.int64(each), step)
        order.free[order.free[-1]] = order.slot[target]
        order.free[-1] += 1


@kernel
def _join(order: Order, target: int, step: int) -> None:
    if order.slot[target] < 0:
        order.free[-1] -= 1
        order.slot[target], order.joins[target] = order.free[order.free[-1]], step


@kernel
def mark_slots(ranges: NDArray, runs: NDArray, slot: NDArray, masks: NDArray) -> None:
    for row in range(len(ranges)):
        for run in range(ranges[row, 0], ranges[row, 1]):
            for target in range(runs[run, 0], runs[run, 1]):
                masks[row, slot[target] >> 6] |= np.uint64(1) << np.uint64(slot[target] & 63)


@kernel
def drop_nested(rows: NDArray, masks: NDArray, cost: NDArray) -> int:
    """Keep the rows that no earlier one, at no more cost, contains. Returns their number."""
    kept = 0
    for row in rows:
        is_nested = False
        for other in rows[: min(kept, 200)]:
            is_nested = cost[other] <= cost[row]
            for word in range(masks.shape[1]):
                if not is_nested:
                    break
                is_nested = not masks[row, word] & ~masks[other, word]
            if is_nested:
                break
        rows[kept] = row
        kept += not is_nested
    return kept


@kernel
def enter(states: States, new: int, table: NDArray, stamp: int) -> bool:
    """Hash a state. Of two with one mask, one that is no worse in both ways stands for both."""
    masks, code = states.masks, np.uint64(0)
    for word in range(masks.shape[1]):
        code = (code ^ masks[new, word]) * np.uint64(0x9E3779B97F4A7C15)
        code ^= code >> np.uint64(29)
    at = np.int64(code & np.uint64(len(table) - 1))
    while table[at] >> 32 == stamp:
        old, is_same = table[at] & 0xFFFFFFFF, True
        for word in range(masks.shape[1]):
            is_same = masks[old, word] == masks[new, word]
            if not is_same:
                break
        if is_same:
            dearer, blinder = (
                states.cost[new] - states.cost[old],
                states.lost[new] - states.lost[old],
            )
            if dearer >= 0 and blinder >= 0:
                return False
            if dearer <= 0 and blinder <= 0:
                states.cost[old], states.lost[old] = states.cost[new], states.lost[new]
                states.waste[old] = states.waste[new]
                states.origin[old, 0] = states.origin[new, 0]
                states.origin[old, 1] = states.origin[new, 1]
                return False
        at = (at + 1) & (len(table) - 1)
    table[at] = stamp << 32 | new
    return True


@kernel
def enter_all(states: States, count: int, table: NDArray, stamp: int) -> None:
    for state in range(count):
        enter(states, state, table, stamp)


@kernel
def branch(
    choices: Choices, old: States, first: int, last: int, new: States, count: int, table: NDArray,
    stamp: int, most_waste: float, most_work: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Extend old states while room and work last. Returns the next one, `count` and the work."""
    words, work = old.masks.shape[1], 0
    own_word, own_bit = choices.slot >> 6, np.uint64(1) << np.uint64(choices.slot & 63)
    for state in range(first, last):
        if count + len(choices.rows) >= len(new.cost) or work > most_work:
            return state, count, work
        is_seen = old.masks[state, own_word] & own_bit != 0
        for choice in range(-1, 0 if is_seen else len(choices.rows)):
            cost, lost, waste, row = old.cost[state], old.lost[state], old.waste[state], NO_ROW
            if choice >= 0:
                row = choices.rows[choice]
                cost, waste = cost + choices.cost[row], waste + choices.waste[row]
                if waste > most_waste:
                    break
                for word in range(words):
                    twice = old.masks[state, word] & choices.masks[row, word]
                    while twice and waste <= most_waste:
                        bit = np.int64(trailing_zeros(twice))  # type: ignore[call-arg]
                        waste += choices.prices[64 * word + bit]
                        twice &= twice - np.uint64(1)
                        work += TEST
            elif not is_seen:
                lost, waste = lost + choices.weight, waste + choices.waste_if_lost
            work += LOOP + 2 * READ * words
            if waste > most_waste or cost > choices.most_cost or lost > choices.most_lost:
                continue
            for word in range(words):
                added = choices.masks[row, word] if choice >= 0 else np.uint64(0)
                new.masks[count, word] = old.masks[state, word] | added
            new.masks[count, own_word] &= ~own_bit
            new.cost[count], new.lost[count], new.waste[count] = cost, lost, waste
            new.origin[count, 0], new.origin[count, 1] = state, row
            count += enter(new, count, table, stamp)
            work += SORT // 2 + 2 * TEST * words
    return last, count, work
