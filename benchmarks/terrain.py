"""Plans on real terrain, beside greedy and HiGHS: python -m benchmarks.terrain [plans|scale]"""

import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import camplace
from camplace.warming import warm

from .child import peak_mb
from .reference import FOLDER
from .results import markdown, spread

DATA = FOLDER / "terrain"
LENS: dict[str, Any] = {"footprint": "pinhole", "vfov": 50, "target_height": 1.6}
BILBAO = {"terrain": "bilbao-ground.tif"}
BUILT = BILBAO | {"above_ground": "bilbao-buildings.tif"}
GOTHENBURG = {"terrain": "gothenburg-ground.tif", "surface": "gothenburg-surface.tif"}
PLANS = [("bilbao-bank", BUILT, 5), ("gothenburg-block", GOTHENBURG, 2)]
MASTS = {"cell": 20, "height": 15, "range": 500}
MIDDLE = 501_100, 4_795_500  # of Bilbao's rasters, in their coordinates
SEEDS, EARLY, LONG, PEER = 3, 10, 30, 60


def solve(
    outline: str | None, rasters: dict[str, str], **asked: Any
) -> tuple[camplace.Plan, float]:
    """A plan, and the seconds to the first that met the goal, with the reading of the files."""
    start, files = time.perf_counter(), {name: DATA / file for name, file in rasters.items()}
    site = outline and DATA / f"{outline}.geojson"
    plan = camplace.solve(site, **files, **LENS, **asked)  # type: ignore[arg-type]
    reading = time.perf_counter() - start - plan.seconds
    return plan, reading + next(each.seconds for each in plan.trace if not each.is_short)


def recounted(plan: camplace.Plan, rasters: dict[str, str]) -> float:
    """By how many points the independent checker differs."""
    flags = [f"--{name.replace('_', '-')}={DATA / file}" for name, file in rasters.items()]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, FOLDER / "check_terrain.py", plan.save(Path(folder, "a.json"))]
        said = subprocess.run([*map(str, command), *flags], capture_output=True, text=True).stdout
    return 100 * abs(json.loads(said.splitlines()[0])["coverage"] - plan.coverage)


def planned(outline: str, rasters: dict[str, str], cell: float) -> list[str]:
    runs = [solve(outline, rasters, cell=cell, time_limit=LONG, seed=n) for n in range(SEEDS)]
    plans, firsts = zip(*runs, strict=True)
    early = (min(m.cost for m in p.trace if m.seconds <= EARLY and not m.is_short) for p in plans)
    greedy, _ = solve(outline, rasters, cell=cell, method="greedy")
    highs, _ = solve(outline, rasters, cell=cell, method="bip", time_limit=PEER)
    return [
        f"{outline}, {cell} m",
        f"{max(firsts):.1f}",
        spread(early),
        spread(plan.cost for plan in plans),
        spread(plan.bound for plan in plans),
        f"{max(plan.gap for plan in plans):.1%}",
        f"{greedy.cost:g}",
        f"{highs.cost:g}",
        f"{recounted(plans[0], rasters):.2f}",
    ]


def square(side: float, rasters: dict[str, str], asked: dict[str, Any]) -> list[str]:
    warm()
    extent = [middle + sign * side / 2 for sign in (-1, 1) for middle in MIDDLE]
    plan, first = solve(None, rasters, extent=extent, **asked)
    start = time.perf_counter()
    area = f"{plan.area_coverage:.1%} in {time.perf_counter() - start:.1f} s"
    what = f"{side:,.0f} m, {'with buildings' if len(rasters) > 1 else 'bare'}, {asked['cell']} m"
    figures = f"{asked['time_limit']} s: {plan.cost:g} ≥ {plan.bound:g}", area, f"{peak_mb():,}"
    return [what, f"{first:.2f}", *figures]


if __name__ == "__main__":
    if "plans" not in sys.argv:
        rows = [
            (3398 / 10**0.5, BILBAO, MASTS | {"time_limit": 3}),
            (3398, BILBAO, MASTS | {"time_limit": LONG}),
            (3398, BUILT, MASTS | {"time_limit": LONG}),
            (500, BUILT, {"cell": 5, "time_limit": 3}),
            (500 * 10**0.5, BUILT, {"cell": 5, "time_limit": EARLY}),
        ]
        # A process for each, while this one is small: a child inherits its peak of memory.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            found = list(pool.map(square, *zip(*rows, strict=True)))
        header = ["Side, ground, cell", "First plan, s", "Cameras ≥ bound", "True area", "Peak MB"]
        print(markdown(header, found))
    if "scale" not in sys.argv:
        warm()
        header = ["Site, cell", "First plan, s", f"**Search, {EARLY} s**", f"Search, {LONG} s"]
        header += ["Its bound", "Widest gap", "Greedy", f"HiGHS, {PEER} s", "Recount, points off"]
        print(markdown(header, [planned(*row) for row in PLANS]))
