"""Other methods in phase 2, and other starts for it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...methods.at_random import at_random
from ..comparing.compare import compare
from ..comparing.measures import goal_words, measured, spread_words
from ..lab import Lab
from ..published import by_site
from ..sweeps.runs import Run
from .trials import two_phase_plans

RIVALS = ("climb", "annealing", "ga", "pso", "search")
COUNTING = ("annealing", "ga", "pso")  # to these an iteration is the same thing: one plan tried


def race(methods: Sequence[Any] = RIVALS, lab: Lab | None = None) -> pd.DataFrame:
    """Each method from the long table's phase 1 plan, with the same time on one core."""
    lab = lab or Lab()
    budget = lab.budget
    return compare(methods, _cases(lab), budget.rival_seeds, budget.rival_seconds, lab=lab).runs


def equal_trials(lab: Lab | None = None) -> pd.DataFrame:
    """The same on the first site, with as many plans tried in place of as much time."""
    lab = lab or Lab()
    budget, first = lab.budget, dict([*_cases(lab).items()][:1])
    return compare(
        COUNTING, first, budget.rival_seeds, iterations=budget.rival_trials, lab=lab
    ).runs


def starts(lab: Lab | None = None) -> pd.DataFrame:
    """The climb and annealing from four kinds of start, all with as many cameras."""
    lab = lab or Lab()
    sites, seeds = lab.budget.sites, range(lab.budget.rival_seeds)
    runs = []
    for site, plan in zip(sites, two_phase_plans(sites, lab), strict=True):
        run = partial(Run.of, site, cameras=len(plan.cameras))
        greedy = [run("greedy", grid=cells) for cells in (plan.settings.coarse, None)]
        coarse, fine, *drawn = lab.plans(greedy + [run(at_random, seed=seed) for seed in seeds])
        kinds = {"BIP, coarse": plan.stages[0], "greedy, coarse": coarse, "greedy, fine": fine}
        for seed in seeds:
            for name, start in (kinds | {"random": drawn[seed]}).items():
                given: dict[str, Any] = {"start": start, "seed": seed, "labels": {"start": name}}
                for method in ("climb", "annealing"):
                    runs.append(run(method, time_limit=lab.budget.rival_seconds, **given))
    return lab.run(runs)


def summary(table: pd.DataFrame, by: str | list[str] = "method") -> pd.DataFrame:
    """The goal's measure as median (least–most) over the seeds, with a column for each site."""
    columns = {
        heading(name, rows): rows.groupby(by, sort=False)[["is_min", "value", "loss"]].apply(
            spread_words
        )
        for name, rows in by_site(measured(table))
    }
    return pd.DataFrame(columns)


def heading(site: str, rows: pd.DataFrame) -> str:
    return f"{site}, {goal_words(rows).removeprefix('% seen by ')}"


def against(table: pd.DataFrame, by: str, baseline: str) -> pd.DataFrame:
    """Each method or start against one of them.

    `points` is the median's gain, averaged over the sites: in coverage or, for a coverage goal, in
    per cent of the cost. It is `better` or `worse` on a site only when its range over the seeds
    lies wholly above or below the baseline's. A run that fell short is the worst.
    """
    runs = measured(table)
    ranges = runs.groupby([by, "site"], sort=False).loss.agg(["min", "median", "max"])
    base, is_min = ranges.loc[baseline], runs.groupby("site").is_min.first()
    unit = base["median"].where(is_min, 1.0)
    rows = {
        name: {
            "points": round(100 * gain.where(np.isfinite(gain)).mean(), 2),
            "better": int((own["max"] < base["min"]).sum()),
            "worse": int((own["min"] > base["max"]).sum()),
            "sites": len(base),
        }
        for name in table[by].unique()
        if name != baseline
        for own in [ranges.loc[name].reindex(base.index)]
        for gain in [(base["median"] - own["median"]) / unit]
    }
    found = pd.DataFrame.from_dict(rows, orient="index").sort_values("points", ascending=False)
    found.attrs["unit"] = "% of the cost saved" if is_min.all() else "points"
    return found


def in_words(comparison: pd.DataFrame) -> str:
    """What `against` found, as a Markdown list."""
    unit = comparison.attrs.get("unit", "points")
    return "\n".join(
        f"- **{name}**: {gain}; better on {better} of {sites} sites, worse on {worse}."
        for name, points, better, worse, sites in comparison.itertuples()
        for gain in ["one of the two falls short" if np.isnan(points) else f"{points:+.2f} {unit}"]
    )


def _cases(lab: Lab) -> dict[str, dict[str, Any]]:
    """Each wide site with the long table's plan of phase 1 as its start."""
    plans = two_phase_plans(lab.budget.sites, lab)
    return {
        site: {"site": site, "start": plan.stages[0], "cameras": len(plan.cameras)}
        for site, plan in zip(lab.budget.sites, plans, strict=True)
    }
