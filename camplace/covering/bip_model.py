"""The binary integer program of Ahn et al. (2016), in CVXPY.

x[c] is 1 when candidate c is built, y[t] when target t is seen, and v[c, t] when c sees t.

    MIN: minimise Σ x[c]          FIX: maximise Σ y[t]  subject to  Σ x[c] ≤ N
    (8)  Σ v[c, t]·x[c] ≥ y[t]
    (9)  Σ v[c, t]·x[c] ≤ M·y[t]
    (10) Σ y[t] ≥ CVR · (number of targets)        (MIN only)

In the paper every cost, weight and need is 1.
"""

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..errors import InputError
from .instance import Instance

MAX_CLOSE_PAIRS = 40_000_000


def build(instance: Instance, literal: bool = False) -> tuple[cp.Problem, cp.Variable]:
    """The program and its x. Unless `literal`, (9) goes and y is relaxed: same optimum, sooner."""
    v, demand = instance.matrix.astype(float), instance.demand
    x = cp.Variable(v.shape[0], boolean=True)
    y = cp.Variable(v.shape[1], boolean=True) if literal else cp.Variable(v.shape[1], bounds=[0, 1])
    views, constraints = _views_by_position(instance, x) if demand.several_views else (v.T @ x, [])

    cost, on_poles = _with_poles(instance, x, y) if instance.poles else (instance.cost @ x, [])

    constraints.append(views >= cp.multiply(demand.need, y))  # (8)
    if literal:
        big_m = instance.spans.counts()
        constraints.append(views <= cp.multiply(big_m, y) + (demand.need - 1).clip(min=0))  # (9)
    if demand.is_min:
        objective: cp.Minimize | cp.Maximize = cp.Minimize(cost)
        constraints.append(demand.open_weight @ y >= demand.goal)  # (10)
    else:
        objective = cp.Maximize(demand.open_weight @ y)
        constraints.append(cost <= demand.budget)
    return cp.Problem(objective, constraints + on_poles + _beyond_the_paper(instance, x, y)), x


def _with_poles(
    instance: Instance, x: cp.Variable, y: cp.Variable
) -> tuple[cp.Expression, list[cp.Constraint]]:
    """The cost, where z[p] is 1 when pole p is built."""
    assert instance.poles is not None
    poles, pole = np.unique(instance.pole, return_inverse=True)
    z = cp.Variable(len(poles), boolean=True)
    # The last follows from the rest, but keeps the relaxation from building slivers of poles.
    in_reach = (_sum_by(pole, len(poles)) @ instance.matrix > 0).astype(float)
    return instance.cost @ x + instance.poles.due(poles) @ z, [x <= z[pole], in_reach.T @ z >= y]


def _beyond_the_paper(instance: Instance, x: cp.Variable, y: cp.Variable) -> list[cp.Constraint]:
    demand, constraints = instance.demand, []
    if demand.required.any():
        constraints.append(y[demand.required] == 1)
    if demand.several_views:  # one view of two must not count as half seen
        several = demand.need > 1
        constraints.append(y[several] == cp.Variable(int(several.sum()), boolean=True))
    for row, amount in zip(*instance.binding, strict=True):  # each rule of the limits
        most = instance.limits.most.round(9)  # the solver has a tolerance of its own
        used = np.unique(row[np.isfinite(most[row])])
        a = sparse.csr_array((amount, (row, np.arange(x.size))), (len(most), x.size))
        constraints.append(a[used] @ x <= most[used])
    return constraints


def _views_by_position(
    instance: Instance, x: cp.Variable
) -> tuple[cp.Expression, list[cp.Constraint]]:
    """Each target's views, where a position gives at most one to a target that needs several."""
    v, several = instance.matrix.astype(float), instance.demand.need > 1
    count = len(several)
    candidate, target = (v * several).nonzero()
    rule = instance.separation
    position = instance.candidates // rule.poses if rule else instance.position
    pairs, pair = np.unique(position[candidate] * count + target, return_inverse=True)
    if not len(pairs):
        return v.T @ x, []
    # z is 1 when a position gives a target a view that counts.
    z = cp.Variable(len(pairs), boolean=True) if rule else cp.Variable(len(pairs), bounds=[0, 1])
    gives = sparse.csr_array((np.ones(len(pair)), (pair, candidate)), (len(pairs), x.size))
    views = (v * ~several).T @ x + _sum_by(pairs % count, count) @ z
    if not rule:
        return views, [z <= gives @ x]
    # A view that counts shuts out those from near it. Each target gets a plane of its own.
    points = np.c_[rule.xy[pairs // count], pairs % count * 2 * rule.distance]
    tree = KDTree(points)
    if tree.count_neighbors(tree, rule.distance) > MAX_CLOSE_PAIRS:
        raise InputError(
            "too many positions lie within the separation: use a coarser grid, or search"
        )
    one, other = tree.query_pairs(rule.distance, output_type="ndarray").T
    near = sparse.csr_array((np.ones(len(one)), (one, other)), (len(pairs), len(pairs)))
    most = np.minimum(instance.demand.need[pairs % count], near.sum(axis=1))
    return views, [z <= gives @ x, near @ z <= cp.multiply(most, 1 - z)]


def _sum_by(group: np.ndarray, groups: int) -> sparse.csr_array:
    entries = (np.ones(len(group)), (group, np.arange(len(group))))
    return sparse.csr_array(entries, (groups, len(group)))
