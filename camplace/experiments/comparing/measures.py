"""Runs in their goal's own measure: the cost for a coverage, and the coverage for a budget."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...result import meets
from ...settings import SETTINGS
from ...support.words import amount, counted, percent
from ..sweeps.runs import RENAMED

DIGITS = 9  # values that agree to so many places are equal


def measured(runs: pd.DataFrame) -> pd.DataFrame:
    """A sweep's table with `case`, `is_min`, `value` and `loss`.

    A run that fell short or failed has no value, and an endless loss. A lower loss is better.
    """
    is_min, is_area = _given(runs, "coverage_goal"), _column(runs, "area").eq(True).fillna(False)
    share = _column(runs, "coverage").mask(is_area, _column(runs, "area_coverage"))
    value = share.mask(is_min, _column(runs, "cost")).astype(float).round(DIGITS)
    value = value.mask(_column(runs, "status").isin(["short", "failed"]))
    loss = value.where(is_min, -value).fillna(np.inf)
    case = runs["case"] if "case" in runs else _cases(runs)
    return runs.assign(case=case, is_min=is_min, value=value, loss=loss)


def value_words(value: float, is_min: bool) -> str:
    if not np.isfinite(value):
        return "short"
    return amount(value) if is_min else percent(abs(value))


def spread_words(runs: pd.DataFrame) -> str:
    """The median, in which a short run is the worst, and the range of the others."""
    is_min = bool(runs.is_min.iloc[0])
    middle, low, high = (
        value_words(each, is_min).removesuffix(" %")
        for each in (runs.loss.median(), runs.value.min(), runs.value.max())
    )
    return middle if low == high == middle else f"{middle} ({low}{f'–{high}' * (low != high)})"


def goal_words(runs: pd.DataFrame) -> str:
    """What the runs of one case were asked for."""
    first = runs.iloc[0]

    def shown(name: str, words: Any) -> str:
        return first[name] if isinstance(first[name], str) else words(first[name])

    if first.is_min:
        unit = "cameras" if (runs.cost == runs.cameras).dropna().all() else "cost"
        return f"{unit} for {shown('coverage_goal', lambda share: f'{100 * share:g} %')}"
    if _given(runs, "camera_limit").iloc[0]:
        return f"% seen by {shown('camera_limit', lambda count: counted(count, 'camera'))}"
    return f"% seen for {shown('budget', amount)}" if "budget" in runs else "% seen"


def history(run: Any, plan: Mapping[str, Any] | None) -> tuple[np.ndarray, np.ndarray]:
    """When a run's loss fell, and to what. No plan counts that is short, or was given up."""
    if not np.isfinite(run.loss):
        return np.empty(0), np.empty(0)
    points = []
    for step in (plan or {}).get("trace", ()):
        is_short = step.get("is_short")
        if is_short is None:
            is_short = run.is_min and not meets(step["coverage"], run.coverage_goal)
        loss = round(step["cost"] if run.is_min else -step["coverage"], DIGITS)
        if not is_short and loss >= run.loss:
            points.append((step["seconds"], loss))
    seconds, losses = np.transpose([*points, (run.seconds, run.loss)])
    is_better = losses < np.r_[np.inf, np.minimum.accumulate(losses)[:-1]]
    return seconds[is_better], losses[is_better]


def _cases(runs: pd.DataFrame) -> pd.Series:
    """The site, and each setting that the sweep varied."""
    names = runs.site.astype(str)
    same = [runs[each] for each in ("site", "method") if each in runs]
    for name in (RENAMED.get(each, each) for each in ("start", *SETTINGS)):
        is_input = name in runs and name not in ("method", "seed", "iterations")
        if is_input and runs[name].groupby(same).nunique().gt(1).any():
            names += f", {name} " + runs[name].astype(str)
    return names


def _column(runs: pd.DataFrame, name: str) -> pd.Series:
    return runs[name] if name in runs else pd.Series(np.nan, runs.index)


def _given(runs: pd.DataFrame, name: str) -> pd.Series:
    return _column(runs, name).notna()
