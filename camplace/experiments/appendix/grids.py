"""What the grid hides, and how to share the work between a coarse grid and a fine one."""

from functools import partial

import numpy as np
import pandas as pd

from ...support.words import percent
from ..lab import Lab
from ..published import by_site
from ..sweeps.runs import Run
from .trials import two_phase_plans

NO_PHASE_ONE, NO_PHASE_TWO = "none (greedy)", "none"


def resolution(lab: Lab | None = None) -> pd.DataFrame:
    """The search on ever finer grids. `hidden` is the coverage claimed, less the true one."""
    lab = lab or Lab()
    budget = lab.budget
    table = lab.run(
        [
            Run.of(site, "search", grid=cells, time_limit=budget.grid_seconds)
            for site in budget.sites
            for cells in budget.grids
        ]
    )
    cell = [lab.store.plan(key).grid.size for key in table.key]
    return table.assign(cell=cell, hidden=table.coverage - table.area_coverage)


def true_area(lab: Lab | None = None) -> pd.DataFrame:
    """The search with the true area as its goal."""
    lab = lab or Lab()
    seconds = lab.budget.area_seconds
    return lab.run([Run.of(s, "search", area=True, time_limit=seconds) for s in lab.budget.sites])


def balance(lab: Lab | None = None) -> pd.DataFrame:
    """Each coarse grid with each fine one, always with as many cameras as in the long table.

    The two extremes are there too: the BIP with no climb after it, and greedy on the fine grid in
    place of the BIP. `seconds` is for both phases.
    """
    lab = lab or Lab()
    budget, sites = lab.budget, lab.budget.balance_sites
    runs = []
    for site, plan in zip(sites, two_phase_plans(sites, lab), strict=True):
        count, seconds = len(plan.cameras), budget.coarse_seconds
        runs += [
            Run.of(site, "bip", cameras=count, grid=cells, time_limit=seconds)
            for cells in budget.coarse
        ]
        runs += [Run.of(site, "greedy", cameras=count, grid=cells) for cells in budget.fine]
    first = lab.run(runs)
    runs, before = [], []
    for row in first.itertuples():
        start = lab.store.plan(row.key)
        label = {"phase_one": str(row.grid) if row.method == "bip" else NO_PHASE_ONE}
        climb = partial(Run.of, row.site, "climb", start=start, cameras=row.camera_limit)
        for cells in budget.fine if row.method == "bip" else [row.grid]:
            runs.append(climb(grid=cells, labels=label))
            before.append(row.Index)
    second, earlier = lab.run(runs), first.loc[before].reset_index()
    second = second.assign(
        phase_two=second.grid.astype(str),
        seconds=second.seconds + earlier.seconds,
        timed=earlier.timed,
    )
    alone = first[first.method == "bip"]
    alone = alone.assign(phase_one=alone.grid.astype(str), phase_two=NO_PHASE_TWO)
    asked = ["site", "phase_one", "phase_two", "camera_limit"]
    found = ["cameras", "coverage", "area_coverage", "seconds", "timed"]
    return pd.concat([alone, second], ignore_index=True)[asked + found]


def balance_in_words(pairs: pd.DataFrame) -> str:
    """What `balance` found on each site, as a Markdown list."""
    lines = []
    for name, rows in by_site(pairs):
        greedy, alone = rows.phase_one == NO_PHASE_ONE, rows.phase_two == NO_PHASE_TWO
        both = rows[~greedy & ~alone]
        best, simple, costly = (
            part.loc[part.area_coverage.idxmax()] for part in (both, rows[greedy], rows[alone])
        )
        coarse, fine = (
            100 * np.ptp(both.groupby(phase).area_coverage.mean())
            for phase in ("phase_one", "phase_two")
        )
        lines.append(
            f"- **{name}.** The best pair is {best.phase_one} → {best.phase_two}, "
            f"with {_result(best)}. The BIP alone reaches at most {_result(costly)}, and greedy "
            f"with the climb {_result(simple)}. On average the choice of the coarse grid moves "
            f"the result by {coarse:.1f} points, and that of the fine grid by {fine:.1f}."
        )
    return "\n".join(lines)


def _result(row: pd.Series) -> str:
    return f"{percent(row.area_coverage, 1)} in {row.seconds:.1f} s"
