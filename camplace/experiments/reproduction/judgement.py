"""Whether each of the paper's claims holds, each by a rule that is stated with it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

import pandas as pd

from ..published import by_site
from ..tables import ratio, times

ABOUT_98, ABOUT_HALF = 0.975, 0.6
HOLDS, PARTLY, NOT = "holds", "holds in part", "does not hold"
_VARIED = {"rate": "the coverage rate", "depth": "the depth of the quays"}

Finding = tuple[str, str]  # the outcome on one site, and the figure behind it


class Claim(NamedTuple):
    words: str
    rule: str
    judge: Callable[[pd.DataFrame], Finding]  # given one site's rows

    def on_each_site(self, runs: pd.DataFrame) -> dict[str, Finding]:
        return {name: self.judge(rows) for name, rows in by_site(runs)}


def _coverage(rows: pd.DataFrame) -> Finding:
    median = rows.coverage_ratio.median()
    return HOLDS if median >= ABOUT_98 else NOT, f"{ratio(median)} %"


def _time(rows: pd.DataFrame) -> Finding:
    median = rows.time_ratio.median()
    return HOLDS if median <= ABOUT_HALF else PARTLY if median < 1 else NOT, f"{times(median)} ×"


CLAIMS = {
    "Coverage": Claim(
        "Two phases see about 98 % of what the direct BIP sees",
        f"It holds where the median ratio is at least {ratio(ABOUT_98)} %",
        _coverage,
    ),
    "Time": Claim(
        "They take about half its time",
        f"It holds where the median ratio is at most {ABOUT_HALF}, and in part where it is below 1",
        _time,
    ),
}


def findings(runs: pd.DataFrame) -> pd.DataFrame:
    """For the rows of `compare`: each site's outcome for the claims on coverage and on time."""
    sites = by_site(runs, str)
    found = {
        site: {name: each.judge(rows)[0] for name, each in CLAIMS.items()} for site, rows in sites
    }
    return pd.DataFrame(found).T


def claims(runs: pd.DataFrame) -> str:
    """Each claim and its outcome in plain words, as a Markdown list."""
    sites, lines = by_site(runs), []
    for claim in CLAIMS.values():
        judged = claim.on_each_site(runs).items()
        places = {
            outcome: [f"{name} ({figure})" for name, (found, figure) in judged if found == outcome]
            for outcome in (HOLDS, PARTLY, NOT)
        }
        verdict = "; it ".join(f"{each} on {', '.join(at)}" for each, at in places.items() if at)
        lines.append(f"- **{claim.words}.** This {verdict}. ({claim.rule}.)")
    extra = ", ".join(f"{name} {rows.extra_cameras.median():+g}" for name, rows in sites)
    met = ", ".join(
        f"{name} {(rows.two_phase_coverage >= rows.rate).sum()}" for name, rows in sites
    )
    return "\n".join([
        *lines,
        "- **Phase 1 is globally optimal.** This holds in every run, since the solver runs until "
        "it has a proof. The proof is for the coarse grid, and says nothing of the fine one.",
        "- **What the ratios leave out.** The direct BIP always meets the goal, with the fewest "
        f"cameras. The median extra cameras of two phases are: {extra}. Out of "
        f"{runs['shift'].nunique()} shifts, two phases meet the goal on: {met}.",
    ])  # fmt: skip


def assumptions_table(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of `other_assumptions` as text: the claims for each site and assumed value."""
    lines = {}
    for name, label, case in _cases(runs):
        line = {topic: ": ".join(each.judge(case)) for topic, each in CLAIMS.items()}
        lines[name, label] = line | {"Extra cameras": f"{case.extra_cameras.median():+g}"}
    return pd.DataFrame(lines).T.rename_axis(["Site", "Assumed"])


def movement(runs: pd.DataFrame) -> str:
    """For the rows of `other_assumptions`: which outcomes they change, as a Markdown list."""
    return changed_outcomes(runs, CLAIMS, _VARIED)


def changed_outcomes(
    runs: pd.DataFrame, by_topic: Mapping[str, Claim], assumed: Iterable[str]
) -> str:
    lines = []
    for (topic, claim), varied in product(by_topic.items(), assumed):
        outcomes = defaultdict(list)
        for name, label, case in _cases(runs[runs.varied == varied]):
            outcomes[name].append((claim.judge(case)[0], label))
        changes = [
            f"On {name} the claim " + ", ".join(f"{outcome} at {at}" for outcome, at in found) + "."
            for name, found in outcomes.items()
            if len({outcome for outcome, _ in found}) > 1
        ]
        words = " ".join(changes) or "No outcome changes."
        lines.append(f"- **{topic}, by {_VARIED[varied]}.** {words}")
    return "\n".join(lines)


def _cases(runs: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each site's name with an assumed value, and its rows."""
    for name, own in by_site(runs):
        for varied, rows in own.groupby("varied", sort=False):
            for value, case in rows.groupby(varied):
                amount = f"{100 * value:g} %" if varied == "rate" else f"{value:g} m"
                yield name, f"a {varied} of {amount}", case
