"""A comparison's two figures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from ...pictures.chart import Chart, chart
from ...pictures.palette import INK, MUTED
from ...support.words import printable
from ..reproduction.figures import BLUE, GREEN, ORANGE, RED, logarithmic
from .measures import goal_words

COLOURS = (BLUE, RED, GREEN, ORANGE, "#cc79a7", "#56b4e9", INK)
DASHES = ("-", "--", "-.", (0, (1, 1)))
COLUMNS, MOST_PANELS, EARLIEST = 3, 30, 1e-3  # the last in seconds


def convergence(runs: pd.DataFrame, histories: Sequence[Any], references: pd.DataFrame) -> Chart:
    cases, looks = list(runs.groupby("case", sort=False))[:MOST_PANELS], _looks(runs)
    columns = 2 if len(cases) == 4 else min(len(cases), COLUMNS)
    rows = math.ceil(len(cases) / columns)

    def draw(panels: Any) -> None:
        for axes in panels.flat[len(cases) :]:
            axes.set_visible(False)
        for axes, (case, own) in zip(panels.flat, cases, strict=False):
            scale = 1 if own.is_min.iloc[0] else -100
            for method, seeds in own.groupby("method", sort=False):
                found = [histories[number] for number in seeds.index]
                _band(axes, found, own.seconds.max(), scale, looks[method])
            known = references.loc[case]  # type: ignore[index]
            for value, label, dashes in (
                (known.best, "Best known", ":"),
                (known.bound, "Bound", "--"),
            ):
                if np.isfinite(value):
                    axes.axhline(abs(scale) * value, color=MUTED, lw=0.9, ls=dashes, label=label)
            if not np.isfinite(own.loss).any():
                axes.text(0.5, 0.5, "No run met the goal", ha="center", transform=axes.transAxes)
                axes.set_xlim(EARLIEST, 1)  # an empty axis cannot be made logarithmic
            elif scale == 1 and (own.value.dropna() % 1 == 0).all():
                axes.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True, min_n_ticks=1))
            axes.set(title=printable(str(case), 36), xlabel="Seconds", ylabel=goal_words(own))
            logarithmic(axes, "x")
            if np.ptp(np.log10(axes.get_xlim())) < 2.5:  # or it would have a single tick
                axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))

    title = "The best plan so far: the median over the seeds, and their range"
    title += f" (the first {MOST_PANELS} cases)" * (runs.case.nunique() > MOST_PANELS)
    return chart(title, rows, columns, 0.9 + 2.3 * rows, draw)


def profile(runs: pd.DataFrame) -> Chart:
    """After Dolan and Moré (2002), for the quality of the plans."""
    gaps, looks = 100 * runs.gap, _looks(runs)
    widest = 1.1 * max(gaps[np.isfinite(gaps)].to_numpy().max(initial=0.0), 1.0)

    def draw(panels: Any) -> None:
        axes = panels[0, 0]
        for method, own in gaps.groupby(runs.method, sort=False):
            at = np.unique(np.r_[0, own[np.isfinite(own)], widest])
            within = 100 * np.searchsorted(np.sort(own), at, "right") / len(own)
            axes.step(at, within, where="post", clip_on=False, **looks[method])
        if widest > 100:  # or one poor method would squeeze all the others together
            axes.set_xscale("symlog", linthresh=10)
            axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlim=(0, widest), ylim=(0, 100), xlabel="Gap to the best known plan (%)")
        axes.set(ylabel="Runs within that gap (%)")

    return chart("Performance profile over all cases: higher is better", 1, 1, 3.6, draw)


def _band(axes: Axes, histories: list[Any], end: float, scale: float, look: dict[str, Any]) -> None:
    """A seed with no plan yet counts as the worst, so the line starts once most have one."""
    times = np.unique(
        np.concatenate([[0.0 if np.isnan(end) else end], *(at for at, _ in histories)])
    )
    losses = np.array(
        [np.r_[np.inf, loss][np.searchsorted(at, times, "right")] for at, loss in histories]
    )
    middle, low = np.median(losses, axis=0), losses.min(axis=0)
    high = np.where(np.isfinite(losses), losses, low).max(axis=0)
    middle, low, high = (np.where(np.isinf(e), np.nan, scale * e) for e in (middle, low, high))
    times = times.clip(min=EARLIEST)
    axes.fill_between(times, low, high, step="post", color=look["color"], alpha=0.15, lw=0)
    first = np.flatnonzero(~np.isnan(middle))[:1].tolist()
    axes.step(times, middle, where="post", marker="o", markersize=3, markevery=first, **look)


def _looks(runs: pd.DataFrame) -> dict[Any, dict[str, Any]]:
    # Lines that lie on each other show through the dashes. A label must not start with "_".
    return {
        name: {
            "color": COLOURS[number % len(COLOURS)],
            "linestyle": DASHES[number % len(DASHES)],
            "label": f" {printable(str(name), 32)}",
        }
        for number, name in enumerate(runs.method.unique())
    }
