"""Whether one method beats another, by rank tests that allow for ties and for runs that fell short.

Within a case, Mann and Whitney's test sets the two methods' seeds against each other. Its U, as a
share of all pairs of runs, is the effect: the chance that a run of one beats a run of the other
(Vargha and Delaney 2000). Over the cases, Wilcoxon's signed-rank test takes that one effect from
each (Demšar 2006). Both permute the data, and Holm's rule (1979) corrects for the number of pairs.
"""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

LEVEL = 0.05
RESAMPLES = 2000  # at least; with many pairs, enough to reach the corrected level
COLUMNS = ["method", "other", "wins", "ties", "losses", "effect", "p", "verdict"]

Losses = dict[str, pd.Series]  # of each method in one case, by seed


def by_case(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for case, losses in _losses(runs):
        pairs = [_within(losses, *pair) for pair in itertools.combinations(losses, 2)]
        rows += [{"case": case} | row for row in _judged(pairs, "seeds")]
    return pd.DataFrame(rows, columns=["case", *COLUMNS])


def over_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """From the table of `by_case`."""
    order = list(dict.fromkeys(cases.method))
    groups, pairs = dict(list(cases.groupby(["method", "other"], sort=False))), []
    resamples = _resamples(len(groups) // 2)
    for pair in (each for each in itertools.combinations(order, 2) if each in groups):
        own = groups[pair]
        leads = (own.effect - 0.5).round(12)
        row = dict(zip(COLUMNS, pair, strict=False)) | own[COLUMNS[2:5]].sum().to_dict()
        p = _wilcoxon(tuple(sorted(leads[leads != 0])), resamples)
        pairs.append(row | {"effect": own.effect.mean(), "p": p, "least": 2 * 0.5 ** len(own)})
    return pd.DataFrame(_judged(pairs, "cases"), columns=COLUMNS)


def cases_needed(pairs: int) -> int:
    """The fewest with which a method that wins on all would be found to differ."""
    return math.ceil(math.log2(2 * pairs / LEVEL))


def _losses(runs: pd.DataFrame) -> Iterator[tuple[Any, Losses]]:
    for case, rows in runs.groupby("case", sort=False):
        by_method = rows.groupby("method", sort=False)
        yield case, {str(name): own.groupby("seed").loss.median() for name, own in by_method}


def _within(losses: Losses, method: str, other: str) -> dict[str, Any]:
    one, two = losses[method], losses[other]
    mine, theirs = one.align(two, join="inner")
    ranks = stats.rankdata(np.r_[one, two])
    first, second = (tuple(sorted(each)) for each in np.split(ranks, [len(one)]))
    resamples = _resamples(math.comb(len(losses), 2))
    return {
        "method": method,
        "other": other,
        "wins": int((mine < theirs).sum()),
        "ties": int((mine == theirs).sum()),
        "losses": int((mine > theirs).sum()),
        "effect": float(np.mean(1 + np.sign(np.subtract.outer(second, first))) / 2),
        "p": _mann_whitney(first, second, resamples),
        "least": 2 / math.comb(len(ranks), len(one)),
    }


def _judged(pairs: list[dict[str, Any]], unit: str) -> list[dict[str, Any]]:
    """Each pair in both orders, with Holm's p and a verdict. `least` is its least possible p."""
    p, rows = 0.0, []
    for rank, pair in enumerate(sorted(pairs, key=lambda pair: pair["p"])):
        p = pair["p"] = min(max(p, (len(pairs) - rank) * pair["p"]), 1.0)
    for pair in pairs:
        swapped = {"method": pair["other"], "other": pair["method"], "effect": 1 - pair["effect"]}
        swapped |= {"wins": pair["losses"], "losses": pair["wins"]}
        for row in (pair, pair | swapped):
            verdict = "no difference shown"
            if row["p"] <= LEVEL and row["effect"] != 0.5:
                verdict = "better" if row["effect"] > 0.5 else "worse"
            elif row["least"] * len(pairs) > LEVEL:
                verdict = f"too few {unit} to tell"
            rows.append(row | {"verdict": verdict})
    order = list(dict.fromkeys(row["method"] for row in rows))
    return sorted(rows, key=lambda row: (order.index(row["method"]), order.index(row["other"])))


def _resamples(pairs: int) -> int:
    return max(RESAMPLES, round(10 * pairs / LEVEL))


@lru_cache(1024)
def _mann_whitney(one: tuple[float, ...], other: tuple[float, ...], resamples: int) -> float:
    if len({*one, *other}) == 1 or len(one + other) == 2:
        return 1.0
    permuted = stats.PermutationMethod(resamples, rng=0)
    return float(stats.mannwhitneyu(one, other, method=permuted).pvalue)


@lru_cache(1024)
def _wilcoxon(leads: tuple[float, ...], resamples: int) -> float:
    if len(leads) < 2:
        return 1.0
    return float(stats.wilcoxon(leads, method=stats.PermutationMethod(resamples, rng=0)).pvalue)
