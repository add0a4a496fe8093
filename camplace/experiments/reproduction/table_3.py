"""Table 3 as the paper has it: a row for each site."""

import math

import pandas as pd

from ..published import by_climber, by_site, published, published_for, short_name
from ..tables import LACKING, ratio, share, spread, times

# Each column's heading, our figure and its style, and the published figure and its unit.
COLUMNS = {
    ("Two-phase", "cameras"): ("two_phase_cameras", "{:g}".format, None, 1),
    ("Two-phase", "coverage %"): ("two_phase_coverage", share, "two_phase_coverage_percent", 1),
    ("Two-phase", "time s"): ("two_phase_seconds", times, "two_phase_ms", 1000),
    ("Direct BIP", "cameras"): ("bip_cameras", "{:g}".format, None, 1),
    ("Direct BIP", "coverage %"): ("bip_coverage", share, "bip_coverage_percent", 1),
    ("Direct BIP", "time s"): ("bip_seconds", times, "bip_ms", 1000),
    ("Ratio", "coverage %"): ("coverage_ratio", ratio, "coverage_ratio_percent", 1),
    ("Ratio", "time"): ("time_ratio", times, "time_ratio_percent", 100),
}


def table(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of `compare` as text: median (least–most) over shifts, and what was published."""
    lines = {}
    for site, rows in runs.groupby("site", sort=False):
        paper, name = published_for(str(site)), short_name(str(site))
        if not math.isnan(paper.bip_ms):
            lines[f"{name}, published"] = [
                f"{paper[theirs] / unit:.2f}" if theirs else LACKING
                for _, _, theirs, unit in COLUMNS.values()
            ]
        for whose, own in by_climber(rows):
            lines[name + whose] = [spread(own[ours], style) for ours, style, *_ in COLUMNS.values()]
    return pd.DataFrame(lines, pd.MultiIndex.from_tuples(COLUMNS)).T.rename_axis("Site")


def caption(runs: pd.DataFrame) -> str:
    """What a reader needs to know to read the table."""
    climbers = by_climber(runs)
    words = f"{_method(runs)} {_ties(climbers[0][1])}".rstrip()  # all have the same direct BIP
    if any(whose for whose, _ in climbers):
        words += (
            ' A row "with" a name is not the paper\'s method: that climber starts from the same '
            "phase 1, and its time is added to phase 1's. It may itself depend on a clock."
        )
    return words


def _ties(runs: pd.DataFrame) -> str:
    """What the direct BIP's coverage could have been. Older tables lack the columns for this."""
    if "bip_most_coverage" not in runs:
        return ""
    seed, sevit = runs.tie_break.iloc[0], runs[runs.site == "sevit-islands"]
    picker = "the solver" if math.isnan(seed) else f"a rule with the seed {seed:g}, untimed,"
    most = [f"{name} {spread(rows.bip_most_coverage, share)}" for name, rows in by_site(runs)]
    words = (
        f"Many plans have the fewest cameras, and {picker} picks one. So the direct BIP's coverage "
        "could be anything from the rate up to the most that so many cameras can see: "
        f"{', '.join(most)} %."
    )
    if len(sevit):
        theirs = published_for("sevit").bip_coverage_percent
        inside = (sevit.rate <= theirs / 100) & (theirs / 100 <= sevit.bip_most_coverage)
        words += f" The published {theirs} % lies in that interval on {inside.sum()} of "
        words += f"{len(sevit)} shifts of Sevit."
    return words


def _method(runs: pd.DataFrame) -> str:
    machines = dict.fromkeys(each for words in runs.machine for each in words.split("; "))
    return (
        f"Median (least–most) over {runs['shift'].nunique()} shifts of the grid, on reconstructed "
        f"sites, with an assumed coverage rate of {100 * runs.rate.iloc[0]:g} %. Every BIP is "
        "proved optimal, and no cameras or coverage depend on a clock. A ratio is two-phase over "
        "the direct BIP, taken shift by shift. Our times are CPU seconds of the whole method, "
        f"visibility included, on {'; '.join(machines)}. Published figures are from "
        f"{published().source.iloc[0]}, with CPLEX on a Core i5-3337U; our copy gives them for "
        "Sevit alone."
    )


def numbers(runs: pd.DataFrame) -> pd.DataFrame:
    """The table for programs: each site's medians and ranges, with shares from 0 to 1."""
    sites = runs.groupby(["site", "rate"], sort=False)
    measured = runs.select_dtypes("number").columns.drop("rate")
    result = sites[list(measured)].agg(["median", "min", "max"])
    result.columns = [name if how == "median" else f"{name}_{how}" for name, how in result.columns]
    result.insert(0, "seeds", sites.size())
    # One run that met its time limit marks the site; any other flag must hold for every run.
    flags = {name: "any" if name.endswith("_timed") else "all" for name in runs.select_dtypes(bool)}
    result = result.join(sites.agg(flags)).reset_index()
    theirs = result.site.apply(published_for).filter(regex="_(percent|ms)$")
    return result.join(theirs.add_prefix("published_"))
