"""All the candidates or a core of them, in the forms that the local searches' kernels take."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...covering.instance import Instance
from ...covering.rigs import Rigs
from ...support.stopping import Checkpoint, no_checkpoint
from ..shared_kernels import first_penalties
from .chain_kernels import UNIT, Matrix
from .weighting_kernels import Lists


class Subproblem(NamedTuple):
    instance: Instance
    matrix: Matrix
    lists: Lists | None  # if every target must and can be seen once, with no limits
    guided_cost: NDArray[np.float64] | None = None  # of a core, for greedy
    rigs: Rigs | None = None  # if those are its rows

    @classmethod
    def of(
        cls,
        instance: Instance,
        check: Checkpoint = no_checkpoint,
        guided_cost: NDArray | None = None,
    ) -> Subproblem:
        matrix, demand, lists = _matrix(instance, check), instance.demand, None
        is_plain = demand.is_min and not (demand.several_views or instance.is_limited)
        is_plain &= not instance.poles
        if is_plain and demand.required.all() and np.diff(matrix.starts).all():
            by_row = instance.matrix
            both = (by_row.indptr, by_row.indices, matrix.starts.astype(np.int32), matrix.covering)
            unsigned = [each.view(np.uint32) for each in both]
            lists = Lists._make([*unsigned, instance.cost, demand.weight, instance.priced])
        return cls(instance, matrix, lists, guided_cost)

    def candidates(self, rows: list[int]) -> NDArray[np.int64]:
        names = self.instance.candidates[rows]
        return self.rigs.cameras(names) if self.rigs else names


def _matrix(instance: Instance, check: Checkpoint) -> Matrix:
    spans, cost, demand = instance.spans, instance.cost, instance.demand
    most = (2**31 - 1) // (2 * int(spans.sizes.max(initial=1)))
    base = np.ceil(first_penalties(demand) * UNIT).clip(4 * demand.need**2, most // 4 + 1)
    return Matrix(
        spans.ranges,
        spans.runs,
        *spans.by_column(check),
        cost,
        instance.position,
        instance.binding,
        instance.pole,
        instance.poles.price if instance.poles else np.zeros(1),
        demand.need,
        demand.weight,
        demand.required,
        base.astype(np.int32),
        most if demand.required.any() else 0,
        float(cost.min(initial=np.inf)),
        instance.priced,
        demand.several_views,
    )
