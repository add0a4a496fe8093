"""Other methods in phase 2, and other starts for it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from ...methods.at_random import at_random
from ..lab import Lab
from ..published import by_site
from ..sweeps.runs import Run
from ..tables import share, spread
from .trials import two_phase_plans

RIVALS = ("climb", "annealing", "ga", "pso", "search")
COUNTING = ("annealing", "ga", "pso")  # to these an iteration is the same thing: one plan tried


def race(methods: Sequence[Any] = RIVALS, lab: Lab | None = None) -> pd.DataFrame:
    """Each method from the long table's phase 1 plan, with the same time on one core."""
    lab = lab or Lab()
    return _from_phase_one(methods, lab.budget.sites, lab, time_limit=lab.budget.rival_seconds)


def equal_trials(lab: Lab | None = None) -> pd.DataFrame:
    """The same on the first site, with as many plans tried in place of as much time."""
    lab = lab or Lab()
    return _from_phase_one(COUNTING, lab.budget.sites[:1], lab, iterations=lab.budget.rival_trials)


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
    """Coverage in per cent, as median (least–most) over the seeds, with a column for each site."""
    columns = {
        f"{name}, {rows.camera_limit.iloc[0]} cameras": (
            rows.groupby(by, sort=False).coverage.agg(lambda values: spread(values, share))
        )
        for name, rows in by_site(table)
    }
    return pd.DataFrame(columns)


def against(table: pd.DataFrame, by: str, baseline: str) -> pd.DataFrame:
    """Each method or start against one of them.

    `points` is the gain in median coverage, averaged over the sites. It is `better` or `worse` on a
    site only when its range over the seeds lies wholly above or below the baseline's.
    """
    ranges = table.groupby([by, "site"], sort=False).coverage.agg(["min", "median", "max"])
    base = ranges.loc[baseline]
    rows = {
        name: {
            "points": round(100 * (own["median"] - base["median"]).mean(), 2),
            "better": int((own["min"] > base["max"]).sum()),
            "worse": int((own["max"] < base["min"]).sum()),
            "sites": len(base),
        }
        for name in table[by].unique()
        if name != baseline
        for own in [ranges.loc[name].reindex(base.index)]
    }
    return pd.DataFrame.from_dict(rows, orient="index").sort_values("points", ascending=False)


def in_words(comparison: pd.DataFrame) -> str:
    """What `against` found, as a Markdown list."""
    return "\n".join(
        f"- **{row.Index}**: {row.points:+.2f} points; better on {row.better} of {row.sites} "
        f"sites, worse on {row.worse}."
        for row in comparison.itertuples()
    )


def _from_phase_one(
    methods: Sequence[Any], sites: Sequence[str], lab: Lab, **budget: Any
) -> pd.DataFrame:
    runs, seeds = [], range(lab.budget.rival_seeds)
    for site, plan in zip(sites, two_phase_plans(sites, lab), strict=True):
        run = partial(Run.of, site, start=plan.stages[0], cameras=len(plan.cameras), cores=1)
        runs += [run(method, seed=seed, **budget) for method in methods for seed in seeds]
    return lab.run(runs)
