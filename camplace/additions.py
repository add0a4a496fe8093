"""Checking what a user adds to a model: it must leave a linear integer program of a fair size."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality, FiniteSet, Inequality, NonNeg, NonPos, Zero
from scipy import sparse

from .covering.extension import Extension
from .errors import InputError, naming

MAX_SIZE = 5_000_000  # variables and rows
OURS = "model."  # with which the names of a model's variables begin
_LINEAR = (Equality, Inequality, NonNeg, NonPos, Zero, FiniteSet)
_NOT_LINEAR = "the model must stay a linear integer program, and this is not linear"


def labelled(constraints: Any) -> dict[str, list[cp.Constraint]]:
    """Those of a list are labelled by their place in it. A label with none is left out."""
    if isinstance(constraints, Mapping):
        items = list(constraints.items())
    else:
        listed = constraints if _is_list(constraints) else [constraints] * (constraints is not None)
        items = [(f"constraint {number}", each) for number, each in enumerate(listed, 1)]
    found: dict[str, list[cp.Constraint]] = {}
    for label, given in items:
        with naming(repr(str(label))):
            for rule in _flat(given):
                found.setdefault(str(label), []).append(_constraint(rule))
    return found


def checked_objective(objective: Any) -> cp.Minimize | cp.Maximize | None:
    if objective is not None:
        if not isinstance(objective, cp.Minimize | cp.Maximize):
            raise InputError(
                f"objective must be cp.Minimize(...) or cp.Maximize(...), not {_kind(objective)}"
            )
        with naming("the objective"):
            _check_linear(objective)
    return objective


def check_whole(added: Extension) -> None:
    if any(each.name().startswith(OURS) for each in added.own):
        raise InputError("the constraints or the objective use the variables of another model")
    size = sum(rule.size for rules in added.constraints.values() for rule in rules)
    if (size := size + sum(each.size for each in added.own)) > MAX_SIZE:
        raise InputError(
            f"the model is too large: {size:,} rows and variables were added, and the limit is "
            f"{MAX_SIZE:,}. Use a coarser grid, or sum the constraints by position"
        )


def _is_list(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | cp.Expression | np.ndarray)


def _flat(given: Any) -> Iterator[Any]:
    if not _is_list(given):
        yield given
        return
    for each in given.values() if isinstance(given, Mapping) else given:
        yield from _flat(each)


def _kind(given: Any) -> str:
    return "an expression" if isinstance(given, cp.Expression) else f"a {type(given).__name__}"


def _constraint(rule: Any) -> cp.Constraint:
    if isinstance(rule, bool | np.bool_):
        raise InputError(
            f"this is plain {bool(rule)}, not a constraint: neither side has a CVXPY variable, "
            "as with Python's sum of no terms"
        )
    if not isinstance(rule, cp.Constraint):
        raise InputError(
            f"expected a CVXPY constraint, such as model.x.sum() <= 9, not {_kind(rule)}"
        )
    if not isinstance(rule, _LINEAR):
        raise InputError(_NOT_LINEAR)
    _check_linear(rule)
    return rule


def _check_linear(part: Any) -> None:
    is_conic = any(each.is_psd() or each.is_nsd() for each in part.variables() if each.ndim == 2)
    is_linear = all(side.is_pwl() and side.is_real() for side in part.args)
    if is_conic or not is_linear or _has_product(part):
        raise InputError(
            f"{_NOT_LINEAR}. For a product of 0/1 variables a and b, take a new variable c with "
            "c <= a, c <= b and c >= a + b - 1"
        )
    if not part.is_dcp():
        raise InputError(
            f"{_NOT_LINEAR}: max and abs may only be held down, and min only up (CVXPY's DCP rules)"
        )
    for each in (*part.parameters(), *part.constants()):
        if each.value is None:
            raise InputError(f"the parameter {each.name()} has no value")
        if np.isnan(each.value.data if sparse.issparse(each.value) else each.value).any():
            raise InputError("one of its numbers is NaN")


def _has_product(part: Any) -> bool:
    """Of two variables, which CVXPY counts as piecewise linear."""
    if isinstance(part, cp.MulExpression) and not any(each.is_constant() for each in part.args):
        return True
    return any(_has_product(each) for each in part.args)
