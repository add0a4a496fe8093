"""The command as a process: Ctrl-C at every stage, progress, and unkind terminals."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time

import psutil
import pytest
from sample_plans import awkward

import camplace

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and terminals")
GREEDY = ["solve", "sevit", "--method", "greedy", "--grid", "30", "--out", "plan.json"]
PRESS = "os.kill(os.getpid(), signal.SIGINT)"
TERMINATE = "os.kill(os.getpid(), signal.SIGTERM)"


@pytest.fixture
def launch(tmp_path):
    """Start the command after some lines of Python, in a process group of its own."""
    started = []

    def start(arguments, prelude="", **more):
        script = (
            f"import os, signal, sys, time, camplace.cli\n{prelude}\nsys.exit(camplace.cli.main())"
        )
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | more
        command = [sys.executable, "-c", script, *arguments]
        started.append(subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def on_import(module):
    return f"sys.addaudithook(lambda e, a: e == 'import' and a[0] == {module!r} and {PRESS})"


def solver_that(*lines):
    """A stand-in for solve, in which `plan` is a real plan."""
    head = "def fake(site, stop, progress, **settings):\n    plan = real(site, **settings)"
    body = "".join(f"\n    {line}" for line in lines)
    return f"real = camplace.solve\n{head}{body}\ncamplace.solve = fake"


@pytest.mark.parametrize("module", ["numpy", "typer", "shapely", "numba"])
def test_ctrl_c_during_an_import_ends_quietly(launch, tmp_path, module):
    process = launch(GREEDY, on_import(module))
    _, err = process.communicate(timeout=120)
    assert process.returncode == 130
    assert err.endswith("Interrupted.\n")
    assert "Traceback" not in err
    assert not list(tmp_path.iterdir())


def test_ctrl_c_while_drawing_leaves_the_plan_and_no_part_of_a_picture(launch, tmp_path):
    process = launch([*GREEDY[:-2], "-o", "map.png", "-o", "plan.json"], on_import("holoviews"))
    _, err = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


@pytest.mark.parametrize("method", ["bip", "search"])
def test_ctrl_c_during_a_solve_keeps_the_best_plan_and_leaves_no_process(launch, tmp_path, method):
    process = launch(["solve", "sevit", "--method", method, "--time-limit", "600", "-o", "p.json"])
    assert any("Best so far" in line for line in process.stderr)
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    out, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err, "stopped early" in out) == (0, False, True)
    plan = camplace.load_plan(tmp_path / "p.json")
    assert (plan.ended, plan.coverage >= 0.95) == ("stopped", True)
    _, left = psutil.wait_procs(children, timeout=10)
    assert [child for child in left if child.status() != psutil.STATUS_ZOMBIE] == []


def test_a_solve_that_does_not_stop_is_left_behind_and_its_plan_kept(launch, tmp_path):
    process = launch(GREEDY, solver_that("progress(plan)", PRESS, "time.sleep(600)"))
    process.communicate(timeout=120)
    assert process.returncode == 0
    assert camplace.load_plan(tmp_path / "plan.json").ended == "stopped"


@pytest.mark.parametrize("press", [PRESS, TERMINATE])
def test_ctrl_c_before_a_first_plan_leaves_the_old_file(launch, tmp_path, press):
    (tmp_path / "plan.json").write_text("old")
    empty = "return camplace.evaluate(site, [])"
    process = launch(GREEDY, solver_that(press, "while not stop(): time.sleep(0.01)", empty))
    process.communicate(timeout=120)
    assert (process.returncode, (tmp_path / "plan.json").read_text()) == (130, "old")


def test_compiling_is_announced(launch):
    kernel = "import numba; numba.njit(lambda: 1)()"
    _, err = launch(GREEDY, solver_that(kernel, "return plan")).communicate(timeout=120)
    assert err.count("Compiling the kernels") == 1
    assert "\x1b" not in err


def test_a_terminal_gets_a_live_line_and_its_cursor_back(launch):
    screen, terminal = os.openpty()
    prelude = solver_that("progress(plan)", "time.sleep(600)")
    process = launch(GREEDY, prelude, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    while b"Best so far" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    while b"\x1b[?25h" not in shown.rpartition(b"Best so far")[2]:
        shown += os.read(screen, 4096)
    process.communicate(timeout=60)
    os.close(screen)
    assert process.returncode == 0


def test_a_closed_pipe_and_an_ascii_terminal_do_not_stop_the_files(launch, tmp_path):
    awkward().save(tmp_path / "plan.json")
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    process = launch(["export", "plan.json", "--out", "plan.csv"], env=ascii_only)
    process.stdout.close()
    assert process.wait(timeout=120) == 0, process.stderr.read()
    assert (tmp_path / "plan.csv").exists()


def test_sigterm_keeps_the_plan_even_when_it_comes_twice(launch, tmp_path):
    twice = TERMINATE, "time.sleep(0.2)", TERMINATE, "time.sleep(0.2)"
    process = launch(GREEDY, solver_that(*twice, "return plan"))
    process.communicate(timeout=120)
    assert process.returncode == 0 and camplace.load_plan(tmp_path / "plan.json").cameras


def test_sigterm_to_the_solvers_process_first_is_no_failure_of_the_solver(launch, tmp_path):
    process = launch(["solve", "sevit", "--method", "bip", "--time-limit", "600", "-o", "p.json"])
    assert any("Best so far" in line for line in process.stderr)
    while not (children := psutil.Process(process.pid).children()):
        time.sleep(0.05)
    children[0].terminate()
    process.communicate(timeout=60)
    assert (process.returncode, camplace.load_plan(tmp_path / "p.json").ended) == (0, "stopped")


def test_sigterm_ends_a_comparison_and_its_runs(launch, tmp_path):
    waits = "def wait(*_):\n    print('begun', flush=True)\n    __import__('time').sleep(600)"
    (tmp_path / "mine.py").write_text(waits)
    case = ["--case", "sevit(grid=20)", "--seeds", "1", "--time-limit", "600", "--store", "runs"]
    process = launch(["compare", "mine.py:wait", *case])
    assert any("begun" in line for line in process.stderr)
    children = psutil.Process(process.pid).children()
    process.terminate()
    _, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert children and not any(child.is_running() for child in children)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("line", "streams", "written"),
    [
        (" ".join(GREEDY), ">/dev/full", "plan.json"),
        (" ".join(GREEDY), "<&- >&- 2>&-", "plan.json"),
        ("site sevit --out site.geojson", ">/dev/full 2>&1", "site.geojson"),
        ("notebooks copies", ">/dev/full 2>&-", "copies/09-your-own-site.ipynb"),
    ],
)
def test_full_or_closed_streams_cost_no_file(tmp_path, line, streams, written):
    command = f"{shlex.quote(sys.executable)} -m camplace {line} {streams}"
    done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)
    assert json.loads((tmp_path / written).read_text())
    assert done.stderr.count("standard output is lost") == (streams == ">/dev/full")
