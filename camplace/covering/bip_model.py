"""The binary integer program of Ahn et al. (2016), in CVXPY.

x[c] is 1 when candidate c is built, y[t] when target t is seen, and v[c, t] when c sees t.

    MIN: minimise Σ x[c]          FIX: maximise Σ y[t]  subject to  Σ x[c] ≤ N
    (8)  Σ v[c, t]·x[c] ≥ y[t]
    (9)  Σ v[c, t]·x[c] ≤ M·y[t]
    (10) Σ y[t] ≥ CVR · (number of targets)        (MIN only)

In the paper every cost, weight and need is 1.
"""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..errors import InputError
from .instance import Instance

MAX_CLOSE_PAIRS = 40_000_000


class Variables(NamedTuple):
    x: cp.Variable
    y: cp.Variable
    z: cp.Variable | None = None  # 1 for each pole that is built


def build(instance: Instance, literal: bool = False) -> tuple[cp.Problem, cp.Variable]:
    """The program and its x. Unless `literal`, (9) goes and y is relaxed: same optimum, sooner."""
    candidates, targets = instance.matrix.shape
    x = cp.Variable(candidates, boolean=True)
    y = cp.Variable(targets, boolean=True) if literal else cp.Variable(targets, bounds=[0, 1])
    z = cp.Variable(len(np.unique(instance.pole)), boolean=True) if instance.poles else None
    return program_in(Variables(x, y, z), instance, literal), x


def program_in(variables: Variables, instance: Instance, literal: bool) -> cp.Problem:
    (x, y, z), v, demand = variables, instance.matrix.astype(float), instance.demand
    views, constraints = _views_by_position(instance, x) if demand.several_views else (v.T @ x, [])
    cost, poles = instance.cost @ x, []
    if instance.poles and z is not None:
        numbers, pole = np.unique(instance.pole, return_inverse=True)
        cost, poles = cost + instance.poles.due(numbers) @ z, on_poles(instance, pole, variables)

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
    return cp.Problem(objective, constraints + poles + _beyond_the_paper(instance, x, y))


def on_poles(instance: Instance, pole: np.ndarray, variables: Variables) -> list[cp.Constraint]:
    """A camera needs its pole, which is given as an index into z."""
    x, y, z = variables
    assert z is not None
    # The second follows from the rest, but keeps the relaxation from building slivers of poles.
    in_reach = (sum_by(pole, z.size) @ instance.matrix > 0).astype(float)
    return [x <= z[pole], in_reach.T @ z >= cp.multiply(instance.demand.need > 0, y)]


def seen_implies_y(instance: Instance, x: cp.Variable, y: cp.Variable) -> list[cp.Constraint]:
    """(9), for any number of views. It leaves out the targets whose views need a separation."""
    need = instance.demand.need
    once = instance.matrix.astype(float) * (need == 1)
    views, most, constraints = once.T @ x, once.sum(axis=0), []
    pairs, gives = _pairs(instance)
    if len(pairs) and not instance.separation:
        given, by_target = cp.Variable(len(pairs), boolean=True), sum_by(pairs % y.size, y.size)
        constraints.append(gives @ x <= cp.multiply(gives.sum(axis=1), given))
        views, most = views + by_target @ given, most + by_target.sum(axis=1)
    return [*constraints, views <= cp.multiply(np.maximum(most, 1), y) + need - 1]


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
    rule, (pairs, gives) = instance.separation, _pairs(instance)
    if not len(pairs):
        return v.T @ x, []
    # z is 1 when a position gives a target a view that counts.
    z = cp.Variable(len(pairs), boolean=True) if rule else cp.Variable(len(pairs), bounds=[0, 1])
    views = (v * ~several).T @ x + sum_by(pairs % count, count) @ z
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


def _pairs(instance: Instance) -> tuple[np.ndarray, sparse.csr_array]:
    """Each position × targets + target, of those that need several views; and who gives it one."""
    need, rule = instance.demand.need, instance.separation
    candidate, target = (instance.matrix * (need > 1)).nonzero()
    position = instance.candidates // rule.poses if rule else instance.position
    pairs, pair = np.unique(position[candidate] * len(need) + target, return_inverse=True)
    shape = len(pairs), len(position)
    return pairs, sparse.csr_array((np.ones(len(pair)), (pair, candidate)), shape)


def sum_by(group: np.ndarray, groups: int) -> sparse.csr_array:
    entries = (np.ones(len(group)), (group, np.arange(len(group))))
    return sparse.csr_array(entries, (groups, len(group)))
