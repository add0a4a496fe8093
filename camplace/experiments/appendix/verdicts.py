"""The paper's claims on the wide reading. A solver that runs out of time decides nothing."""

from collections.abc import Sequence

import pandas as pd

from ..reproduction.judgement import ABOUT_98, ABOUT_HALF, HOLDS, Claim, Finding, changed_outcomes
from ..tables import ratio, times
from .trials import Trial, figures

FAILS, OPEN = "fails", "undecided"


def _coverage(ratios: pd.Series, timed: pd.Series) -> Finding:
    outcome = OPEN if timed.any() else HOLDS if ratios.median() >= ABOUT_98 else FAILS
    return outcome, f"{ratio(ratios.median())} %"


def _whole_time(rows: pd.DataFrame) -> Finding:
    if rows.time_ratio.isna().any():
        return OPEN, "time limit"
    most, capped = rows.time_ratio.median(), bool(rows.bip_timed.any())
    outcome = HOLDS if most <= ABOUT_HALF else OPEN if capped else FAILS
    return outcome, f"{'< ' * capped}{times(most)} ×"


def _time(rows: pd.DataFrame) -> Finding:
    if rows.two_phase_timed.any():
        return OPEN, "time limit"
    # Where the BIP never caught up, the ratio lies somewhere between nothing and this figure.
    most = rows.equal_time_ratio.median()
    least = rows.equal_time_ratio.where(rows.bip_matched, 0).median()
    outcome = HOLDS if most <= ABOUT_HALF else FAILS if least > ABOUT_HALF else OPEN
    return outcome, f"{'< ' if least < most else ''}{times(most)} ×"


def _phase_one(rows: pd.DataFrame) -> Finding:
    results = rows.phase_one_result
    if (results == "beaten").any():
        worst = rows.loc[rows.two_phase_cameras.idxmax()]
        fewer = worst.phase_one_search_cameras
        return OPEN, f"stopped at {worst.two_phase_cameras} cameras, where {fewer} do"
    if (results == "proved").all():
        return HOLDS, f"{rows.two_phase_cameras.max()} cameras, proved"
    return OPEN, f"{rows.two_phase_cameras.max()} cameras, no proof"


CLAIMS = {
    "coverage": Claim(
        "About 98 % of the BIP's coverage",
        f"the median ratio is at least {ratio(ABOUT_98)} %, each method with its own number of "
        "cameras, as the paper compares them",
        lambda rows: _coverage(rows.coverage_ratio, rows.two_phase_timed | rows.bip_timed),
    ),
    "equal": Claim(
        "The same, at equal camera counts",
        f"the median ratio is at least {ratio(ABOUT_98)} % when the BIP may use as many cameras "
        "as the two-phase plan",
        lambda rows: _coverage(
            rows.equal_coverage_ratio, rows.two_phase_timed | rows.bip_equal_timed
        ),
    ),
    "whole time": Claim(
        "About half the BIP's time",
        f"two phases finish within the time limit, in at most {ABOUT_HALF} × the BIP's time",
        _whole_time,
    ),
    "time": Claim(
        "The same, at equal quality",
        f"the two-phase plan takes at most {ABOUT_HALF} × the time that the BIP needs for the same "
        "coverage with as many cameras",
        _time,
    ),
    "optimal": Claim(
        "A globally optimal phase 1",
        "a bound proves phase 1's count for every seed within the time limit",
        _phase_one,
    ),
}


def findings(found: Sequence[Trial], claim: str) -> dict[str, Finding]:
    return CLAIMS[claim].on_each_site(figures(found))


def verdict(found: Sequence[Trial], claim: str) -> str:
    """Such as "holds on 3 of 4 sites, fails on 1"."""
    outcomes = [outcome for outcome, _ in findings(found, claim).values()]
    parts = [
        f"{each} on {outcomes.count(each)}" for each in (HOLDS, FAILS, OPEN) if each in outcomes
    ]
    parts[0] += f" of {len(outcomes)} sites"
    return ", ".join(parts).replace(OPEN, f"is {OPEN}")


def table(found: Sequence[Trial]) -> pd.DataFrame:
    """A row for each claim: the verdict, and the finding on each site."""
    rows = {claim.words: _row(found, name) for name, claim in CLAIMS.items()}
    return pd.DataFrame(rows).T.rename_axis("Claim")


def by_rate(found: Sequence[Trial]) -> pd.DataFrame:
    """The same for each coverage rate."""
    rows = {
        (claim.words, f"{100 * rate:g} %"): _row([t for t in found if t.rate == rate], name)
        for name, claim in CLAIMS.items()
        for rate in sorted({trial.rate for trial in found})
    }
    return pd.DataFrame(rows).T.rename_axis(["Claim", "Rate"])


def rules() -> str:
    """As a Markdown list."""
    lines = [f"- *{claim.words}* holds where {claim.rule}." for claim in CLAIMS.values()]
    return "\n".join([*lines, f"- Where a time limit could change the outcome, it is *{OPEN}*."])


def movement(found: Sequence[Trial]) -> str:
    """Which findings change with the coverage rate, as a Markdown list."""
    runs, claims = figures(found).assign(varied="rate"), {c.words: c for c in CLAIMS.values()}
    return changed_outcomes(runs, claims, ["rate"]).replace(OPEN, f"is {OPEN}")


def _row(found: Sequence[Trial], claim: str) -> dict[str, str]:
    sites = {site: ": ".join(finding) for site, finding in findings(found, claim).items()}
    return {"Verdict": verdict(found, claim), **sites}
