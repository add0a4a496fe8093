"""The studies' charts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from ...pictures.chart import Chart, chart
from ...pictures.palette import INK
from ...plan import Plan
from ...support.words import percent
from ..comparing.comparison import Comparison
from ..comparing.measures import measured
from ..published import by_site, short_name
from ..reproduction.figures import (
    BLUE,
    GREEN,
    LOOKS,
    RED,
    coverage_by_move,
    logarithmic,
    ratio_panel,
)
from .grids import NO_PHASE_ONE
from .phase_two import heading
from .trials import Trial, figures


def climb(plan: Plan) -> Chart:
    """Coverage move by move, for a two-phase plan."""
    return coverage_by_move(plan.stages[1].coverage, plan.moves, plan.settings.coverage)


def anytime(found: Sequence[Trial] | pd.DataFrame) -> Chart:
    """Each method's best plan as time passes: in a sweep, or in each site's first trial."""
    if isinstance(found, pd.DataFrame):
        return Comparison(found).convergence()
    shown = list({trial.site: trial for trial in reversed(found)}.values())[::-1]

    def curve(axes: Axes, points: list[tuple[float, float]], end: float, **style: Any) -> None:
        if points:
            x, y = np.transpose([*points, (end, points[-1][1])])
            axes.step(
                x, y, where="post", marker="o", markersize=3, markevery=[0, len(x) - 1], **style
            )

    def draw(panels: Any) -> None:
        for (top, bottom), trial in zip(panels.T, shown, strict=True):
            count = len(trial.two_phase.cameras)
            for name, colour, fewest, equal in (
                ("Direct BIP", BLUE, trial.bip, trial.bip_equal),
                ("Search", GREEN, trial.search, trial.search_equal),
                ("Two-phase", RED, trial.two_phase, trial.two_phase),
            ):
                # Phase 1's plans meet the goal on their own grid, if not on this one.
                goal = 0 if fewest is trial.two_phase else trial.rate - 1e-9
                counts = [(s.seconds, 1.0 * s.cameras) for s in fewest.trace if s.coverage >= goal]
                shares = [
                    (s.seconds, 100 * s.coverage) for s in equal.trace if 0 < s.cameras <= count
                ]
                curve(top, counts, fewest.seconds, color=colour, label=name)
                curve(bottom, shares, equal.seconds, color=colour)
            if bound := max(trial.bip.bound or 0, trial.search.bound or 0):
                top.axhline(bound, color=INK, linestyle="--", linewidth=0.9, label="Proved bound")
            level = 100 * trial.two_phase.coverage
            bottom.axhline(level, color=RED, linestyle=":", linewidth=0.9, label="Two-phase result")
            top.set_title(short_name(trial.site))
            top.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True, min_n_ticks=1))
            bottom.set(title=f"with {count} cameras", xlabel="Seconds")
            bottom.sharex(top)
            logarithmic(top, "x")
        panels[0, 0].set_ylabel("Cameras (MIN)")
        panels[1, 0].set_ylabel("Coverage, % (FIX)")

    return chart("The best plan so far, as time passes", 2, len(shown), 4.9, draw)


def rates(found: Sequence[Trial]) -> Chart:
    """The ratios behind the verdicts, against the coverage rate."""
    table = figures(found)
    titles = {
        "coverage_ratio": "Coverage, own camera counts (%)",
        "equal_coverage_ratio": "Coverage, equal counts (%)",
        "equal_time_ratio": "Time to equal quality (×)",
    }

    def draw(panels: Any) -> None:
        for axes, (column, title) in zip(panels[0], titles.items(), strict=True):
            ratio_panel(axes, table, column, "rate")
            axes.set(title=title, xlabel="Coverage rate (%)")
        for name, rows in by_site(table):
            cases = rows.groupby("rate")
            upper = cases.equal_time_ratio.median()[~cases.bip_matched.all()]
            hollow = LOOKS[name] | {"linestyle": "", "markerfacecolor": "white"}
            panels[0, 2].plot(100 * upper.index, upper, **hollow)
        logarithmic(panels[0, 2], "y")

    return chart("Two-phase as a share of the direct BIP (hollow: an upper limit)", 1, 3, 3.2, draw)


def resolution(table: pd.DataFrame, area: pd.DataFrame) -> Chart:
    """Claimed and true coverage, and the cameras, as the grid gets finer."""
    sites = table.groupby("site", sort=False)

    def draw(panels: Any) -> None:
        for (top, bottom), (site, rows) in zip(panels.T, sites, strict=True):
            cells, true = rows.grid.to_numpy(int), area[area.site == site].iloc[0]
            claimed, real = 100 * rows.coverage, 100 * rows.area_coverage
            top.fill_between(cells, claimed, real, color=RED, alpha=0.12, linewidth=0)
            top.plot(cells, claimed, "s-", color=BLUE, markersize=3.5, label="Claimed by the grid")
            top.plot(cells, real, "o-", color=RED, markersize=3.5, label="True area")
            bottom.plot(cells, rows.cameras.to_numpy(int), "o-", color=INK, markersize=3.5)
            for axes in (top, bottom):
                axes.tick_params("x", labelsize=7)
                axes.tick_params(which="minor", bottom=False)
            if true.status != "short":
                bottom.axhline(true.cameras, color=GREEN, linestyle="--", label="With area=True")
            bottom.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True, min_n_ticks=1))
            top.set_title(short_name(str(site)))
            top.sharey(panels[0, 0])
            bottom.sharex(top)
            logarithmic(top, "x")
            bottom.set(xticks=cells, xlabel="Cells along a side")
        panels[0, 0].set_ylabel("Coverage (%)")
        panels[1, 0].set_ylabel("Cameras")

    return chart("What the grid claims, and what the cameras see", 2, sites.ngroups, 4.6, draw)


def balance(table: pd.DataFrame) -> Chart:
    """True coverage and time for each pair of grids."""
    sites = by_site(table)

    def draw(panels: Any) -> None:
        for axes, (name, rows) in zip(panels[0], sites, strict=True):
            ones = sorted(rows.phase_one.unique(), key=lambda each: each == NO_PHASE_ONE)
            twos = list(rows.phase_two.unique())
            shares = rows.pivot(index="phase_one", columns="phase_two", values="area_coverage")
            low, high = rows.area_coverage.quantile(0.15), rows.area_coverage.max()
            axes.imshow(shares.loc[ones, twos], cmap="YlGnBu", vmin=low, vmax=high, aspect="auto")
            for row in rows.itertuples():
                words = (
                    f"{percent(row.area_coverage, 1)}\n{row.seconds:.1f} s{' †' * bool(row.timed)}"
                )
                colour = "white" if row.area_coverage > low + 0.55 * (high - low) else INK
                place = twos.index(row.phase_two), ones.index(row.phase_one)
                axes.text(*place, words, ha="center", va="center", color=colour, size=8)
            axes.set_xticks(range(len(twos)), twos)
            axes.set_yticks(range(len(ones)), [each.replace(" ", "\n") for each in ones])
            axes.set_title(f"{name}, {rows.camera_limit.iloc[0]} cameras")
            axes.set(xlabel="Fine grid of the climb", ylabel="Coarse grid of the BIP")
            axes.grid(False)

    title = "True area coverage and time (†: the BIP stopped at its limit)"
    return chart(title, 1, len(sites), 3.9, draw)


def seeds(table: pd.DataFrame, by: str, title: str) -> Chart:
    """A dot for each seed that is not short. By anything but the method, each method has a row."""
    sites, names = by_site(measured(table)), list(table[by].unique())
    methods = [None] if by == "method" else list(table.method.unique())
    dot = {"color": BLUE, "alpha": 0.6, "markersize": 4, "label": "One seed"}
    bar = {"color": RED, "markersize": 15, "markeredgewidth": 1.6, "label": "Median"}

    def draw(panels: Any) -> None:
        for column, (site, runs) in zip(panels.T, sites, strict=True):
            scale, measure = (1, "Cost") if runs.is_min.iloc[0] else (100, "Coverage (%)")
            column[0].set_title(heading(site, runs))
            column[-1].set_xlabel(measure)
            for axes, method in zip(column, methods, strict=True):
                rows = runs if method is None else runs[runs.method == method]
                jitter = 0.3 * (rows.seed / max(rows.seed.max(), 1) - 0.5)
                axes.plot(scale * rows.value, rows[by].map(names.index) + jitter, "o", **dot)
                medians = scale * rows.groupby(by).loss.median().abs()[names]
                axes.plot(medians, range(len(names)), "|", **bar)
                first = axes in panels[:, 0]
                axes.set_yticks(range(len(names)), names if first else [""] * len(names))
                axes.set(ylim=(len(names) - 0.5, -0.5), ylabel=method if first and method else "")
                axes.xaxis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10]))
                axes.sharex(column[0])

    return chart(title, len(methods), len(sites), 1.3 + 0.32 * len(names) * len(methods), draw)
