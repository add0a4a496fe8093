"""Solvers other than HiGHS, a solver that fails, and kernels with nowhere to be cached."""

import os
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from oracle import TinyCase
from scipy import sparse

import camplace
from camplace.covering import mip_process
from camplace.covering.instance import Demand, Instance
from camplace.covering.mip_watchers import WATCHED, Watcher
from camplace.covering.spans import Spans
from camplace.support.stopping import Stop


def needs(solver, package):
    absent = find_spec(package) is None
    return pytest.param(
        solver, marks=pytest.mark.skipif(absent, reason=f"{package} is not installed")
    )


COMMERCIAL = [needs("gurobi", "gurobipy"), needs("cplex", "cplex")]


@pytest.mark.parametrize("solver", COMMERCIAL)
@pytest.mark.parametrize("seed", range(4))
def test_gurobi_and_cplex_prove_the_optimum(solver, seed):
    case = TinyCase(seed)
    try:
        plan = camplace.solve(case.site, method="bip", solver=solver, **case.settings)
    except camplace.UnreachableError:
        assert case.best is None
    else:
        assert (plan.status, case.value(plan)) == ("optimal", pytest.approx(case.best))


@pytest.mark.parametrize("solver", [*COMMERCIAL, "scip"])
def test_plans_and_bounds_arrive_before_the_solver_has_ended(solver):
    """So a time limit loses neither. No solver proves this random cover in the time of a test."""
    random = np.random.default_rng(0)
    matrix = sparse.csr_array(random.random((450, 450)) < 0.03)
    spans, ones = Spans.from_lists(matrix.indptr, matrix.indices, 450), np.ones(450)
    instance = Instance.unrestricted(
        spans, ones, Demand(ones, ones.astype(np.int32), ones > 0, 450)
    )
    rows, bound = None, 0
    with mip_process.SolverProcess(solver, Stop()) as process:
        for report in process.solve(mip_process.MipJob(instance, None, False, 0), 0):
            assert not report.last
            rows, bound = report.rows or rows, report.bound or bound
            if rows and bound > 450 / matrix.sum(axis=1).max():
                break
    assert matrix[rows].sum(axis=0).all() and bound < len(rows)


def test_scip_gets_only_the_time_that_is_left_once_its_model_is_built(monkeypatch):
    from pyscipopt import scip

    monkeypatch.setattr(scip, "Model", scip.Model)  # to be put back
    WATCHED["SCIP"](Watcher(lambda _: None, slice(0, 1), 1, time.perf_counter() - 1, None))
    model = scip.Model()
    model.hideOutput()
    model.addVar("x_0", "B")
    model.optimize()
    assert model.getParam("limits/time") == 0.01


@pytest.mark.parametrize("method", ["bip", "two-phase"])
def test_a_solvers_failure_reaches_the_summary_with_its_cause(method, tmp_path, monkeypatch):
    (tmp_path / "gurobipy.py").write_text(
        "class GRB:\n"
        "    INFINITY = UNDEFINED = 1e100\n"
        "class Model:\n"
        "    def __init__(self, *_, **__):\n"
        "        raise RuntimeError('Licence expired')\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    plan = camplace.solve(
        "sevit", method=method, solver="gurobi", coarse=16, grid=20, time_limit=600
    )
    assert plan.cameras and (plan.ended, plan.bound) == ("solver failed", None)
    assert "GUROBI failed: Licence expired." in plan.summary() and "greedy" in plan.notes[1]


@pytest.mark.parametrize("solver", COMMERCIAL)
def test_a_licences_size_limit_is_named(solver):
    plan = camplace.solve("sevit", method="two-phase", solver=solver, coarse=60, time_limit=20)
    if plan.ended != "solver failed" and plan.stages[0].bound is not None:
        pytest.skip(f"this licence for {solver} has no size limit")
    assert (
        plan.notes[0].startswith(f"Phase 1: {solver.upper()} failed") and "limit" in plan.notes[0]
    )


def test_kernels_compile_with_no_folder_for_their_cache(tmp_path):
    """A file stands wherever Numba would make a folder, which stops even the superuser."""
    copy = tmp_path / "camplace"
    shutil.copytree(
        Path(camplace.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in {source.parent for source in copy.rglob("*.py")}:
        (folder / "__pycache__").touch()
    blocked = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(copy / "__pycache__")
    )
    program = (
        "import camplace.search.shared_kernels as kernels\n"
        "from camplace.support.compiling import KERNELS\n"
        "stats = KERNELS['camplace.search.shared_kernels.view_share'].stats\n"
        "print(kernels.__file__, kernels.view_share(1, 2), stats.cache_path)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=os.environ | blocked,
        capture_output=True,
        text=True,
    )
    assert done.stdout == f"{copy / 'search/shared_kernels.py'} 0.75 None\n", done.stderr
