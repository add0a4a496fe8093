"""Both methods on grids that are shifted by part of a cell, as the authors' may have been."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from camplace.data.draw_sites import QUAY_DEPTH, quays

from ...errors import InputError, whole
from ...readers import CLOSE_SITES, load_site
from ...settings import DEFAULT_COVERAGE
from ...site import Site
from ..lab import Lab
from ..published import PAPERS_CLIMBER, published_for
from ..sweeps.runs import PaperRun
from ..tables import describe_machine
from .climbers import Climber, by_name, climbed

QUAYS = CLOSE_SITES[2:]
TIE_BREAK = 0  # of Table 3 and the notebooks
_OF_BOTH = ("cameras", "coverage", "area_coverage", "seconds")
_OF_TWO_PHASES = ["phase_one_coverage", "phase_one_targets", "phase_one_seconds", "start_coverage"]


def shifted(site: Any, shift: int) -> Site:
    """The site with its square moved east and north by up to half a coarse cell either way.

    `shift` seeds that move. The ground stays where it is, and both grids move with the square.
    """
    site = load_site(site)
    if site.coarse is None:
        raise InputError(f"{site.name} has no coarse grid of its own to be shifted by")
    west, south, east, north = site.bbox
    cell = max(east - west, north - south) / site.coarse
    dx, dy = (cell * np.random.default_rng(whole("shift", shift)).uniform(-0.5, 0.5, 2)).tolist()
    return replace(site, bbox=(west + dx, south + dy, east + dx, north + dy))


def compare(
    sites: str | Iterable[str] = CLOSE_SITES,
    shifts: int = 30,
    coverage: float = DEFAULT_COVERAGE,
    depth: float = QUAY_DEPTH,
    lab: Lab | None = None,
    *,
    tie_break: int | None = None,
    solver: str = "HIGHS",
    climb: Climber | Mapping[str, Climber] | None = None,
) -> pd.DataFrame:
    """`paper.two_phase` and `paper.direct` on the paper's grids: a row for each site and shift.

    A shift's number also seeds its climb. `depth` is that of the two sites that are quays, in
    metres. With a `tie_break`, as in `paper.bip`, only the times depend on the `solver` and its
    version. Finished runs are stored. docs/experiments.md names the columns.

    `climb` is a function with the signature of `paper.climb`, or a dict of them by name. Each gets
    rows of its own after the paper's, from the same phase 1; the column `climber` tells them apart.
    """
    from ...optima import checked  # CVXPY takes a second to import

    solver, climbers, lab, runs = checked(solver, tie_break), by_name(climb), lab or Lab(), []
    for name in [sites] if isinstance(sites, str) else sites:
        if name not in CLOSE_SITES:
            raise InputError(f"the close sites are {', '.join(CLOSE_SITES)}, not {name!r:.60}")
        site = load_site(name)
        if name in QUAYS and depth != QUAY_DEPTH:
            site = quays(load_site(published_for(name).name), depth)
        for shift in range(whole("shifts", shifts, 1, 10_000)):
            moved, labels = shifted(site, shift), {"shift": shift}
            both: dict[str, Any] = {"coverage": coverage, "grid": site.grid, "labels": labels}
            both["solver"] = solver
            runs.append(PaperRun.of(moved, "two-phase", coarse=site.coarse, seed=shift, **both))
            runs.append(PaperRun.of(moved, "bip", **both))
    seed = None if tie_break is None else int(tie_break)
    runs = [replace(run, tie_break=seed) for run in runs]
    done = lab.run(runs)
    two, bip = (done[first::2].reset_index(drop=True) for first in (0, 1))
    table = _side_by_side(two, bip, coverage, depth, describe_machine(done, solver), seed)
    tables = [table.assign(climber=PAPERS_CLIMBER)]
    for name, each in climbers.items():
        ends = climbed(runs[::2], each, lab)
        own = two.assign(**ends[list(_OF_BOTH)])
        own["seconds"] += two.phase_one_seconds
        machine = describe_machine(pd.concat([done, ends]), solver)
        tables.append(_side_by_side(own, bip, coverage, depth, machine, seed).assign(climber=name))
    return pd.concat(tables, ignore_index=True) if climbers else table


def _side_by_side(
    two: pd.DataFrame,
    bip: pd.DataFrame,
    coverage: float,
    depth: float,
    machine: str,
    seed: int | None,
) -> pd.DataFrame:
    table = two[["site", "shift", "targets", *_OF_TWO_PHASES]].assign(rate=coverage)
    table["depth"] = np.where(table.site.isin(QUAYS), depth, np.nan)
    for method, rows in (("two_phase", two), ("bip", bip)):
        table[[f"{method}_{each}" for each in _OF_BOTH]] = rows[list(_OF_BOTH)].astype(float)
    return table.assign(
        extra_cameras=table.two_phase_cameras - table.bip_cameras,
        coverage_ratio=two.coverage / bip.coverage,
        time_ratio=two.seconds / bip.seconds,
        machine=machine,
        bip_most_coverage=bip.most_coverage.astype(float),
        tie_break=np.nan if seed is None else seed,
    )


def other_assumptions(lab: Lab | None = None, *, tie_break: int | None = None) -> pd.DataFrame:
    """The rows of `compare`, on fewer shifts, for several coverage rates and depths of the quays.

    `varied` says which of the two a row belongs to. The assumed value is among those of each.
    """
    lab = lab or Lab()
    shifts = lab.budget.other_shifts
    by_rate = [
        compare(shifts=shifts, coverage=rate, lab=lab, tie_break=tie_break).assign(varied="rate")
        for rate in sorted((DEFAULT_COVERAGE, *lab.budget.other_rates))
    ]
    by_depth = [
        compare(QUAYS, shifts, depth=depth, lab=lab, tie_break=tie_break).assign(varied="depth")
        for depth in sorted((QUAY_DEPTH, *lab.budget.other_depths))
    ]
    return pd.concat(by_rate + by_depth, ignore_index=True)
