"""The true optimum of the paper's sites, which no grid limits."""

from functools import partial

import pandas as pd

from ...readers import CLOSE_SITES
from ..lab import Lab
from ..published import published_for, short_name
from ..sweeps.runs import Run


def true_optimum(coverage: float = 0.95, lab: Lab | None = None) -> pd.DataFrame:
    """A sweep's table: the search on each site, with that share of the true area as its goal."""
    lab = lab or Lab()
    asked = {"area": True, "coverage": coverage, "time_limit": lab.budget.optimum_seconds}
    return lab.run([Run.of(site, "search", **asked) for site in CLOSE_SITES])  # type: ignore[arg-type]


def finer_grids(lab: Lab | None = None) -> pd.DataFrame:
    """A sweep's table: the search on each site, with grids so many `times` as fine as the paper's.

    The finest is tried with a finer step between `pans` too.
    """
    lab = lab or Lab()
    budget, runs = lab.budget, []
    for times, pans in [*((times, 45) for times in budget.finer), (budget.finer[-1], 5)]:
        labels = {"times": times, "pans": pans}
        run = partial(Run.of, pan_step=pans, time_limit=budget.area_seconds, labels=labels)
        runs += [run(s, "search", grid=times * int(published_for(s).fine)) for s in CLOSE_SITES]
    return lab.run(runs)


def optimum_note(optimum: pd.DataFrame) -> str:
    """The rows of `true_optimum` as a note on Table 3."""
    needs = [
        f"{short_name(row.site)} {row.bound:g}"
        + (f" to {row.cameras:g}" if row.status != "optimal" else "")
        for row in optimum[optimum.bound.notna()].itertuples()
    ]
    return (
        f"With no grid, to see {100 * optimum.coverage_goal.iloc[0]:g} % of the true area from any "
        f"positions and pans, the fewest cameras are proved to be: {', '.join(needs) or 'unknown'}."
    )
