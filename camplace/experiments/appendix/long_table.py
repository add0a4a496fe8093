"""The long table of the wide reading, where the site outgrows the solver. It is not Table 3."""

import math
from collections.abc import Sequence

import pandas as pd

from ...support.words import percent
from ..published import published, short_name
from ..reproduction import table_3
from ..tables import LACKING, Style, ratio, share, spread, times
from .trials import Trial, figures

TIMED = "†"


def table(found: Sequence[Trial], brief: bool = False) -> pd.DataFrame:
    """A column for each site, as text. `brief` keeps to what the paper itself compares."""
    sites = figures(found).groupby("site", sort=False)
    columns = {short_name(str(site)): _column(str(site), rows, brief) for site, rows in sites}
    return pd.DataFrame({name: pd.Series(cells) for name, cells in columns.items()})


def _column(site: str, rows: pd.DataFrame, brief: bool) -> dict[tuple[str, str], str]:
    paper = published().loc[site]

    def theirs(name: str, scale: float = 1) -> str:
        return LACKING if math.isnan(paper[name]) else f"{paper[name] / scale:g}"

    def ours(method: str, name: str, style: Style = "{:g}".format) -> str:
        return spread(rows[f"{method}_{name}"], style) + mark(method)

    def mark(*methods: str) -> str:
        return f" {TIMED}" if any(rows[f"{method}_timed"].any() for method in methods) else ""

    cells = {("Site", "Grids, coarse → fine"): f"{paper.coarse} → {paper.fine}"}
    for method, group in (("two_phase", "Two-phase"), ("bip", "Direct BIP"), ("search", "Search")):
        two, in_paper = method == "two_phase", method != "search"
        gaps = rows["phase_one_gap" if two else f"{method}_gap"]
        gaps = gaps.where(gaps < 1)  # a bound of no cameras proves nothing
        lines = {
            "Cameras": ours(method, "cameras"),
            "Coverage (%)": ours(method, "coverage", share),
            "Coverage, published (%)": in_paper and theirs(f"{method}_coverage_percent"),
            "True area coverage (%)": ours(method, "area_coverage", share),
            "Time (s)": ours(method, "seconds", times),
            "Time, published (s)": in_paper and theirs(f"{method}_ms", 1000),
            f"Proved gap{' of phase 1' * two} (%)": spread(gaps, _up(1), "no bound") + mark(method),
        }
        cells |= {(group, name): text for name, text in lines.items() if isinstance(text, str)}
    below = "< " * bool((rows.bip_timed & rows.time_ratio.notna()).any())
    both = mark("two_phase", "bip")
    lines = {
        "Coverage (%)": spread(rows.coverage_ratio, ratio) + both,
        "Coverage, published (%)": theirs("coverage_ratio_percent"),
        "Time (%)": below + spread(rows.time_ratio, ratio, "none: time limit") + both,
        "Time, published (%)": theirs("time_ratio_percent"),
    }
    cells |= {("Two-phase / BIP", name): str(text) for name, text in lines.items()}
    if brief:
        return cells
    both, never = mark("two_phase", "bip_equal"), not rows.bip_matched.all()
    most = rows[["bip_equal_bound", "search_equal_bound"]].min(axis=1)
    equal_cameras = {
        "BIP coverage (%)": ours("bip_equal", "coverage", share),
        "Search coverage (%)": ours("search_equal", "coverage", share),
        "Proved limit (%)": spread(most, _up(2), "no bound") + mark("bip_equal", "search_equal"),
        "Two-phase / BIP (%)": spread(rows.equal_coverage_ratio, ratio) + both,
    }
    equal_quality = {
        "Two-phase time (s)": ours("two_phase", "useful_seconds", times),
        "BIP time (s)": "> " * never + spread(rows.bip_matching_seconds, times) + both,
        "Two-phase / BIP (×)": "< " * never + spread(rows.equal_time_ratio, times) + both,
    }
    cells |= {("Equal cameras", name): text for name, text in equal_cameras.items()}
    return cells | {("Equal quality", name): text for name, text in equal_quality.items()}


def _up(decimals: int) -> Style:
    """In per cent, and rounded up as a bound must be."""
    return lambda value: percent(value, decimals, math.ceil).removesuffix(" %")


def caption(found: Sequence[Trial], brief: bool = False) -> str:
    """What a reader needs to know to read the table."""
    first, seeds = found[0], len({trial.seed for trial in found})
    over = f"Median (least–most) over {seeds} seeds" if seeds > 1 else "One seed"
    yardsticks = (
        "Equal cameras: the most coverage with as many cameras as the two-phase plan has. "
        "Equal quality: the time to that plan's coverage with so many cameras, without the time "
        "that phase 1 spent after its last plan; > and < mean that the BIP did not always get "
        "there. "
    )
    return (
        f"Reconstructed sites, and an assumed coverage rate of {100 * first.rate:g} %. {over}. "
        f"{TIMED} depends on a time limit ({first.bip.settings.time_limit:g} s on one core for "
        f"two-phase and the BIP, {first.search.settings.time_limit:g} s on up to two for the "
        f"search), so it may not repeat. A proved gap holds for its own grid's candidates. "
        f"{'' if brief else yardsticks}Measured on {first.machine}. Published figures are from "
        f"{published().source.iloc[0]}; our copy gives them for Sevit alone."
    )


def numbers(found: Sequence[Trial]) -> pd.DataFrame:
    """The table for programs: a row for each site, with shares from 0 to 1."""
    return table_3.numbers(figures(found).drop(columns="seed"))
