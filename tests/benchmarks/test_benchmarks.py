"""The benchmark's harness measures, stores and reports correctly. Nothing here is timed."""

import itertools
import math
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from scipy import sparse

from benchmarks import __main__ as harness
from benchmarks import academic, covers, report, results, sites, store, tables
from benchmarks.child import supervise
from benchmarks.schedule import Budget, Run


def row(run, cost, **more):
    figures = {"cost": cost, "coverage": 0.96, "met": True, "seconds": run.limit, "peak_mb": 300}
    return store.new_row(run) | figures | {"curve": [[0.1, cost]]} | more


@pytest.mark.parametrize("solver", ["HiGHS", "SCIP", "CP-SAT"])
def test_peer_goes_from_its_start_to_the_optimum(solver, tmp_path):
    if solver == "CP-SAT" and not find_spec("ortools"):
        pytest.skip("CP-SAT needs the bench extra")
    sees, need = np.random.default_rng(1).random((12, 30)) < 0.25, 26
    optimum = next(
        size
        for size in range(1, 13)
        for chosen in itertools.combinations(sees, size)
        if np.any(chosen, axis=0).sum() >= need
    )
    sparse.save_npz(tmp_path / "matrix.npz", sparse.csr_array(sees))
    np.savez(tmp_path / "goal.npz", need=need, start=np.arange(12))
    found = supervise(["-m", "benchmarks.peers", str(tmp_path), solver, "60"], tmp_path, 120, 4)
    assert found["curve"][0] == [0, 12]
    assert found["cost"] == found["curve"][-1][1] == math.ceil(found["bound"]) == optimum


def test_child_is_killed_at_the_memory_limit_and_its_figures_survive(tmp_path):
    code = (
        "import pathlib, sys, time; from benchmarks.child import post;"
        "post(pathlib.Path(sys.argv[1]), cost=7); ballast = b'x' * 200_000_000; time.sleep(120)"
    )
    found = supervise(["-c", code, str(tmp_path)], tmp_path, 100, 0.15)
    assert (found["cost"], found["failure"]) == (7, "killed at 0.15 GB")


def test_only_missing_and_stale_runs_are_measured_again(tmp_path, monkeypatch):
    measured = []
    monkeypatch.setattr(harness, "measure", lambda run, _: measured.append(run) or row(run, 9))
    monkeypatch.setattr(store, "solver_code", lambda: "old")

    def methods(budget, again=None):
        measured.clear()
        harness.run_part("generated", budget, tmp_path, again, 8)
        return sorted(run.method for run in measured)

    assert methods(Budget(1)) == ["HiGHS"] * 4 + ["search"] * 4
    assert methods(Budget(1)) == []
    assert methods(Budget(2)) == ["search"] * 4
    assert methods(Budget(2, peer_seconds=8)) == ["HiGHS"] * 4
    assert methods(Budget(2, peer_seconds=8), "peers") == ["HiGHS"] * 4
    monkeypatch.setattr(store, "solver_code", lambda: "new")
    assert methods(Budget(1, peer_seconds=8)) == ["search"] * 4
    assert len(store.read(tmp_path, "generated")) == 8


def test_one_site_is_measured_and_the_others_rows_stay(tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "measure", lambda run, _: row(run, 9))
    harness.run_part("generated", Budget(1), tmp_path, None, 8)
    monkeypatch.setattr(harness, "measure", lambda run, _: row(run, 8))
    harness.run_part("generated", Budget(1), tmp_path, "all", 8, ["ring", "river 60"])
    costs = {each["site"]: each["cost"] for each in store.read(tmp_path, "generated")}
    assert costs == {"archipelago": 9, "campus": 9, "river": 8, "ring": 8}


@pytest.mark.parametrize(
    ("commit", "program"), [("42eaf76", "released"), ("1f4db53", "beside_release")]
)
def test_a_release_can_import_the_program_that_measures_it(commit, program, monkeypatch, tmp_path):
    monkeypatch.setattr(harness.release, "FOLDER", tmp_path / "release")
    if (environment := harness.release_environment(commit)) is None:
        pytest.skip(f"git does not have the release, commit {commit}")
    code = f"import benchmarks.{program}, camplace; print(camplace.__file__)"
    said = subprocess.check_output([sys.executable, "-P", "-c", code], env=environment, text=True)
    assert said.startswith(str(tmp_path))


def test_without_the_release_its_runs_and_its_site_files_are_skipped(monkeypatch):
    monkeypatch.setattr(harness.release, "environment", lambda: None)
    monkeypatch.setattr(harness.reference, "is_missing", lambda _: False)
    assert "42eaf76" in harness.why_skipped(Run("sevit", 60, "release", "", 1))
    assert "42eaf76" in harness.why_skipped(Run("willow ×10", 0, "search", "first", 1))
    assert not harness.why_skipped(Run("sevit", 60, "search", "", 1))


def test_walls_show_cost_and_bound_as_they_stood(tmp_path):
    trace = {"curve": [[1, 100], [9, 80], [30.01, 75]], "bounds": [[4, 60], [20, 72]], "bound": 72}
    store.write(tmp_path, "walls", [row(Run("willow", 0, "search", "long", 30), 75, **trace)])
    table = tables.walls_in_time(results.Results(tmp_path))
    assert "| willow | 100 | 80 (60, 25.0 %) | 75 (72, 4.0 %) |  |  |" in table


def test_solution_below_the_best_known_is_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(covers, "RECORDS", tmp_path / "records")
    monkeypatch.setitem(academic.BEST_KNOWN, "AC_10", 999)
    found = covers.least_cost(Run("AC_10", 0, "cover", "", 1))
    chosen = np.loadtxt(tmp_path / "records" / f"AC_10-{found['cost']:g}.txt", int)
    assert len(chosen) == found["cost"]
    assert academic.generate("AC_10")[chosen].sum(axis=0).all()


def test_time_to_match_counts_the_short_run_that_failed():
    blink = row(Run("ring", 60, "search", "blink", 0.5), 20, curve=[[0.1, 22], [0.3, 20]])
    long = row(Run("ring", 60, "search", "long", 10), 19, curve=[[0.2, 22], [2.0, 19]])
    found = [results.time_to_match([long, blink], cameras) for cameras in (21, 19, 18)]
    assert found == [0.3, 2.5, math.inf]


def test_report_fills_every_marker_and_keeps_the_prose(tmp_path):
    ours = row(Run("sevit", 60, "search", "blink", 0.5), 16)
    peer = row(Run("sevit", 60, "SCIP", "", 60), 17, curve=[[0, 20], [12, 17]])
    store.write(tmp_path, "waterfront", [ours, peer])
    report.write_report(tmp_path, harness.PAGE, tmp_path / "page.md")
    old, new = (page.read_text("utf-8") for page in (harness.PAGE, tmp_path / "page.md"))
    assert {marker[2] for marker in report.MARKED.finditer(new)} == {*tables.TABLES, "plot"}
    assert report.MARKED.sub("", new) == report.MARKED.sub("", old)
    assert "| sevit 60 | SCIP | 17 | 12 | 0.1 | 120 × |" in new
    assert (tmp_path / report.PLOT).read_bytes().startswith(b"\x89PNG")


def test_page_shows_the_stored_results(tmp_path):
    report.write_report(harness.ROOT / "benchmarks/results", harness.PAGE, tmp_path / "page.md")
    assert (tmp_path / "page.md").read_text("utf-8") == harness.PAGE.read_text("utf-8")


def test_ten_copies_have_ten_times_the_area():
    campus = sites.generate("campus")
    assert sites.tiled(campus, 5, 2).target.area == pytest.approx(10 * campus.target.area)
