"""Run the benchmark, or some parts of it, and write the report."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path

from . import reference, release, store
from .child import Figures, supervise
from .reference import ROOT
from .schedule import ON_MATRIX, PARTS, PEERS, WALLED, Budget, Run

SET_UP_SECONDS = 300  # to load, compile or build a model, on top of a run's own limit
REPEAT_SECONDS = 45  # a longer run is not repeated for having compiled
RELEASED = ["-P", "-m", "benchmarks.released"]  # without -P, our camplace would be found first
PAGE = ROOT / "docs" / "benchmarks.md"


def release_environment(*commit: str) -> dict[str, str] | None:
    """A release as `camplace`, and behind it the project, for `benchmarks`."""
    found = release.environment(*commit)
    return found and found | {"PYTHONPATH": f"{found['PYTHONPATH']}{os.pathsep}{ROOT}"}


def save_site(site: str) -> None:
    name = reference.source(site)
    if name in WALLED and not release.site_file(name).is_file():
        environment = release_environment()  # which unpacks the release
        release.site_file(name).parent.mkdir(exist_ok=True)
        command = [sys.executable, *RELEASED, name]
        subprocess.run(command, cwd=ROOT, env=environment, check=True)


def measure(run: Run, gigabytes: float) -> store.Row:
    row = store.new_row(run)
    save_site(run.site)
    programs = {"release": RELEASED, "pycft": ["-m", "benchmarks.cft"]}
    program = programs.get(run.method, ["-m", "benchmarks.measure"])
    environment = release_environment() if run.method == "release" else None
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def once() -> Figures:
            arguments, seconds = [*program, scratch, json.dumps(run)], 2 * run.limit
            return supervise(arguments, folder, seconds + SET_UP_SECONDS, gigabytes, environment)

        figures = once()  # for a MIP solver, this only writes the matrix and the start
        if figures.get("compiled") and figures.get("seconds", math.inf) < REPEAT_SECONDS:
            figures = once()  # now the kernels are on disk
        figures.pop("compiled", None)
        if run.method in ON_MATRIX and "failure" not in figures:
            peer = ["-m", "benchmarks.peers", scratch, run.method, str(run.limit)]
            figures |= supervise(peer, folder, run.limit + SET_UP_SECONDS, gigabytes)
    return row | figures


def why_skipped(run: Run) -> str:
    if reference.is_missing(run.site):
        return "set CAMPLACE_SHARED to their folder"
    if run.method == "pycft" and not find_spec("pycft"):
        return "pycft, of the bench extra, is not installed"
    needs_release = run.method == "release" or reference.source(run.site) in WALLED
    if needs_release and release.environment() is None:
        return f"git does not have the release, commit {release.RELEASE}"
    return ""


def run_part(
    part: str,
    budget: Budget,
    folder: Path,
    again: str | None,
    gigabytes: float,
    sites: Collection[str] = (),
) -> None:
    """Measure whatever has no current result. With `sites`, the others' rows stay as they are."""

    def is_wanted(run: Run) -> bool:
        return not sites or not run.names.isdisjoint(sites)

    def is_good(row: store.Row) -> bool:
        anew = again in ("all", "peers" if row["method"] in PEERS else "ours")
        return store.is_current(row) and not row["failure"].startswith("exit") and not anew

    reasons = {run: why_skipped(run) for run in PARTS[part](budget) if is_wanted(run)}
    for reason in sorted(set(reasons.values()) - {""}):
        skipped = sorted({run.site for run in reasons if reasons[run] == reason})
        print(f"{part}: skipping runs on {', '.join(skipped)}; {reason}")
    runs = [run for run in reasons if not reasons[run]]
    rows = {
        store.run_of(row).key: row
        for row in store.read(folder, part)
        if is_good(row) or not is_wanted(store.run_of(row))
    }
    for number, run in enumerate(runs, start=1):
        print(f"{part} {number}/{len(runs)}: {run}: ", end="", flush=True)
        stored = run.key in rows and store.run_of(rows[run.key]) == run
        if not stored:
            rows[run.key] = measure(run, gigabytes)
            store.write(folder, part, list(rows.values()))
        row = rows[run.key]
        shown = (
            "cost",
            "demand",
            "bound",
            "status",
            "seconds",
            "stop_seconds",
            "peak_mb",
            "failure",
        )
        words = [f"{name} {row[name]}" for name in shown if row.get(name)]
        print(", ".join(words) + (" (stored)" if stored else ""), flush=True)


def run_dashboard() -> bool:
    """The dashboard's benchmarks drive a browser, and report for themselves."""
    scripts = sorted(Path(__file__).parent.glob("dashboard*.py"))
    names = [path.stem for path in scripts if '"__main__"' in path.read_text("utf-8")]
    ends = [subprocess.call([sys.executable, "-m", f"benchmarks.{n}"], cwd=ROOT) for n in names]
    return not any(ends)


def main() -> int:
    everything = [*PARTS, "dashboard"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(everything)}, report (default: all)")
    add("--site", action="append", default=[], help='only this one, as "willow" or "sevit 60"')
    add("--seeds", type=int, default=Budget.seeds, help="default %(default)s")
    add("--peer-seconds", type=float, default=Budget.peer_seconds, help="default %(default)s")
    add("--memory", type=float, default=8, help="GB at which a run is killed (default %(default)s)")
    add("--again", choices=["ours", "peers", "all"], help="measure these anew, even if stored")
    add("--quick", action="store_true", help="tiny budgets, to try the harness; writes to out/")
    options = parser.parse_args()
    if unknown := set(options.parts) - {*everything, "report"}:
        parser.error(f"unknown part {min(unknown)}: choose from {', '.join(everything)}, report")
    if not (options.seeds > 0 and 0 < options.peer_seconds < 1e6 and options.memory > 0):
        parser.error("--seeds, --peer-seconds and --memory must be positive numbers")

    budget = Budget(1 if options.quick else options.seeds, options.peer_seconds, options.quick)
    folder = ROOT / ("out/bench-quick" if options.quick else "benchmarks/results")
    page = folder / PAGE.name if options.quick else PAGE
    parts = options.parts or (list(PARTS) if options.quick else everything)
    if options.site:
        parts = [part for part in parts if part in PARTS]
        runs = [run for part in parts for run in PARTS[part](budget)]
        if unknown := set(options.site).difference(*(run.names for run in runs)):
            known = ", ".join(dict.fromkeys(run.site for run in runs))
            parser.error(f"unknown site {min(unknown)}: these parts have {known or 'none'}")
    for part in parts:
        if part in PARTS:
            run_part(part, budget, folder, options.again, options.memory, options.site)

    from .report import write_report  # only now: a child's peak memory starts from its parent's

    write_report(folder, PAGE, page)
    print(f"The report is in {page}.")
    broken = any(row["failure"].startswith("exit") for p in parts for row in store.read(folder, p))
    sound = "dashboard" not in parts or run_dashboard()
    return int(broken or not sound)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        print("\nStopped. The finished runs are stored; the same command goes on from here.")
        sys.exit(130)
