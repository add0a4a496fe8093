"""The paper's figures from our runs, and where its published numbers lie among ours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import ticker

from ...errors import InputError
from ...pictures import plan_layers, plan_scene, site_scene, still
from ...pictures.chart import Chart, chart
from ...pictures.palette import INK, MUTED
from ...pictures.scenes import STAGES, close_ups
from ...pictures.stills import Still
from ...plan import Plan
from ...readers import load_site
from ...solving import evaluate
from ..published import by_climber, by_site, published_for, short_name
from .judgement import ABOUT_98, ABOUT_HALF

if TYPE_CHECKING:
    from ...paper import Result

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
LOOKS = {
    "Sevit": {"color": BLUE, "marker": "o"},
    "Gangjeong": {"color": RED, "marker": "s"},
    "Incheon": {"color": GREEN, "marker": "D"},
    "Busan": {"color": ORANGE, "marker": "^"},
}
LABELS = {
    "targets": "Targets on the fine grid",
    "phase_one_targets": "Targets on the coarse grid",
    "phase_one_coverage": "Phase 1, on the coarse grid (%)",
    "start_coverage": "Start of phase 2 (%)",
    "two_phase_coverage": "Two-phase coverage (%)",
    "bip_coverage": "Direct BIP's coverage (%)",
    "two_phase_area_coverage": "Two-phase, true area (%)",
    "bip_area_coverage": "Direct BIP, true area (%)",
    "coverage_ratio": "Coverage ratio (%)",
    "two_phase_cameras": "Two-phase cameras",
    "bip_cameras": "Direct BIP's cameras",
    "extra_cameras": "Extra cameras of two phases",
    "two_phase_seconds": "Two-phase time (CPU s)",
    "bip_seconds": "Direct BIP's time (CPU s)",
    "time_ratio": "Time ratio",
}


def site_and_grids(name: str) -> Still:
    """As the paper's Figures 4, 7, 9 and 11."""
    site = load_site(name)
    grids = {f"(a) {published_for(name).title}": None, "(b) Coarse grid": site.coarse}
    grids["(c) Fine grid"] = site.grid
    return still([replace(site_scene(site, cells), title=title) for title, cells in grids.items()])


def four_plans(site: Any, two_phase: Result, direct: Result | None = None) -> Still:
    """The paper's pictures (a) to (d), from results of `paper.two_phase` and `paper.direct`."""
    results = zip(STAGES, (*two_phase.stages, two_phase, direct), strict=True)
    return still(close_ups({title: _plan(site, each) for title, each in results if each}))


def trails(site: Any, climb: Result) -> Still:
    """The end of a climb, from `paper.climb` or `paper.two_phase`, with each camera's trail."""
    ways = plan_layers.trails(_start(climb).cameras, climb.moves)
    return still(close_ups({"After the climb": _plan(site, climb)}, ways), 6.5)


def climb_chart(climb: Result, rate: float | None = None) -> Chart:
    """The coverage after each move of a climb, and the coverage `rate` that is the goal."""
    start = _start(climb).coverage
    if not climb.moves and climb.coverage != start:
        raise InputError("this climber kept no moves that lead from its start to its end")
    return coverage_by_move(start, climb.moves, rate)


def coverage_by_move(start: float, moves: Sequence[Any], goal: float | None) -> Chart:
    def draw(panels: Any) -> None:
        axes, shares = panels[0, 0], 100 * np.array([start, *(move.coverage for move in moves)])
        axes.step(range(len(shares)), shares, where="post", color=BLUE, lw=2, label="Coverage")
        for turn in np.flatnonzero(np.diff([move.sweep for move in moves])):
            axes.axvline(turn + 1.5, color=MUTED, linewidth=0.6, label="A new sweep begins")
        if goal:
            axes.axhline(100 * goal, color=INK, linestyle=":", label="Goal")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        axes.set(xlabel="Move", ylabel="Coverage of the fine grid (%)")

    return chart("The climb, move by move", 1, 1, 2.9, draw)


def _plan(site: Any, result: Result) -> Plan:
    return evaluate(site, result.cameras, grid=result.cells)


def _start(climb: Result) -> Result:
    if not getattr(climb, "stages", ()):
        raise InputError("this is no climb with a start: give a result of paper.two_phase")
    return climb.stages[-1]


def finest_plan(plan: Plan) -> Still:
    """As the paper's Figure 6."""
    return still(plan_scene(plan, f"Phase 2 on {plan.grid.cells} × {plan.grid.cells} cells"), 5.4)


def shifts_chart(runs: pd.DataFrame, *columns: str) -> Chart:
    """For one site's rows of `compare`: how each of these columns is spread over the shifts."""

    shares = all("%" in LABELS[each] for each in columns)  # these are there to be compared
    bins = np.histogram_bin_edges(100 * runs[list(columns)], 24) if shares else 12

    def draw(panels: Any) -> None:
        for axes, column in zip(panels.flat, columns, strict=True):
            _histogram(axes, runs, column, bins)
            if shares:
                axes.sharex(panels[0, 0])
                axes.axvline(100 * runs.rate.iloc[0], color=RED, linestyle=":", label="The goal")
        panels[0, 0].set_ylabel("Shifts")

    title = f"{short_name(runs.site.iloc[0])}, over {runs['shift'].nunique()} shifts of the grid"
    return chart(title, 1, len(columns), 2.7, draw)


def published_chart(runs: pd.DataFrame) -> Chart:
    """Where each of the figures published for Sevit lies among our shifts."""
    rows, paper = runs[runs.site == "sevit-islands"], published_for("sevit")
    theirs = {
        "two_phase_coverage": paper.two_phase_coverage_percent,
        "bip_coverage": paper.bip_coverage_percent,
        "coverage_ratio": paper.coverage_ratio_percent,
        "time_ratio": paper.time_ratio_percent / 100,
    }

    def draw(panels: Any) -> None:
        for axes, (column, value) in zip(panels.flat, theirs.items(), strict=True):
            ours = _histogram(axes, rows, column)
            below = (ours < value).sum()
            axes.axvline(value, color=RED, linewidth=2, label="Published")
            axes.set_title(f"Published: {value:.2f}, with {below} of {len(ours)} shifts below it")
            axes.set_ylabel("Shifts")
        if "bip_most_coverage" in rows and len(rows):
            span = 100 * rows.rate.iloc[0], 100 * rows.bip_most_coverage.median()
            words = "What the BIP's optimal plans span (median shift)"
            panels[0, 1].axvspan(*span, color=INK, alpha=0.1, linewidth=0, label=words)

    return chart("Sevit: the published figures among ours", 2, 2, 5, draw)


def assumptions_chart(runs: pd.DataFrame) -> Chart:
    """The two ratios against the assumed rate and depth, from the rows of `other_assumptions`."""
    across = {"rate": "Assumed coverage rate (%)", "depth": "Assumed depth of quays (m)"}

    def draw(panels: Any) -> None:
        for line, column in zip(panels, ("coverage_ratio", "time_ratio"), strict=True):
            for axes, (varied, label) in zip(line, across.items(), strict=True):
                ratio_panel(axes, runs[runs.varied == varied], column, varied)
                axes.set(xlabel=label, ylabel=LABELS[column])
            line[1].sharey(line[0])
        logarithmic(panels[1, 0], "y")
        panels[1, 0].set_yticks([0.2, 0.5, 1, 2, 5])

    return chart("Two-phase over the direct BIP: medians over the shifts", 2, 2, 5.2, draw)


def ratio_panel(axes: Any, runs: pd.DataFrame, column: str, assumed: str) -> None:
    """Each site's median of a ratio against an assumed value, and what the claim asks of it."""
    unit = 100 if assumed == "rate" else 1
    scale, threshold = (100, ABOUT_98) if "coverage" in column else (1, ABOUT_HALF)
    for name, rows in by_site(runs):
        medians = rows.groupby(assumed)[column].median()
        axes.plot(unit * medians.index, scale * medians, label=name, **LOOKS[name])
    axes.axhline(scale * threshold, color=INK, linestyle=":", label="The claim's threshold")
    axes.set_xticks(unit * runs[assumed].unique())


def logarithmic(axes: Any, which: str) -> None:
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def _histogram(axes: Any, runs: pd.DataFrame, column: str, bins: Any = 12) -> pd.Series:
    """Each climber has a colour of its own. The values of the first, the paper's, are returned."""
    scale = 100 if "%" in LABELS[column] else 1
    values, climbers = scale * runs[column], by_climber(runs) or [("", runs)]
    if column.endswith(("cameras", "targets")):
        step = np.ptp(values) // 15 + 1
        bins = np.arange(values.min() - 0.5, values.max() + step, step)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, min_n_ticks=1))
    bins = np.histogram_bin_edges(values, bins)
    for (whose, rows), colour in zip(climbers, cycle((BLUE, GREEN, RED, MUTED))):
        axes.hist(scale * rows[column], bins, color=colour, alpha=0.55, edgecolor="white")
        line = {"color": colour if whose else INK, "label": f"Our median{whose}"}
        axes.axvline(scale * rows[column].median(), linestyle="--", **line)
    axes.yaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
    axes.set_xlabel(LABELS[column])
    return scale * climbers[0][1][column]
