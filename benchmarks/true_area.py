"""Bounds and plans for the true area: python -m benchmarks.true_area"""

import math
from collections.abc import Iterator
from typing import Any

import shapely

import camplace
from camplace.readers import CLOSE_SITES, WIDE_SITES
from camplace.warming import warm

from .reference import is_missing, reference_file
from .results import markdown, spread
from .schedule import WALLED
from .sites import SETTINGS

SEEDS, OPEN_SECONDS, WALLED_SECONDS, GOOD_GAP = 3, 60, 120, 0.1
# The least known radii of 3 to 11 discs that cover a unit square. See docs/benchmarks.md.
RADII = (0.50389, 0.35355, 0.32616, 0.29873, 0.27429, 0.26055, 0.23080, 0.21826, 0.21322)


def bounded(name: str, site: Any, seeds: int, **asked: Any) -> list[str]:
    plans = [camplace.solve(site, area=True, seed=seed, **asked) for seed in range(seeds)]

    def near(plan: camplace.Plan) -> float | None:
        steps = (each for each in plan.trace if (each.bound or 0) >= (1 - GOOD_GAP) * each.cost)
        return next((each.seconds for each in steps), None)

    figures: list[Any] = [
        [plan.cost for plan in plans],
        [next(each.bound for each in plan.trace if each.bound) for plan in plans],
        [plan.bound for plan in plans],
        [100 * (plan.gap or 0) for plan in plans],
        [near(plan) for plan in plans],
        [plan.seconds if plan.status == "optimal" else None for plan in plans],
    ]
    return [name, f"{asked['time_limit']}", *(spread(each).replace("none", "") for each in figures)]


def sites() -> Iterator[list[str]]:
    for name in (*CLOSE_SITES, *WIDE_SITES):
        yield bounded(name, name, SEEDS if name in CLOSE_SITES else 1, time_limit=OPEN_SECONDS)
    for name in (each for each in WALLED if not is_missing(each)):
        yield bounded(name, reference_file(name), 1, time_limit=WALLED_SECONDS, **SETTINGS[name])


def seconds_to_cover(count: int, radius: float, seed: int) -> float | None:
    square, costs = shapely.box(0, 0, 100, 100), [math.inf]
    plan = camplace.solve(
        camplace.Site((camplace.Feature(square, "ground"),), square.bounds),
        **{"footprint": "fisheye", "height": 3, "range": math.hypot(101 * radius, 3)},  # type: ignore[arg-type]
        **{"area": True, "coverage": 1, "time_limit": 10, "seed": seed},  # type: ignore[arg-type]
        progress=lambda plan: costs.append(plan.cost),
        stop=lambda: costs[-1] <= count,
    )
    return plan.seconds if plan.cost <= count and plan.status != "short" else None


if __name__ == "__main__":
    warm()
    header = ["Site", "Limit s", "Cameras", "First bound", "Bound", "Gap %"]
    print(markdown([*header, "Gap of 10 % at s", "Proved at s"], sites()), end="\n\n")
    discs = dict(enumerate(RADII, 3))
    times = [[seconds_to_cover(*each, seed) for seed in range(SEEDS)] for each in discs.items()]
    found = ["missed" if None in each else spread(each) for each in times]
    print(markdown(["Discs", *map(str, discs)], [["Found at s", *found]]))
