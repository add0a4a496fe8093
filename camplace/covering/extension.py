"""The BIP with a user's constraints and objective, as it travels to the solver's process."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.lin_ops import lin_utils
from numpy.typing import NDArray

from ..errors import InputError
from .bip_model import Variables, on_poles, program_in, seen_implies_y, sum_by
from .instance import Instance
from .mip_process import Conflict
from .separation import count_apart

EXACT, LOOSE = 1e-9, 1e-5  # tolerances: for whole numbers, and for a solver's real ones

Values = dict[int, Any]  # by a variable's id


@dataclass
class Extension:
    variables: Variables
    pole: NDArray[np.intp]  # of each candidate, as an index into z
    constraints: dict[str, list[cp.Constraint]]  # by label
    objective: cp.Minimize | cp.Maximize | None
    cuts: list[cp.Constraint] = field(default_factory=list)

    @cached_property
    def used(self) -> dict[int, cp.Variable]:
        """The variables in the user's expressions."""
        parts = [*chain(*self.constraints.values()), self.objective or cp.Minimize(0)]
        return {each.id: each for part in parts for each in part.variables()}

    @cached_property
    def own(self) -> list[cp.Variable]:
        """Those that the user made."""
        ours = {each.id for each in self.variables if each is not None}
        return [each for each in self.used.values() if each.id not in ours]

    def packed(self, starts: list[list[int]]) -> bytes:
        try:
            return pickle.dumps((self, starts, lin_utils.get_id()))
        except (pickle.PicklingError, AttributeError, TypeError, RecursionError) as error:
            raise InputError(f"the model cannot be sent to the solver: {error!s:.200}") from None

    @staticmethod
    def unpacked(packed: bytes) -> tuple[Extension, list[list[int]]]:
        # CVXPY tells variables apart by a counter, which must go on from where the parent's stood.
        extension, starts, lin_utils.ID_COUNTER.count = pickle.loads(packed)
        return extension, starts

    def program(self, instance: Instance, literal: bool) -> cp.Problem:
        """With y and z held to their meaning both ways, if the user could gain by bending it."""
        x, y, z = self.variables
        rules = [*chain(*self.constraints.values()), *self.cuts]
        if y.id in self.used:
            rules += seen_implies_y(instance, x, y)
        elif not literal:
            y = cp.Variable(y.size, bounds=[0, 1])
        if z is not None and z.id in self.used:
            rules.append(z <= sum_by(self.pole, z.size) @ x)
            rules += [] if instance.poles else on_poles(instance, self.pole, Variables(x, y, z))
        base = program_in(Variables(x, y, z), instance, literal and y.id not in self.used)
        objective = self.objective / self.unit if self.objective else base.objective
        return cp.Problem(objective, [*base.constraints, *rules])

    @cached_property
    def unit(self) -> float:
        """Of the objective. Dividing by it raises tiny numbers past the solvers' tolerances."""
        if not (self.objective and self.objective.variables()):
            return 1.0
        prices = cp.Problem(self.objective).get_problem_data(cp.SCIPY)[0][cp.settings.C]
        return min(float(np.abs(prices).max(initial=0.0)), 1.0) or 1.0

    def cut_off(self, instance: Instance, rows: list[int]) -> bool:
        """With a separation, (9) is too long to write out. Add those parts that y has broken."""
        (x, y, _), rule, need = self.variables, instance.separation, instance.demand.need
        if not rule or y.id not in self.used:
            return False
        sees, points = instance.matrix[rows].toarray() > 0, rule.of(instance.candidates[rows])
        views = count_apart(points, list(sees), y.size, rule.distance, need.max())
        overlooked = np.flatnonzero((views >= need) & (np.asarray(y.value) < 0.5))
        for target in overlooked:
            seers = np.array(rows)[sees[:, target]]
            self.cuts.append(y[target] >= cp.sum(x[seers]) - len(seers) + 1)
        return len(overlooked) > 0

    def conflicts(
        self, instance: Instance, is_feasible: Callable[[cp.Problem], bool | None]
    ) -> Iterator[Conflict]:
        """Ever fewer parts of an infeasible model that cannot hold together: a deletion filter."""
        nothing = np.zeros_like(instance.demand.required)
        aimless = replace(instance, demand=replace(instance.demand, goal=0.0, required=nothing))

        def holds(labels: tuple[str, ...], has_goal: bool) -> bool | None:
            kept = {label: self.constraints[label] for label in labels}
            part = replace(self, constraints=kept, objective=cp.Minimize(0))
            return is_feasible(part.program(instance if has_goal else aimless, False))

        found = Conflict(tuple(self.constraints))
        if not found.labels or (alone := holds((), True)) is False:
            yield Conflict(())
            return
        yield (found := found._replace(is_goal_reachable=bool(alone)))
        if holds(found.labels, False) is False:
            yield (found := found._replace(has_goal=False))
        for label in self.constraints:
            others = tuple(each for each in found.labels if each != label)
            if others and holds(others, found.has_goal) is False:
                yield (found := found._replace(labels=others))

    def assign(self, rows: list[int], seen: NDArray[np.bool_], values: Values) -> None:
        """Give the variables the values of a plan. Those of the user's own must be supplied."""
        x, y, z = self.variables
        x.value, y.value = np.isin(np.arange(x.size), rows).astype(float), seen.astype(float)
        if z is not None:
            z.value = np.isin(np.arange(z.size), self.pole[rows]).astype(float)
        for each in self.own:
            value = values[each.id]
            each.save_value(np.round(value) + 0.0 if _is_whole(each) else value)

    def clear(self) -> None:
        for each in (*self.variables, *self.own):
            if each is not None:
                each.value = None

    def broken(self) -> list[str]:
        """The labels of the constraints that the assigned values break."""
        return [label for label, rules in self.constraints.items() if not all(map(_holds, rules))]


def _is_whole(variable: cp.Variable) -> bool:
    return any(variable.attributes[kind] is True for kind in ("boolean", "integer"))


def _holds(rule: cp.Constraint) -> bool:
    is_whole = all(map(_is_whole, rule.variables()))
    sides = [np.abs(side.value) for side in rule.args]
    size = max(np.max(side, initial=1.0, where=np.isfinite(side)) for side in sides)
    return not rule.size or bool(np.all(rule.residual <= (EXACT if is_whole else LOOSE) * size))
