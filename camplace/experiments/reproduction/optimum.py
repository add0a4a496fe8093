"""The true optimum of the paper's sites, which no grid limits."""

import pandas as pd

from ...readers import CLOSE_SITES
from ..lab import Lab
from ..published import short_name
from ..sweeps.runs import Run


def true_optimum(coverage: float = 0.95, lab: Lab | None = None) -> pd.DataFrame:
    """A sweep's table: the search on each site, with that share of the true area as its goal."""
    lab = lab or Lab()
    asked = {"area": True, "coverage": coverage, "time_limit": lab.budget.optimum_seconds}
    return lab.run([Run.of(site, "search", **asked) for site in CLOSE_SITES])  # type: ignore[arg-type]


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
