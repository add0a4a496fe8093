"""Make an instance smaller without changing its optimum."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..support.stopping import Checkpoint, no_checkpoint
from . import presolve_kernels as kernels
from .instance import Instance
from .spans import Spans

SLAB_BYTES = 2**27  # for the bitsets of one slab of rows


def presolve(
    instance: Instance, checkpoint: Checkpoint = no_checkpoint, keep: Sequence[int] = ()
) -> Instance:
    """Drop dominated candidates, but for `keep`, and the targets that do not matter."""
    demand = instance.demand
    reachable = instance.spans.counts() >= demand.need
    wanted = (demand.need > 0) & (demand.required | (reachable & (demand.weight > 0)))
    # A target that outweighs all that may stay unseen must be seen.
    spare = demand.weight[wanted & reachable].sum() - demand.goal
    if spare >= 0:
        required = demand.required | (demand.weight > spare + 1e-9 * abs(demand.goal))
        instance = replace(instance, demand=replace(demand, required=required))
    instance = _drop_dominated(instance.on_targets(wanted, checkpoint), keep, checkpoint)
    while spare >= 0 and instance.demand.required.all() and not demand.several_views:
        size = len(instance.spans) * instance.spans.width
        instance = _drop_dominated(_drop_implied(instance, checkpoint), keep, checkpoint)
        if len(instance.spans) * instance.spans.width >= 0.9 * size:
            break
    return instance.on_targets(np.ones(instance.spans.width, bool), checkpoint)


def _drop_dominated(instance: Instance, spared: Sequence[int], checkpoint: Checkpoint) -> Instance:
    """A candidate can go when another sees all that it does, at no more cost.

    The other must need the same pole, draw on the limits alike and, where views count by position,
    stand with it.
    """
    group = instance.position * instance.demand.several_views
    if instance.separation:
        group = instance.candidates // instance.separation.poses
    for entries in (
        *instance.binding.row,
        *instance.binding.amount,
        *[instance.pole] * bool(instance.poles),
    ):
        values, value = np.unique(entries, return_inverse=True)
        group = np.unique(group * len(values) + value, return_inverse=True)[1]
    keep = instance.spans.ranges[:, 1] > instance.spans.ranges[:, 0]
    _drop_nested(instance.spans, instance.cost, group, True, keep, checkpoint)
    keep |= np.isin(instance.candidates, spared) & (instance.spans.sizes > 0)
    return instance.only(keep)


def _drop_implied(instance: Instance, checkpoint: Checkpoint) -> Instance:
    """In a full cover, a target can go when whatever sees some other target sees it too."""
    count = instance.spans.width
    by_target = Spans.from_lists(
        *instance.spans.by_column(checkpoint), len(instance.spans), checkpoint
    )
    keep = np.ones(count, bool)
    _drop_nested(by_target, np.zeros(count), np.zeros(count, np.int64), False, keep, checkpoint)
    smaller = instance.on_targets(keep, checkpoint)
    demand = replace(smaller.demand, weight=np.ones(keep.sum()), goal=float(keep.sum()))
    return replace(smaller, demand=demand)


def _drop_nested(
    spans: Spans,
    cost: NDArray,
    group: NDArray,
    drop_inner: bool,
    alive: NDArray,
    checkpoint: Checkpoint,
) -> None:
    slab = max(SLAB_BYTES * 8 // (spans.width + 1), 64)
    is_filled = spans.ranges[:, 1] > spans.ranges[:, 0]
    lows, highs = np.full(len(spans), spans.width), np.zeros(len(spans), np.int64)
    lows[is_filled] = spans.runs[spans.ranges[is_filled, 0], 0]
    highs[is_filled] = spans.runs[spans.ranges[is_filled, 1] - 1, 1]
    for start in range(0, len(spans), slab):
        own = slice(start, start + slab)
        outer = spans.rows(own)
        words = (len(outer) + 63) // 64
        holders = np.zeros((spans.width + 1, words), np.uint64)
        for first, last in outer.slices(checkpoint, 50_000):
            kernels.mark_holders(outer.ranges[first:last], spans.runs, first, holders)
        # Only rows within the slab's columns can lie in its rows, which are mostly neighbours.
        low, high = int(lows[own].min()), int(highs[own].max())
        step = 1_000_000 // words + 1
        for first in range(low, high, step):
            checkpoint()
            kernels.fill_holders(holders, first, min(first + step, high))
        inner = np.flatnonzero((lows >= low) & (highs <= high) & is_filled)
        work = np.empty(words + 1, np.int64), np.empty(words + 1, np.uint64)
        for first, last in spans.rows(inner).slices(checkpoint, 50_000):
            kernels.drop_nested(
                spans.ranges, spans.runs, inner[first:last], holders, start, cost, group,
                drop_inner, alive, *work,
            )  # fmt: skip
