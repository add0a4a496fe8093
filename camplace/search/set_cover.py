"""`camplace.cover`: the search for any matrix, with no geometry."""

import math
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
from .scheduler import Scheduler
from .stored.search import StoredSearch
from .strategies import STRATEGIES


@dataclass(frozen=True)
class Cover:
    """The result of `cover`."""

    chosen: NDArray[np.int64]  # row numbers, in order
    cost: float
    coverage: float
    bound: float  # the least cost that meets the goal; with a budget, the most coverage
    status: str  # optimal, feasible or short
    seconds: float


def cover(
    matrix: Any,
    coverage: float = 1.0,
    cost: ArrayLike | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    weights: ArrayLike | None = None,
    budget: float | None = None,
    iterations: int | None = None,
    stop: Callable[[], bool] | None = None,
    progress: Callable[[Cover], None] | None = None,
) -> Cover:
    """The cheapest rows (candidates) that cover a share of the columns (targets).

    A row covers the columns where it is not zero. With `weights`, the share is of the columns'
    weight. With a `budget`, the rows that cover the most for that cost. The other arguments are as
    for `solve`.
    """
    coverage = number("coverage", coverage, 0, 1, above=True)
    if budget is not None:
        budget = number("budget", budget, 0)
        if coverage != 1:
            raise InputError("give a coverage to reach or a budget to keep, not both")
    asked = Settings(coverage=coverage, time_limit=time_limit, iterations=iterations, seed=seed)
    if time_limit is None and iterations is None:
        asked = replace(asked, time_limit=DEFAULT_SECONDS)
    with interruptible(stop) as told:
        rule = Stop(asked.time_limit, asked.iterations, told)
        rule.defer()
        spans = _spans(matrix)
        prices = _amounts("cost", cost, len(spans), "rows")
        weight = _amounts("weights", weights, spans.width, "columns")
        free, whole = np.flatnonzero(prices == 0), float(weight.sum())
        if not 0 < whole < math.inf:
            raise InputError(f"the weights must have a finite sum above 0, and it is {whole:g}")
        instance = _instance(spans, prices, weight, coverage, budget)

        search = StoredSearch(instance, asked.seed, rule)

        def result() -> Cover:
            assert search.bound is not None
            chosen = np.sort(np.r_[free, search.plan].astype(np.int64))
            total = float(prices[chosen].sum())
            share = min(float(weight[spans.rows(chosen).counts() > 0].sum()) / whole, 1.0)
            if budget is None:
                bound, is_proved = search.bound, total <= search.bound * (1 + 1e-9)
            else:
                bound = 1 - (float(instance.demand.open_weight.sum()) - search.bound) / whole
                is_proved = share >= bound - 1e-11
                bound = share if is_proved else bound
            status = "optimal" if is_proved else "feasible"
            if budget is None and share < coverage * (1 - 2e-11):
                status = "short"
            return Cover(chosen, total, share, bound, status, rule.elapsed)

        for _ in Scheduler(search, STRATEGIES).improvements():
            rule.enforce()
            if progress is not None:
                progress(result())
        return result()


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


def _amounts(name: str, given: ArrayLike | None, count: int, what: str) -> NDArray[np.float64]:
    try:
        amounts = np.ones(count) if given is None else np.array(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, one for each of the {what}") from None
    if amounts.shape != (count,):
        raise InputError(f"{name} needs one number for each of {count} {what}, not {amounts.shape}")
    if not (np.isfinite(amounts) & (amounts >= 0)).all():
        raise InputError(f"{name} holds a negative number, NaN or infinity")
    return amounts


def _instance(
    spans: Spans,
    prices: NDArray[np.float64],
    weight: NDArray[np.float64],
    coverage: float,
    budget: float | None,
) -> Instance:
    """Rows that cost nothing are taken for granted."""
    need = (spans.rows(prices == 0).counts() == 0).astype(np.int32)
    demand = Demand(weight, need, np.zeros(spans.width, bool))
    if budget is None:
        demand, is_blind = (
            replace(demand, goal=least_weight(coverage, weight, need)),
            spans.counts() == 0,
        )
        if demand.goal > demand.open_weight[~is_blind].sum():
            most, blind = (
                weight[~is_blind].sum() / weight.sum(),
                np.flatnonzero(is_blind & (weight > 0)),
            )
            raise UnreachableError(
                f"A coverage of {100 * coverage:g} % cannot be reached: at most {percent(most)} "
                f"can be covered, as {len(blind):,} columns are in no row "
                f"(the first is {blind[0]}).",
                float(most),
                blind,
            )
    else:
        demand = replace(demand, budget=budget)
    paid = np.flatnonzero((prices > 0) & (prices <= demand.budget * (1 + 1e-12)))
    return Instance.unrestricted(spans, prices, demand).only(paid)
