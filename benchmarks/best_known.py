"""The suites' best known values and bounds: python -m benchmarks.best_known

It rewrites data/best_known.csv, and keeps any figure there that is better than today's.
"""

import pandas as pd

import camplace
from camplace.experiments.comparing import academic
from camplace.experiments.comparing.suites import FILE, SUITES, Known, site_named

from .reference import ROOT

SECONDS, BOUND_SECONDS = 20, 5
LISTED = "published; listed by fontanf/setcoveringsolver, 2023"
# The bounds that were published, from the same list.
PUBLISHED_BOUNDS = {"AC_01": 7, "AC_02": 4, "AC_03": 3, "AC_04": 5, "AC_10": 18, "AC_11": 54}


def found(case: str) -> list[Known]:
    if case in academic.AC:
        cover = camplace.cover(academic.generate(case), time_limit=BOUND_SECONDS)
        how = f"camplace.cover, {BOUND_SECONDS} s, seed 0"
        published = Known(
            academic.AC[case].best_known, PUBLISHED_BOUNDS.get(case, 0), *[LISTED] * 2
        )
        return [published, Known(cover.cost, cover.bound, how, how)]
    plan = camplace.solve(site_named(case), time_limit=SECONDS)
    assert plan.status != "short" and plan.bound is not None
    how = f"search, at most {SECONDS} s on two cores, seed 0"
    return [Known(plan.cost, plan.bound, how, how)]


if __name__ == "__main__":
    path, rows = ROOT / "data" / FILE, {}
    old = pd.read_csv(path, index_col="case")
    for case in (case for cases in SUITES.values() for case in cases):
        known = [Known(*each) for each in old[old.index == case].to_numpy()] + found(case)
        best, bound = min(known, key=lambda k: k.best), max(known, key=lambda k: k.bound)
        rows[case] = Known(best.best, bound.bound, best.best_by, bound.bound_by)
        print(case, rows[case], flush=True)
    pd.DataFrame(list(rows.values()), list(rows)).to_csv(
        path, index_label="case", float_format="%g"
    )
