"""One run of `camplace.solve`. The release runs this too, so it uses only names that both have."""

import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import camplace
from camplace.plan import Plan
from camplace.site import Site

from . import sites
from .child import Figures, idle_mb, peak_mb, post
from .reference import is_missing, listed, reference_file
from .schedule import COVERAGE, GALLERIES, Run

STOP_DELAYS = (0.05, 0.3, 1.0)  # seconds after the first plan, by seed


def solve(run: Run, folder: Path, now: Callable[[], float]) -> None:
    """Post the figures of a run. `now` is a clock that stands still while Numba works."""
    site, settings = sites.load(run)
    method = "search" if run.method == "release" else run.method
    settings |= {"method": method, "area": run.variant == "area", "seed": run.seed}
    # Imports and cached kernels load on another site, so that nothing of this one is kept.
    other = sites.generate("campus" if site.having("obstacle") else "ring")
    camplace.solve(other, method=method, area=settings["area"], grid=24, time_limit=0.2)

    told = threading.Event()
    told_at: list[float] = []

    def tell() -> None:
        told_at.append(now())
        told.set()

    timer = threading.Timer(STOP_DELAYS[run.seed % len(STOP_DELAYS)], tell)

    def progress(plan: Plan) -> None:
        if run.variant == "first" and plan.coverage >= COVERAGE:
            tell()
        elif run.variant == "stop" and timer.ident is None:
            timer.start()

    cut_short = run.variant in ("first", "stop")
    if cut_short:
        settings |= {"stop": told.is_set, "progress": progress}
    idle, began = idle_mb(), now()
    plan = camplace.solve(site, time_limit=run.limit, **settings)
    ended, peak = now(), peak_mb()
    timer.cancel()

    figures = describe(plan) | {
        "seconds": round(ended - began, 3),
        "peak_mb": peak,
        "idle_mb": idle,
    }
    if run.method in ("bip", "two-phase"):  # only their own clock leaves out importing the solver
        figures["seconds"] = round(plan.seconds, 3)
    if run.variant == "stop" and told_at and told_at[0] <= ended:  # a proof may come first
        figures["stop_seconds"] = round(ended - told_at[0], 4)
    if run.site in GALLERIES:
        figures["best_known"] = int(listed("galleries", site=run.site)["fewest_guards"])
    post(folder, **figures)
    if not cut_short:
        post(folder, area_coverage=round(plan.area_coverage, 6))
        if run.method != "release":  # among walls, the checker takes longer than the run
            confirm(site, plan, folder)


def describe(plan: Plan) -> Figures:
    goal, met = (plan.settings.coverage or 0) - 1e-9, plan.status != "short"
    curve: list[tuple[float, float]] = []
    steps = [(step.seconds, step.cost) for step in plan.trace if step.coverage >= goal]
    for seconds, cost in [*steps, (plan.seconds, plan.cost)] if met else []:
        if not curve or cost < curve[-1][1]:
            curve.append((round(seconds, 4), cost))
    bounds: list[tuple[float, float]] = []
    proved = [(step.seconds, step.bound) for step in plan.trace]
    for seconds, bound in [*proved, (plan.seconds, plan.bound)]:
        if bound is not None and (not bounds or bound != bounds[-1][1]):
            bounds.append((round(seconds, 4), bound))
    return {
        "cost": plan.cost,
        "coverage": round(plan.coverage, 6),
        "met": met,
        "status": plan.status,
        "bound": plan.bound,
        "targets": int(plan.grid.inside(plan.site.target).sum()),
        "climb_seconds": round(plan.seconds - plan.stages[0].seconds, 3) if plan.stages else None,
        "curve": curve,
        "bounds": bounds,
    }


def confirm(site: Site, plan: Plan, folder: Path) -> None:
    """Fail unless the independent checker, where there is one, agrees with the plan."""
    if not is_missing("checker"):
        files = site.save(folder / "site.geojson"), plan.save(folder / "plan.json")
        subprocess.run([sys.executable, reference_file("checker"), *files], check=True)
