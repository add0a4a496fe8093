"""Fixtures for every test: the shared reference folder, its plan checker and a real browser."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from benchmarks import dashboard_driver

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,  # a kernel's first call compiles it
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_configure(config):
    # A shell has its background jobs ignore Ctrl-C, and the tests that press it would wait in vain.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(config, "workerinput"):
        # Sweeps lock their cores in this folder, and would wait for the other worker's.
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        tempfile.tempdir = os.environ["TMPDIR"] = folder.name
    elif config.getoption("numprocesses", None):
        from camplace import warming

        if not warming.is_cached():  # or each worker, and each process of theirs, would compile
            warming.warm()


def lacking(what, reason):
    """Skip a test for the lack of something, unless the run is meant to have it."""
    if os.environ.get(f"CAMPLACE_REQUIRE_{what}") == "1":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of real sites, set-cover instances and the independent checker."""
    folder = (ROOT / os.environ.get("CAMPLACE_SHARED", "../shared")).resolve()
    if not (folder / "check_plan.py").is_file():
        lacking("SHARED", f"no reference data in {folder}: set CAMPLACE_SHARED to its folder")
    return folder


@pytest.fixture(scope="session")
def check_plan(shared, tmp_path_factory):
    """`check_plan(site, plan)` fails unless the independent recount confirms the plan.

    Each argument is a path, a dict or the object itself. Returns the recount: `cameras`,
    `targets`, `coverage` and, for the paper's footprint on open ground, `area_coverage`.
    """

    def as_file(thing, to_dict):
        if isinstance(thing, str | os.PathLike):
            return thing
        path = tmp_path_factory.mktemp("check") / "file.json"
        path.write_text(json.dumps(thing if isinstance(thing, dict) else getattr(thing, to_dict)()))
        return path

    def check(site, plan):
        files = as_file(site, "to_geojson"), as_file(plan, "to_dict")
        command = [sys.executable, shared / "check_plan.py", *files]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout.splitlines()[0])

    return check


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, headless.

    It lasts for one module, because Playwright keeps an event loop running in this thread.
    """
    if (path := dashboard_driver.chromium()) is None:
        lacking("BROWSER", "browser tests need Chromium: on PATH, or named in CAMPLACE_CHROMIUM")

    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=path, args=dashboard_driver.CHROMIUM_FLAGS
        )
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A tab of a new visitor with a laptop's screen."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    yield context.new_page()
    context.close()


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A user's folder, in which all notebooks share one store of runs."""
    return tmp_path_factory.mktemp("study")


@pytest.fixture
def small_budgets(study, monkeypatch):
    monkeypatch.setenv("CAMPLACE_QUICK", "1")
    monkeypatch.setenv("CAMPLACE_STORE", str(study / "runs"))


@pytest.fixture
def run_notebook(study, small_budgets):
    """Runs a notebook in that folder, with any (old, new) changes, and returns its outputs."""
    nbformat = pytest.importorskip("nbformat", reason="the notebooks need the lab extra")
    from nbclient import NotebookClient

    def run(path, *changes):
        notebook = nbformat.read(path, 4)
        for old, new in changes:
            [cell] = [c for c in notebook.cells if c.cell_type == "code" and old in c.source]
            cell.source = cell.source.replace(old, new)
        here = {"metadata": {"path": study}}
        # A test must not depend on a clock, so a release's assertions about times are left out.
        NotebookClient(
            notebook, timeout=1800, resources=here, skip_cells_with_tag="timed"
        ).execute()
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert [each.text for each in outputs if each.get("name") == "stderr"] == []
        return outputs

    return run
