"""Sweeps: the table, the store, failures, kills, cores and Dask."""

import importlib
import inspect
import os
import signal
import socket
import subprocess
import sys
import time
from ast import literal_eval
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

import psutil
import pytest
import shapely

import camplace
from camplace import Feature, InputError, Site
from camplace.experiments.store import Store
from camplace.experiments.sweeps.cores import usable_cores
from camplace.experiments.sweeps.fingerprint import code_version, function_version
from camplace.experiments.sweeps.runs import Run
from camplace.experiments.sweeps.worker import dismiss, execute

FIELD = Site((Feature(shapely.box(0, 0, 150, 90), "ground"),), (0, 0, 150, 90), "field", grid=12)


@pytest.fixture
def sweep(tmp_path):
    def run(methods="greedy", seeds=1, sites=FIELD, **more):
        return camplace.sweep(sites, methods, seeds, store=tmp_path / "runs", **more)

    return run


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).glob("*.json")}


def gated(folder):
    """A method that notes its process, and from seed 2 on waits for a file named `open`."""

    def method(problem, seed, stop, progress):
        (folder / f"{seed}-{os.getpid()}-{os.getppid()}.began").touch()
        while seed >= 2 and not (folder / "open").exists():
            time.sleep(0.02)
        return camplace.Answer(problem.cameras([seed]))

    return method


def test_each_row_is_what_solve_gives(sweep, tmp_path, capsys):
    table = sweep(["greedy", "annealing"], 2, coverage=[0.6, 0.9], iterations=300)
    assert len(table) == 8 and table.key.is_unique and table.error.isna().all()
    for row in table.itertuples():
        given = {"method": row.method, "coverage": row.coverage_goal, "seed": row.seed}
        plan = camplace.solve(FIELD, iterations=300, **given)
        assert Store(tmp_path / "runs").plan(row.key).cameras == plan.cameras
        assert (row.site, row.grid, row.timed) == ("field", 12, False)
        assert (row.cameras, row.coverage) == (len(plan.cameras), plan.coverage)
        assert (row.numpy, row.camplace) == (plan.versions["numpy"], camplace.__version__)
        assert row.cpu and row.cores == 1
    assert "8/8 runs" in capsys.readouterr().err


def test_lists_vary_dicts_name_and_parts_stay_together(sweep):
    one = camplace.Camera(10, 10, 45, 3)
    table = sweep(
        "annealing",
        sites={"north": FIELD.to_geojson()},
        start={"none": None, "one": [one]},
        installed=[one, camplace.Camera(140, 10, 135, 3)],
        height=(5, 7),
        pan_step=[45, 90],
        time_limit=0.2,
    )
    assert list(zip(table.start, table.pan_step, strict=True)) == [
        ("none", 45), ("none", 90), ("one", 45), ("one", 90),
    ]  # fmt: skip
    assert set(table.site) == {"north"} and set(table.height) == {"5 7"} and table.timed.all()


def test_only_missing_or_damaged_runs_are_done_again(sweep, tmp_path):
    first = sweep(seeds=3)
    before = stamps(tmp_path / "runs")
    (tmp_path / "runs" / f"{first.key[0]}.json").write_text('{"key": "cut sh')
    second = sweep(seeds=4)
    after = stamps(tmp_path / "runs")
    assert [after[f"{key}.json"] == before.get(f"{key}.json") for key in second.key] == [
        False, True, True, False,
    ]  # fmt: skip
    assert second[1:3].equals(first[1:3]) and second.error.isna().all()


def test_every_input_is_in_the_key():
    wider = Site((Feature(shapely.box(0, 0, 150, 80), "ground"),), FIELD.bbox, "field", grid=12)
    changes = [
        {},
        {"seed": 1},
        {"grid": 13},
        {"cores": 2},
        {"start": [camplace.Camera(1, 1, 0, 3)]},
    ]
    runs = [Run.of(FIELD, "greedy", **change) for change in changes]
    runs += [Run.of(wider, "greedy"), Run.of(FIELD, "annealing")]
    assert len({run.key(code) for run in runs for code in "ab"}) == 2 * len(runs)
    assert Run.of(FIELD, "greedy", coverage=0.95, labels={"a": 1}).key("a") == runs[0].key("a")


def test_the_code_version_follows_the_solver_and_not_the_pictures(tmp_path):
    for name in ("methods/climb.py", "pictures/stills.py"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text("a = 1")
    first = code_version(tmp_path)
    (tmp_path / "pictures/stills.py").write_text("a = 2")
    assert code_version(tmp_path) == first
    (tmp_path / "methods/climb.py").write_text("a = 2")
    assert code_version(tmp_path) != first


CELL = """
import functools, numpy as np
RATE, NAMES, TABLE = 0.5, {"x", "y", "pan"}, np.arange(4)
class Cooling:
    def at(self, step): return 0.9 ** step
@functools.cache
def helper(n): return helper(n - 1) if n else RATE
def make(size):
    def method(problem, reach=3): return [helper(2) * size for _ in NAMES], Cooling(), TABLE
    return method
mine = make(10)
"""


def defined(source, file="cell"):
    scope = {"__name__": "__main__"}
    exec(compile(source, file, "exec"), scope)
    return function_version(scope["mine"])


@pytest.mark.parametrize(
    "edit",
    ["0.5>0.6", "pan>tilt", "(4)>(5)", "0.9>0.8", "- 1>- 2", "(10)>(11)", "=3>=4", "* s>+ s"],
)
def test_any_edit_that_a_function_can_feel_changes_its_version(edit):
    assert defined(CELL.replace(*edit.split(">"))) != defined(CELL)


def test_a_function_keeps_its_version_in_another_cell_and_session():
    script = f"import runpy; m = runpy.run_path({__file__!r}); print(m['defined'](m['CELL']))"
    other = subprocess.check_output([sys.executable, "-c", script], text=True).strip()
    assert other == defined(CELL) == defined("\n\n# moved" + CELL, "another cell")


def test_an_edit_to_a_module_that_a_method_uses_changes_its_version(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for name, source in (
        ("above", "import own_above\ndef mine(): return own_above.RATE"),
        ("inside", "def mine():\n    import own_inside\n    return own_inside.RATE"),
    ):
        (tmp_path / f"own_{name}.py").write_text("RATE = 1")
        importlib.invalidate_caches()
        first = defined(source)
        (tmp_path / f"own_{name}.py").write_text("RATE = 2")
        assert defined(source) != first


def test_a_worker_with_other_code_refuses_the_run():
    try:
        assert "differ" in execute("other code", b"", 1, "0123")["error"]
    finally:
        dismiss("other code")


def test_failures_and_crashes_end_only_their_own_run(sweep, tmp_path, capsys):
    def fragile(problem, seed, stop, progress):
        print("a method may print")
        if seed == 1:
            os._exit(7)
        return camplace.Answer(problem.cameras([6 // seed]))

    table = sweep(fragile, 4)
    assert list(table.status == "failed") == [True, True, False, False]
    assert "ZeroDivisionError" in table.error[0] and "in fragile" in table.error[0]
    assert "exit status 7" in table.error[1]
    assert list(table.cameras[2:]) == [1, 1] and table.coverage[:2].isna().all()
    assert len(stamps(tmp_path / "runs")) == 2  # so the failures will be tried again
    assert "2 of 4 runs failed" in capsys.readouterr().err


def test_a_run_with_no_time_still_finishes_its_first_plan(sweep):
    assert sweep(time_limit=1e-9).cameras[0] > 0


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"methods": "gredy"}, "unknown method"),
        ({"methods": []}, "nothing to sweep"),
        ({"seeds": 0}, "nothing to sweep"),
        ({"seed": 1}, "takes seeds"),
        ({"coverage": [0.9, 95]}, "coverage must be"),
        ({"coverge": 0.9}, "did you mean coverage"),
        ({"cores": 0}, "cores must be"),
        ({"seeds": 10**9}, "past the limit"),
        ({"client": 8786}, "Dask client"),
    ],
)
def test_bad_input_is_refused_before_any_run(sweep, tmp_path, given, cause):
    with pytest.raises(InputError, match=cause):
        sweep(**given)
    assert not stamps(tmp_path / "runs")


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux pins to cores")
def test_runs_at_the_same_time_never_share_a_core(tmp_path):
    def watchful(problem, seed, stop, progress):
        began = time.time()
        time.sleep(0.15)
        return camplace.Answer([], notes=[repr((began, time.time(), os.sched_getaffinity(0)))])

    def one_sweep(cores):
        return camplace.sweep(FIELD, watchful, 4, cores=cores, store=tmp_path)

    with ThreadPoolExecutor() as pool:
        rows = [row for table in pool.map(one_sweep, (1, 2)) for row in table.itertuples()]
    spells = [literal_eval(Store(tmp_path).plan(row.key).notes[0]) for row in rows]
    assert [len(cores) for *_, cores in spells] == [1] * 4 + [min(2, len(usable_cores()))] * 4
    for (began, ended, cores), (other_began, other_ended, others) in combinations(spells, 2):
        assert ended <= other_began or other_ended <= began or not cores & others


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_sweep_leaves_no_process_and_resumes_with_nothing_lost(tmp_path, blow):
    script = tmp_path / "study.py"
    script.write_text(
        "import os, pathlib, signal, time, camplace\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        + inspect.getsource(gated)
        + "camplace.sweep('sevit', gated(pathlib.Path('.')), 3, grid=10, store='runs')"
    )
    study = subprocess.Popen([sys.executable, script], cwd=tmp_path, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: len(stamps(tmp_path / "runs")) == 2 and list(tmp_path.glob("2-*.began")))
        study.send_signal(blow)
        study.wait(60)
    finally:
        study.kill()
    wait_for(lambda: all(gone(int(path.stem.split("-")[1])) for path in tmp_path.glob("*.began")))
    (tmp_path / "open").touch()
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True, timeout=120)
    assert sorted(path.name[0] for path in tmp_path.glob("*.began")) == ["0", "1", "2", "2"]
    assert len(stamps(tmp_path / "runs")) == 3


def test_a_dask_cluster_survives_a_worker_killed_midway(sweep, tmp_path):
    distributed = pytest.importorskip("distributed")

    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
        ThreadPoolExecutor() as pool,
    ):
        running = pool.submit(sweep, gated(tmp_path), 5, client=client)
        try:
            began = wait_for(lambda: next(tmp_path.glob("[234]-*.began"), None))
            seed, child, worker = map(int, began.stem.split("-"))
            assert worker in client.run(os.getpid).values()
            os.kill(worker, signal.SIGKILL)
            wait_for(lambda: gone(child))
        finally:
            (tmp_path / "open").touch()
        table = running.result(180)
        assert table.error.isna().all() and list(table.seed) == [0, 1, 2, 3, 4]
        assert len(list(tmp_path.glob(f"{seed}-*.began"))) == 2

        by_address = sweep(client=cluster.scheduler_address)
        assert by_address.coverage[0] == camplace.solve(FIELD, method="greedy").coverage
        assert all(gone(int(path.stem.split("-")[1])) for path in tmp_path.glob("*.began"))


def test_a_port_that_is_no_scheduler_is_refused(sweep, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("camplace.experiments.sweeps.cluster._CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as mute, pytest.raises(InputError, match="no Dask"):
        sweep(client=f"tcp://127.0.0.1:{mute.getsockname()[1]}")
