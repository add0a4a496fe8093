"""Proved optima from any MIP solver, and a rule that picks one plan among equally good ones.

None of this is in the paper. A BIP for cameras has a great many optimal plans, and which of them
comes back changes with the solver, and even with its version.
"""

import math
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.sum import Sum
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS
from scipy import sparse

from .errors import InputError, whole

# Two plans then seldom weigh the same, and a solver's tolerances can still tell them apart.
HEAVIEST = 10**6

# CVXPY 1.9.2, which conda has, finds the shape of a sum by adding up uninitialised memory. Now and
# then that would print a warning.
if cp.__version__ in ("1.9.0", "1.9.1", "1.9.2", "1.9.3"):
    Sum.shape_from_args = np.errstate(all="ignore")(Sum.shape_from_args)  # type: ignore[method-assign]


def no_gap(solver: str) -> dict[str, Any]:
    """A solver's words for accepting nothing short of the optimum; none if we do not know them."""
    known: dict[str, dict[str, Any]] = {
        "HIGHS": {"mip_rel_gap": 0},
        "SCIP": {"scip_params": {"limits/gap": 0}},
        "SCIPY": {"scipy_options": {"mip_rel_gap": 0}},
        "GUROBI": {"MIPGap": 0},
        "CPLEX": {"cplex_params": {"mip.tolerances.mipgap": 0}},
    }
    return known.get(solver, {})


def checked(solver: Any, tie_break: Any) -> str:
    """The solver's name as CVXPY has it. Either argument is refused before any time is spent."""
    if tie_break is not None:
        whole("tie_break", tie_break)
    if str(solver).upper() not in INSTALLED_MI_SOLVERS:
        installed = ", ".join(sorted(INSTALLED_MI_SOLVERS))
        raise InputError(f"{solver!r:.60} is not an installed MIP solver: choose from {installed}")
    return str(solver).upper()


def zeros_and_ones(v: Any) -> sparse.csr_array:
    """A visibility matrix, given dense or sparse."""
    try:
        v = sparse.csr_array(v if sparse.issparse(v) else np.asarray(v, float), dtype=float)
    except (TypeError, ValueError):
        v = None
    if v is None or v.ndim != 2 or 0 in v.shape or not np.isin(v.data, (0, 1)).all():
        raise InputError("v must be a matrix of 0s and 1s, with a row for each candidate")
    return v


def prove(program: cp.Problem, solver: str) -> bool:
    """Solve to the optimum, and say whether the constraints can be met at all."""
    try:
        program.solve(solver=solver, **no_gap(solver))
    except Exception as error:  # each solver has errors of its own, such as for a licence
        raise InputError(f"{solver} failed: {error!s:.300}") from None
    if program.status not in (cp.OPTIMAL, cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        raise InputError(f"{solver} ended without a proof ({program.status})")
    return program.status == cp.OPTIMAL


def break_tie(v: Any, coverage: float, count: int, seed: int, solver: str) -> np.ndarray:
    """Of the plans with `count` rows of v, the fewest that reach the coverage: the lightest.

    The weights are drawn at random, so they single out one plan, whichever solver looks for it.
    Only rows that no other row contains take part. Some optimal plan has none but those, and the
    problem becomes several times smaller.
    """
    random = np.random.default_rng(int(seed))
    rows = _uncontained(v, random.permutation(v.shape[0]))
    weights, targets = random.integers(1, HEAVIEST, len(rows)), v.shape[1]
    x, y = cp.Variable(len(rows), boolean=True), cp.Variable(targets, bounds=[0, 1])
    needed = math.ceil(coverage * targets - 1e-6)  # as a solver reads the paper's (10)
    optimal = [v[rows].T @ x >= y, cp.sum(y) >= needed, cp.sum(x) == count]
    if not prove(cp.Problem(cp.Minimize(weights @ x), optimal), solver):
        raise InputError(f"{solver} found a plan with {count} cameras, and then that there is none")
    return rows[np.asarray(x.value) > 0.5]


def _uncontained(v: Any, rank: np.ndarray) -> np.ndarray:
    """The rows whose targets no other row sees all of. Of equal rows, the first in rank stays."""
    sizes, columns = v.sum(axis=1), v.T.tocsr()
    kept = sizes > 0
    for block in np.array_split(np.arange(len(sizes)), len(sizes) // 1000 + 1):  # spares memory
        shared = (v[block] @ columns).tocoo()
        row, other = block[shared.row], shared.col
        is_beaten = (sizes[other] > sizes[row]) | (rank[other] < rank[row])
        kept[row[(shared.data == sizes[row]) & is_beaten]] = False
    return np.flatnonzero(kept)
