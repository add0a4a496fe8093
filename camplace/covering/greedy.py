"""Chvátal's greedy rule: take the row that sees the most for its cost, until the goal is met."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .instance import Instance
from .limits import COST
from .spans import prefix_sums
from .spans_kernels import BLOCK, best_row, sum_again
from .tally import Tally


def greedy_rows(
    instance: Instance,
    stop: Callable[[], bool] = bool,
    guided_cost: NDArray | None = None,
    pole_share: float = 0.5,
) -> list[int]:
    """It chooses by `guided_cost`, if given, and pays the true cost.

    A pole's first camera is held to bear `pole_share` of its price, as more are likely to come.
    """
    spans, cost, demand = instance.spans, instance.cost, instance.demand
    separation = instance.by_row()
    tally = Tally(demand, spans.__getitem__, instance.position.__getitem__, (), separation)
    # Required targets come first, and each of several views is worth its share.
    urgency = demand.required * (demand.weight.max(initial=0) * 1000 + 1)
    worth = (demand.weight + urgency) / np.maximum(demand.need, 1)
    ceiling, left = np.full(len(spans), np.inf), instance.limits.after([])
    entries = cache(lambda: left.entries(instance.candidates))
    due = instance.poles.due(instance.pole) if instance.poles else np.zeros(len(spans))
    guided_cost, chosen = cost if guided_cost is None else guided_cost, list[int]()
    burdened = guided_cost * (1 + pole_share * due / cost)
    wanted, tops = worth * (tally.lacking > 0), np.full(len(spans) // BLOCK + 1, np.inf)
    prefix = prefix_sums(wanted)
    while (tally.missing or tally.seen < demand.goal) and not stop():
        row = best_row(spans.ranges, spans.runs, prefix, burdened, ceiling, tops)
        if row < 0:
            break
        if not left.fits(candidate := instance.candidates.item(row)):
            ceiling[~entries().fit(left) | (cost + due > left.most[COST])] = ceiling[row] = 0
            continue
        gain = wanted[tally.new_views(row)].sum()
        if gain == 0 or gain < ceiling[row] * (1 - 1e-6):
            ceiling[row] = gain  # a camera at the same position gives some of these views already
            continue
        targets = spans[row]
        if tally.seen >= demand.goal and not wanted[targets][demand.required[targets]].any():
            break  # only required targets are left, and no row sees them
        tally.add(row)
        chosen.append(row)
        left.take(candidate)
        if due[row]:
            beside = np.flatnonzero(instance.pole == instance.pole[row])
            due[beside], burdened[beside], tops[beside // BLOCK] = 0, guided_cost[beside], np.inf
        if separation:  # its neighbours repeat its views; finding that row by row would be slow
            near = np.hypot(*(separation.xy - separation.xy[row]).T) <= separation.distance
            wanted[targets] = 0
            ceiling[near] = np.minimum(ceiling[near], spans.rows(near).sums(wanted))
        wanted[targets] = worth[targets] * (tally.lacking[targets] > 0)
        sum_again(wanted, prefix, int(targets[0]))
    return chosen


def greedy_starts(instance: Instance, stop: Callable[[], bool]) -> tuple[list[int], list[int]]:
    """Two plans for annealing to start from.

    With prices, plain greedy buys many small cameras, and annealing is slow to change that mix.
    """
    if not instance.priced:
        return (rows := greedy_rows(instance, stop)), rows
    cost = instance.cost  # to a power below 1, prices count for less, and larger cameras win
    return greedy_rows(instance, stop, cost**0.5, 0.25), greedy_rows(instance, stop, cost**0.8, 0.6)
