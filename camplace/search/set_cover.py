"""`camplace.cover`: the search for any matrix, with no geometry."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..covering.instance import Demand, Instance, least_weight
from ..covering.spans import Spans
from ..errors import InputError, UnreachableError, number
from ..settings import Settings
from ..support.stopping import Stop, interruptible
from ..support.words import short_percent as percent
from . import DEFAULT_SECONDS
from .stored.search import Found, improvements


@dataclass(frozen=True)
class Cover:
    """The result of `cover`."""

    chosen: NDArray[np.int64]  # row numbers, in order
    cost: float
    coverage: float
    bound: float  # no choice of rows that meets the goal costs less
    status: str  # optimal, feasible or short
    seconds: float


def cover(
    matrix: Any,
    coverage: float = 1.0,
    cost: ArrayLike | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    stop: Callable[[], bool] | None = None,
    progress: Callable[[Cover], None] | None = None,
) -> Cover:
    """The cheapest rows (candidates) that cover a share of the columns (targets).

    A row covers the columns where it is not zero. The other arguments are as for `solve`.
    """
    coverage = number("coverage", coverage, 0, 1, above=True)
    asked = Settings(coverage=coverage, time_limit=time_limit, iterations=iterations, seed=seed)
    if time_limit is None and iterations is None:
        asked = replace(asked, time_limit=DEFAULT_SECONDS)
    with interruptible(stop) as told:
        rule = Stop(asked.time_limit, asked.iterations, told)
        rule.defer()
        spans = _spans(matrix)
        prices = _prices(cost, len(spans))
        free = np.flatnonzero(prices == 0)
        instance = _instance(spans, prices, coverage)

        def result(found: Found) -> Cover:
            chosen = np.sort(np.r_[free, found.candidates].astype(np.int64))
            total, seen = float(prices[chosen].sum()), int((spans.rows(chosen).counts() > 0).sum())
            status = "optimal" if total <= found.bound * (1 + 1e-9) else "feasible"
            if seen < coverage * spans.width * (1 - 1e-11):
                status = "short"
            return Cover(chosen, total, seen / spans.width, found.bound, status, rule.elapsed)

        for found in improvements(instance, asked.seed, rule):
            rule.enforce()
            if progress is not None:
                progress(result(found))
        return result(found)


def _spans(matrix: Any) -> Spans:
    try:
        rows = sparse.csr_array(matrix if sparse.issparse(matrix) else np.asarray(matrix, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"the matrix must be numbers, candidates × targets: {error}") from None
    if rows.ndim != 2 or 0 in rows.shape:
        raise InputError(f"the matrix needs rows and columns, and its shape is {rows.shape}")
    if rows.dtype != bool and not (np.isfinite(rows.data).all() and (rows.data >= 0).all()):
        raise InputError("the matrix holds a negative number, NaN or infinity")
    if not (rows.has_canonical_format and rows.data.all()):
        rows = rows.copy()
        rows.sum_duplicates()
        rows.eliminate_zeros()
    return Spans.from_lists(rows.indptr, rows.indices, rows.shape[1])


def _prices(cost: ArrayLike | None, count: int) -> NDArray[np.float64]:
    try:
        prices = np.ones(count) if cost is None else np.array(cost, float)
    except (TypeError, ValueError):
        raise InputError("cost must be numbers, one for each row") from None
    if prices.shape != (count,):
        raise InputError(f"cost needs one number for each of {count} rows, not {prices.shape}")
    if not (np.isfinite(prices) & (prices >= 0)).all():
        raise InputError("cost holds a negative number, NaN or infinity")
    return prices


def _instance(spans: Spans, prices: NDArray[np.float64], coverage: float) -> Instance:
    """Rows that cost nothing are taken for granted."""
    weight, blind = np.ones(spans.width), np.flatnonzero(spans.counts() == 0)
    need = (spans.rows(prices == 0).counts() == 0).astype(np.int32)
    goal = least_weight(coverage, weight, need)
    if goal > need.sum() - len(blind):
        most = 1 - len(blind) / spans.width
        raise UnreachableError(
            f"A coverage of {100 * coverage:g} % cannot be reached: at most {percent(most)} can be "
            f"covered, as {len(blind):,} columns are in no row (the first is {blind[0]}).",
            most,
            blind,
        )
    paid = np.flatnonzero(prices)
    demand = Demand(weight, need, np.zeros(spans.width, bool), goal)
    return replace(Instance.unrestricted(spans.rows(paid), prices[paid], demand), candidates=paid)
