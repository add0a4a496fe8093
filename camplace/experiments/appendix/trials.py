"""The paper's two methods on the wide reading, by the engine and with time limits."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...errors import InputError
from ...plan import Plan
from ...readers import WIDE_SITES, load_site
from ...settings import DEFAULT_COVERAGE
from ..lab import Lab
from ..published import published as published  # released here, as is short_name
from ..published import published_for
from ..published import short_name as short_name
from ..sweeps.runs import Run, is_timed
from ..tables import describe_machine


@dataclass(frozen=True, repr=False)
class Trial:
    """One site, coverage rate and seed, solved in every way that is compared."""

    site: str
    rate: float
    seed: int
    two_phase: Plan
    bip: Plan
    search: Plan
    # The most coverage with as many cameras as the two-phase plan has (FIX).
    bip_equal: Plan
    search_equal: Plan
    search_coarse: Plan  # phase 1's own problem, as a check on phase 1
    machine: str

    def __repr__(self) -> str:
        return f"<Trial: {self.site}, rate {self.rate:g}, seed {self.seed}>"

    def figures(self) -> dict[str, Any]:
        """The trial in numbers. docs/experiments.md names each."""
        two, one = self.two_phase, self.two_phase.stages[0]
        row: dict[str, Any] = {"site": self.site, "rate": self.rate, "seed": self.seed}
        for name in ("two_phase", "bip", "search", "bip_equal", "search_equal"):
            plan = getattr(self, name)
            row[f"{name}_cameras"] = len(plan.cameras)
            for field in ("coverage", "area_coverage", "seconds", "bound", "gap"):
                row[f"{name}_{field}"] = _number(getattr(plan, field))
            row[f"{name}_timed"] = is_timed(plan)
        matched = seconds_to_reach(self.bip_equal, two.coverage)
        useful = useful_seconds(two)
        return row | {
            "phase_one_gap": _number(one.gap),
            "phase_one_search_cameras": len(self.search_coarse.cameras),
            "phase_one_result": self.phase_one_result,
            "coverage_ratio": two.coverage / self.bip.coverage,
            "equal_coverage_ratio": two.coverage / self.bip_equal.coverage,
            # Stopped by the limit, a solver's time is the limit. If only the BIP is, the true
            # ratio is below this one; if the two-phase algorithm is, there is no ratio.
            "time_ratio": math.nan if is_timed(two) else two.seconds / self.bip.seconds,
            "two_phase_useful_seconds": useful,
            "bip_matched": matched is not None,
            "bip_matching_seconds": matched or self.bip_equal.seconds,
            "equal_time_ratio": useful / (matched or self.bip_equal.seconds),
        }

    @property
    def phase_one_result(self) -> str:
        """Whether phase 1's plan is proved optimal, beaten by the search's, or still open."""
        one, check = self.two_phase.stages[0], self.search_coarse
        if check.status != "short" and check.cost < one.cost:
            return "beaten"
        proved = one.status != "short" and one.cost <= max(one.bound or 0, check.bound or 0)
        return "proved" if proved else "open"


def seconds_to_reach(plan: Plan, coverage: float) -> float | None:
    """When a solve first had so much coverage, if it ever did."""
    return next((step.seconds for step in plan.trace if step.coverage >= coverage - 1e-12), None)


def useful_seconds(two_phase: Plan) -> float:
    """The time that a two-phase plan took, less what phase 1 spent after finding its last plan."""
    switch = two_phase.stages[0].seconds
    found = max((step.seconds for step in two_phase.trace if step.seconds <= switch), default=0.0)
    later = (step for step in two_phase.trace if step.seconds > switch)
    done = next((s.seconds for s in later if s.coverage >= two_phase.coverage - 1e-12), switch)
    return found + done - switch


def trials(sites: str | Iterable[str] = WIDE_SITES, lab: Lab | None = None) -> list[Trial]:
    """The experiment at the assumed coverage rate, for each site and seed."""
    lab, sites = lab or Lab(), [sites] if isinstance(sites, str) else list(sites)
    seeds = range(lab.budget.seeds)
    return _trials([(site, DEFAULT_COVERAGE, seed) for site in sites for seed in seeds], lab)


def trials_by_rate(lab: Lab | None = None) -> list[Trial]:
    """The experiment at the assumed rate, and with one seed at each of the others."""
    lab = lab or Lab()
    cases = [(site, rate, 0) for site in lab.budget.sites for rate in lab.budget.other_rates]
    return trials(lab.budget.sites, lab) + _trials(cases, lab)


def two_phase_plans(sites: Iterable[str], lab: Lab) -> list[Plan]:
    """Each site's first two-phase plan in the long table, which other studies start from."""
    return lab.plans([_run(site, "two-phase", lab, coverage=DEFAULT_COVERAGE) for site in sites])


def finest(trial: Trial, lab: Lab | None = None) -> Plan:
    """Phase 2 again on the site's finest grid, from the start of picture (b)."""
    if math.isnan(cells := published_for(trial.site).finest):
        raise InputError(f"the paper has no run on a finer grid for {trial.site}")
    start = trial.two_phase.stages[1]
    run = Run.of(trial.site, "climb", start=start, grid=cells, coverage=trial.rate, seed=trial.seed)
    return (lab or Lab()).plans([run])[0]


def figures(found: Iterable[Trial]) -> pd.DataFrame:
    """The trials as a table of numbers, with a row for each."""
    return pd.DataFrame(trial.figures() for trial in found)


def _trials(cases: Sequence[tuple[str, float, int]], lab: Lab) -> list[Trial]:
    for site, _, _ in cases:
        if site not in WIDE_SITES:
            raise InputError(f"the wide sites are {', '.join(WIDE_SITES)}, not {site!r:.60}")
    if not cases:
        return []
    # The yardsticks take seed 0, so that trials with equal camera counts share them.
    runs = []
    for site, rate, seed in cases:
        for method in ("two-phase", "bip", "search"):
            runs.append(_run(site, method, lab, coverage=rate, seed=seed))
        runs.append(_run(site, "search", lab, coverage=rate, grid=load_site(site).coarse))
    table = lab.run(runs)
    plans = [lab.store.plan(key) for key in table.key]
    equal = lab.plans(
        [
            _run(site, method, lab, cameras=len(two_phase.cameras))
            for (site, _, _), two_phase in zip(cases, plans[::4], strict=True)
            for method in ("bip", "search")
        ]
    )
    machine = describe_machine(table)
    found = []
    for number, (site, rate, seed) in enumerate(cases):
        two, bip, search, coarse = plans[4 * number : 4 * number + 4]
        bip_equal, search_equal = equal[2 * number : 2 * number + 2]
        found.append(
            Trial(site, rate, seed, two, bip, search, bip_equal, search_equal, coarse, machine)
        )
    return found


def _run(site: str, method: str, lab: Lab, **settings: Any) -> Run:
    seconds = lab.budget.search_seconds if method == "search" else lab.budget.bip_seconds
    return Run.of(site, method, time_limit=seconds, **settings)


def _number(value: float | None) -> float:
    return math.nan if value is None else value
