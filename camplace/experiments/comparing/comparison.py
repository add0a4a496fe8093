"""The outcome of `compare`."""

import math
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...solving import evaluate
from ...support.words import counted
from ..shipped import ShippedFirst
from ..store import Store
from ..sweeps.runs import Run
from . import matrix_runs, rank_tests
from .measures import DIGITS, history, measured
from .suites import Known

if TYPE_CHECKING:
    from ...pictures.chart import Chart

OVERRUN = 1.2, 0.2  # a run overran if it took so many times its limit, and so many seconds more


class Comparison:
    """Methods side by side. A notebook shows its tables and figures, and `save` writes them.

    `runs`, `table`, `pairs` and `by_case` are [pandas tables](comparing.md#the-tables).
    `Comparison(table)` makes one from the table of any sweep.
    """

    def __init__(
        self,
        runs: pd.DataFrame,
        store: Store | None = None,
        cases: Mapping[str, tuple[Run, Known | None]] | None = None,
    ) -> None:
        self._store, self._cases = store or ShippedFirst(runs.attrs.get("store")), cases or {}
        self._runs = runs = measured(runs.reset_index(drop=True))
        self._histories = [history(run, self._stored(run.key)) for run in runs.itertuples()]
        runs["seconds_to_best"] = [at[-1] if len(at) else np.nan for at, _ in self._histories]
        self.runs = runs.drop(columns=["is_min", "loss"])

    @cached_property
    def references(self) -> pd.DataFrame:
        """For each case, the best value and the best proved bound, here or known before."""
        rows = {}
        for case, runs in self._runs.groupby("case", sort=False):
            known, sign = self._known(case), 1 if runs.is_min.iloc[0] else -1
            is_proved = ~runs.get("is_bound_claimed", runs.is_min & False).fillna(False)
            bests = [(sign * known.best, known.best_by)] if known else []
            bounds = [(sign * known.bound, known.bound_by)] if known else []
            bests += [(run.loss, f"{run.method}, here") for run in runs.itertuples()]
            proved = runs[is_proved.astype(bool) & runs.bound.notna()]
            bounds += [(sign * run.bound, f"{run.method}, here") for run in proved.itertuples()]
            best = min(bests, key=lambda each: each[0])
            bound = max(bounds, key=lambda each: each[0], default=(math.nan, ""))
            best = (math.nan, "") if math.isinf(best[0]) else best
            rows[case] = Known(sign * best[0], sign * bound[0], best[1], bound[1])
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="case"))

    @cached_property
    def _gaps(self) -> pd.Series:
        """Of each run to its case's best value, as a share of that. A short run's is endless."""
        best = self._runs.case.map(self.references.best).astype(float)
        return _gap(self._runs.value, best).fillna(np.inf)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case and method. In a median, a short run counts as the worst."""
        runs = self._runs.assign(gap_to_best=self._gaps)
        bound = runs.case.map(self.references.bound).astype(float)
        runs["gap_to_bound"] = _gap(bound, runs.value).fillna(np.inf).mask(bound.isna())
        runs["tried"] = runs.get("tried", pd.Series(np.nan, runs.index)).astype(float)
        table = runs.groupby(["case", "method"], sort=False).agg(
            runs=("loss", "size"),
            median=("loss", lambda losses: abs(losses.median())),
            least=("value", "min"),
            most=("value", "max"),
            gap_to_best=("gap_to_best", "median"),
            gap_to_bound=("gap_to_bound", "median"),
            short=("status", lambda status: (status == "short").sum()),
            failed=("status", lambda status: (status == "failed").sum()),
            seconds_to_best=("seconds_to_best", "median"),
            tried=("tried", "median"),
        )
        return table.replace(np.inf, np.nan).reset_index()

    @cached_property
    def by_case(self) -> pd.DataFrame:
        """For each case and ordered pair of methods: wins, ties, losses and a test over seeds."""
        return rank_tests.by_case(self._runs)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """For each ordered pair of methods: wins, ties, losses and a test over the cases."""
        return rank_tests.over_cases(self.by_case)

    @cached_property
    def records(self) -> list[str]:
        """Each result that beats a suite's best known value, once it has been counted again."""
        found = []
        for case, runs in self._runs.groupby("case", sort=False):
            run = runs.loc[runs.loss.idxmin()]
            if (known := self._known(case)) and run.loss < known.best:
                verdict = (
                    "A recount confirms it" if self._holds(case, run) else "A recount denies it"
                )
                found.append(
                    f"New best for {case}: {run.value:g} by {run.method}, seed {run.seed}, where "
                    f"{known.best:g} was known ({known.best_by}). {verdict}. Its key in the store "
                    f"is {run.key}."
                )
        return found

    @cached_property
    def notes(self) -> list[str]:
        """New records, and what a reader of the tables could otherwise miss."""
        return [*self.records, *self._caveats()]

    def convergence(self) -> "Chart":
        """For each case, each method's best plan as time passes, with its range over the seeds."""
        from .charts import convergence

        return convergence(self._runs, self._histories, self.references)

    def profile(self) -> "Chart":
        """The share of each method's runs, over all cases, that came within a gap of the best."""
        from .charts import profile

        return profile(self._runs.assign(gap=self._gaps))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the report (.html), the tables (.md, .tex, .csv) or the figures (.pdf)."""
        return self._report.save(path)

    def __repr__(self) -> str:
        return self._report.text()

    def _repr_html_(self) -> str:
        return self._report.fragment()

    @cached_property
    def _report(self) -> Any:
        from .report import Report

        return Report(self, self._runs)

    def _known(self, case: Any) -> Known | None:
        return self._cases[case][1] if case in self._cases else None

    def _stored(self, key: str) -> dict[str, Any] | None:
        return (self._store.get(key) or {}).get("plan")

    def _holds(self, case: Any, run: pd.Series) -> bool:
        asked = self._cases[case][0]
        if isinstance(asked, matrix_runs.MatrixRun):
            rows = (self._stored(run.key) or {})["cameras"]
            return matrix_runs.recount(asked.site.name, rows) == 1 and len(rows) == run.value
        again = evaluate(asked.site, self._store.plan(run.key))
        return again.status != "short" and math.isclose(again.cost, run.value)

    def _caveats(self) -> Iterator[str]:
        runs, methods = self._runs, self._runs.groupby("method", sort=False)
        cases, pairs = runs.case.nunique(), len(self.pairs) // 2
        if (self.pairs.verdict == "too few cases to tell").any():
            yield (
                f"Too few cases to tell which method is better in general: with "
                f"{counted(pairs, 'pair')} of methods that takes at least "
                f"{rank_tests.cases_needed(pairs)}, not {cases}. More seeds cannot make up for it."
            )
        if (self.by_case.verdict == "too few seeds to tell").any():
            yield "Too few seeds to tell which method is better on a single case."
        for name, own in methods:
            if len(failed := own[own.status == "failed"]):
                how = f"On {failed.case.iloc[0]}: {failed.error.iloc[0]}".rstrip(".")
                yield f"{name} failed {counted(len(failed), 'time')}. {how}."
            if late := int((own.seconds > OVERRUN[0] * own.time_limit + OVERRUN[1]).sum()):
                yield f"{name} ran well over its time limit in {counted(late, 'run')}, which count."
            if own.get("is_bound_claimed", pd.Series([False])).fillna(False).any():
                yield f"The bounds of {name} are its own claims, and are not used."


def _gap(value: pd.Series, reference: pd.Series) -> pd.Series:
    apart = (value - reference).abs().round(DIGITS)
    return (apart / reference).mask(apart == 0, 0.0)
