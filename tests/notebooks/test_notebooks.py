"""The notebooks as committed, copied out and run, changed by a reader, and live in JupyterLab."""

import ast
import json
import lzma
import math
import os
import re
import secrets
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
import reference
from PIL import Image

import camplace
from benchmarks.dashboard_driver import until
from camplace.cli import main
from camplace.experiments import shipped
from camplace.experiments.appendix import exercises
from camplace.experiments.notebook import check, replay
from camplace.experiments.published import published
from camplace.readers import CLOSE_SITES, WIDE_SITES

nbformat = pytest.importorskip("nbformat", reason="the notebooks need the lab extra")
FOLDER = Path(__file__).resolve().parents[2] / "notebooks"
NAMES = sorted(path.name for path in FOLDER.glob("*.ipynb"))
RELEASES = sorted(FOLDER.parent.glob("tests/releases/*/reproduce.json"))
MOST_BYTES = 600_000
WITH_THE_APPENDIX = ("01", "07", "08", "10")  # any other defines its helpers in its own cells


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.fixture
def copies(study, small_budgets):
    assert main(["notebooks", str(study)]) == 0
    return study


@pytest.mark.parametrize("name", NAMES)
def test_it_is_committed_executed_small_and_readable_on_a_git_host(name):
    notebook = nbformat.read(FOLDER / name, 4)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert (FOLDER / name).stat().st_size < MOST_BYTES
    forms = {form for output in outputs(notebook) for form in output.get("data", {})}
    assert "image/png" in forms and forms <= {
        "image/png",
        "text/html",
        "text/markdown",
        "text/plain",
    }
    assert not [
        each for each in outputs(notebook) if "ename" in each or each.get("name") == "stderr"
    ]
    text = re.sub(r"[A-Za-z0-9+/=]{200,}", "", json.dumps(notebook))  # without the pictures
    assert "127.0.0.1:5006/?" in text and "dataframe" not in text
    assert not re.search(r"<script|site-packages|/(home|root|tmp|work|Users)/", text)
    # A copy has only the other notebooks beside it.
    assert all(link in NAMES for link in re.findall(r"\]\((?!https?:)([^)]*)\)", text))
    assert "✘" not in text
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert not [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Assert)]


@pytest.mark.parametrize("name", NAMES)
def test_it_uses_only_public_names(name):
    code = "\n".join(
        c.source for c in nbformat.read(FOLDER / name, 4).cells if c.cell_type == "code"
    )
    listed = reference.PUBLIC | (reference.APPENDIX if name.startswith(WITH_THE_APPENDIX) else {})
    public = {f"{module}.{each}" for module, names in listed.items() for each in names.split()}
    nodes, modules, used = list(ast.walk(ast.parse(code))), {"camplace": "camplace"}, set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("camplace"):
            modules |= {each.name: f"{node.module}.{each.name}" for each in node.names}
    used |= set(modules.values()) - set(listed)
    for node in nodes:
        module = isinstance(node, ast.Attribute) and modules.get(getattr(node.value, "id", ""))
        if module in listed:
            used.add(f"{module}.{node.attr}")
    assert used and used <= public


def test_the_readmes_table_3_is_the_notebooks():
    shown = [
        each.get("data", {}) for each in outputs(nbformat.read(FOLDER / "06-table-3.ipynb", 4))
    ]
    table = next(each["text/markdown"] for each in shown if "text/markdown" in each)
    readme = (FOLDER.parent / "README.md").read_text("utf-8").splitlines()
    head, *rows = (line.split("|") for line in table.splitlines())
    first = readme.index(table.splitlines()[0]) + 1
    untimed = [column for column, title in enumerate(head) if "time" not in title]
    assert len(rows) == 6
    for row, line in zip(rows, readme[first:], strict=False):
        assert [row[each] for each in untimed] == [line.split("|")[each] for each in untimed]


def test_the_first_notebooks_solutions_are_right_and_its_checks_can_fail():
    cells, names = nbformat.read(FOLDER / NAMES[0], 4).cells, {}
    for cell in cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    checks = [cell.source.splitlines()[-1] for cell in cells if "return None\n" in cell.source]
    solutions = re.findall(r"(?s)```python\n(.*?)```", "".join(cell.source for cell in cells))
    slips = [
        ("<= count", "<= count + 1"),
        ("== 0", ">= 0"),
        ("range(30)", "range(0)"),
        ("bounds=[0, 1]", "nonneg=True"),
    ]
    for checking, solution, slip in zip(checks, solutions, slips, strict=True):
        exec(solution, names)
        assert "Right" in eval(checking, names).text
        exec(solution.replace(*slip), names)
        assert "Not yet" in eval(checking, names).text
    [compared] = [cell.source for cell in cells if 'same("Footprints"' in cell.source]
    names["footprint"] = lambda camera: names["paper"].footprint(camera).buffer(1)
    assert "✘" in eval(compared.splitlines()[-1], names).text


@pytest.mark.parametrize(
    ("number", "slip"),
    [
        (2, ("max(", "min(")),
        pytest.param(3, (") - seen)", ") & seen)"), marks=pytest.mark.other_site),
        pytest.param(4, ("0.90", "0.88"), marks=pytest.mark.other_site),
        pytest.param(5, ("< rate", "< 0.99"), marks=pytest.mark.other_site),
    ],
)
def test_a_sites_exercise_waits_and_knows_its_solution_from_a_slip(number, slip):
    cells, names = nbformat.read(FOLDER / NAMES[number - 1], 4).cells, {}
    [solution] = re.findall(r"(?s)```python\n(.*?)```", "".join(cell.source for cell in cells))
    [exercise] = [cell.source for cell in cells if "\ncheck(" in cell.source]
    [two] = [c.source.splitlines()[0] for c in cells if c.source.startswith("two = ")]
    given, checking = exercise.split("\ncheck(")
    exec("\n".join([cells[1].source, two, given]), names)
    attempts = {"": "Not answered", solution: "Right", solution.replace(*slip): "Not yet"}
    for attempt, verdict in attempts.items():
        exec(attempt, names)
        assert verdict in eval(f"check({checking}", names).text


def test_the_river_banks_exercise_waits_and_knows_its_solution_from_a_slip():
    cells, names = nbformat.read(FOLDER / NAMES[13], 4).cells, {}
    [solution] = re.findall(r"(?s)```python\n(.*?)```", "".join(cell.source for cell in cells))
    [exercise] = [cell.source for cell in cells if "\ncheck(" in cell.source]
    [profile] = [c.source.split("\n\n\n")[0] for c in cells if c.source.startswith("def profile")]
    given, checking = exercise.split("\ncheck(")
    exec("\n".join([cells[1].source, 'site = camplace.load_site("river-bank")', profile]), names)
    slips = [solution.replace(" - ground[-1]", ""), solution.replace("max(", "min(")]
    attempts = {given: "Not answered", solution: "Right"} | dict.fromkeys(slips, "Not yet")
    for attempt, verdict in attempts.items():
        exec(attempt, names)
        assert verdict in eval(f"check({checking}", names).text


def test_an_answer_of_the_wrong_type_gets_a_hint_and_no_traceback():
    words = check("half", {"Give a share.": lambda share: share < 1}).text
    assert "Not yet.** Give a share." in words and "TypeError" in words


@pytest.fixture
def handout(tmp_path):
    assert main(["notebooks", str(tmp_path / "class"), "--without-solutions"]) == 0
    return tmp_path / "class"


def test_the_students_copy_has_every_exercise_and_no_solution(handout, capsys):
    solutions = 0
    for name in NAMES:
        whole, copy = (nbformat.read(folder / name, 4) for folder in (FOLDER, handout))
        nbformat.validate(copy)
        before, after = ("\n".join(cell.source for cell in each.cells) for each in (whole, copy))
        hidden = [c.source for c in whole.cells if "solution" in c.metadata.get("tags", ())]
        hidden += re.findall(r"(?s)<details>.*?```python\n(.*?)```", before)
        assert not [each for each in hidden if each in after] and "details>" not in after
        assert not outputs(copy) and "gains.max()" not in after
        asked = r"(?m)^\*\*\d\. .*|^## Exercise.*|^    return None$"
        assert re.findall(asked, after) == re.findall(asked, before)
        solutions += len(hidden)
    assert solutions >= 8 and (handout / "boatyard.png").exists()
    assert not capsys.readouterr().err
    assert main(["notebooks", str(handout), "--without-solutions"]) == 0
    assert "may hold solutions" in capsys.readouterr().err


# The others have the same code with or without their solutions.
@pytest.mark.slow
@pytest.mark.parametrize(("name", "left"), [(NAMES[0], 4), (NAMES[4], 1)])
def test_the_students_copy_runs_and_says_what_is_left(name, left, handout, run_notebook):
    prose = prose_of(run_notebook(handout / name))
    assert prose.count("Not answered yet") == left and "✘" not in prose


def test_each_site_names_the_figures_that_it_mirrors():
    for site, numbers in published().filter(like="figure").iterrows():
        [path] = FOLDER.glob(f"*-{site}.ipynb")
        named = re.findall(r"\(Figure (\d+)\)", path.read_text("utf-8"))
        assert sorted(map(int, named)) == sorted(numbers.dropna())


@pytest.mark.slow
def test_reproduce_writes_the_tables_and_figures(copies, capsys, monkeypatch):
    # Table 3's own runs are solved afresh in test_table_3.py, and need not be here again.
    monkeypatch.setattr("camplace.experiments.store.Store", shipped.ShippedFirst)
    out = copies / "results"
    assert main(["reproduce", "--quick", "--out", str(out)]) == 0
    written = re.findall(r"Wrote .*/(.*)", capsys.readouterr().out)
    assert written[-len(list(out.iterdir())) :][:2] == ["table3.md", "table3.tex"]
    table = pd.read_csv(out / "table3.csv", index_col="site")
    wide, close = table.loc[list(WIDE_SITES)], table.loc[list(CLOSE_SITES)]
    assert len(table) == 8 and (table.bip_coverage >= 0.95).all()
    assert (wide.search_coverage >= 0.95).all() and (wide.search_bound <= wide.bip_cameras).all()
    assert (wide.bip_equal_cameras <= wide.two_phase_cameras).all()
    shifts = pd.read_csv(out / "shifts.csv").groupby("site", sort=False)
    assert list(close.coverage_ratio) == pytest.approx(list(shifts.coverage_ratio.median()))
    assert not close.bip_timed.any() and close.published_bip_ms.iloc[0] == 31724
    packed = json.loads(lzma.decompress((out / shipped.FILE).read_bytes()))
    assert len(packed.keys() & shipped.records().keys()) >= 16 and len(RELEASES) > 1
    for released in (json.loads(path.read_text("utf-8")) for path in RELEASES):
        assert ["site", *table.columns] == released["table3.csv"]
        assert set(released["files"]) <= set(written)
        columns = released.get("shifts.csv", [])
        assert list(shifts.obj.columns[: len(columns)]) == columns
    for name in ("table3.md", "table3.tex", "long-table.md", "long-table.tex"):
        text = (out / name).read_text("utf-8")
        assert "94.72" in text and "not available" in text and "not for citing" in text
    assert "†" not in (out / "table3.md").read_text("utf-8")
    numbers = sorted(int(path.name[6:8]) for path in out.glob("figure*.pdf"))
    assert numbers == sorted([*range(4, 13)] * 2)
    for path in out.glob("*.pdf"):
        assert path.read_bytes().startswith(b"%PDF") and b"/Type3" not in path.read_bytes()
        with Image.open(path.with_suffix(".png")) as picture:
            assert picture.width > 1400


def prose_of(outputs):
    shown = [output.get("data", {}) for output in outputs]
    assert any("image/png" in each for each in shown)
    prose = " ".join(each.get("text/markdown", "") for each in shown)
    assert not re.search(r"\bnan\b|<NA>", prose)
    return prose


def marked(name):
    if name.startswith("13"):  # seven runs of a MIP solver
        return pytest.param(name, marks=pytest.mark.slow)
    return pytest.param(name, marks=[pytest.mark.other_site] * name.startswith(("03", "04", "05")))


@pytest.mark.parametrize("name", [marked(name) for name in NAMES])
def test_a_copy_runs_and_bears_out_its_text(name, copies, run_notebook, monkeypatch):
    source = (copies / name).read_text("utf-8")
    if is_stored := "open_lab(" in source:
        monkeypatch.delenv("CAMPLACE_QUICK")
    prose = prose_of(run_notebook(copies / name))
    assert "✘" not in prose and prose.count("✔ This run agrees") == source.count("agrees(")
    assert ("Stored runs." in prose) == is_stored and "this install differs" not in prose


FEW = ("SHIFTS = 30", "SHIFTS = 2")
REDO = ("REDO = False", "REDO = True")


def changed(number, *changes, differs=True, marks=pytest.mark.slow):
    return pytest.param(NAMES[number - 1], changes, differs, marks=marks, id=f"{number:02}")


@pytest.mark.parametrize(
    ("name", "changes", "differs"),
    [
        changed(1, ("RATE = 0.95", "RATE = 0.6"), differs=False),
        changed(2, FEW, ("60, 0.95", "50, 0.8")),
        changed(3, FEW, REDO, ("50, 75, 0.95", "45, 60, 0.99")),
        changed(4, FEW, ("60, 80, 0.95", "40, 50, 0.9")),
        changed(5, FEW, ("60, 0.95", "60, 0.90")),
        changed(6, FEW, REDO, ("RATE = 0.95", "RATE = 0.9")),
        changed(7, REDO, differs=False),
        changed(8, REDO, ('"ga", "pso", "search"', '"search"'), differs=False),
        changed(9, ("coverage=0.95", "coverage=0.8"), differs=False),
        changed(10, REDO, differs=False),
        changed(11, ('"ceiling": 2.8', '"ceiling": 3.2'), differs=False),
        changed(12, (" - box(18, 9, 21, 11) - box(4, 9, 6, 11)", ""), marks=()),
        changed(14, ('"coverage": 0.95', '"coverage": 0.8'), differs=False),
    ],
)
def test_a_changed_copy_runs_and_says_if_its_text_is_no_longer_true(
    name, changes, differs, copies, run_notebook
):
    prose = prose_of(run_notebook(copies / name, *changes))
    assert not differs or "This run differs from the text" in prose
    assert REDO not in changes or "Stored runs." not in prose


def test_copying_keeps_a_users_edits_and_bad_folders_are_refused(tmp_path, capsys):
    (tmp_path / NAMES[0]).write_text("mine")
    assert main(["notebooks", str(tmp_path)]) == 0
    assert (tmp_path / NAMES[0]).read_text() == "mine" and "Kept your" in capsys.readouterr().out
    assert (tmp_path / NAMES[1]).read_bytes() == (FOLDER / NAMES[1]).read_bytes()
    a_file = str(tmp_path / NAMES[0])
    for arguments in (
        ["notebooks", a_file],
        ["reproduce", "--out", a_file],
        ["reproduce", "--out", str(tmp_path), "--store", a_file],
    ):
        assert main(arguments) == 2 and NAMES[0] in capsys.readouterr().err


def test_the_exercises_know_right_from_wrong():
    def right(words):
        return "Right" in words.text

    highest = 60 * math.cos(math.radians(81))
    heights = (highest, highest - 0.2, highest + 0.2, "9.4", math.nan, None)
    assert [right(exercises.highest_mount(each)) for each in heights] == [True] + [False] * 5
    # 7 / cos(60° + tilt) ≤ 60 up to a tilt of 23.3°, which makes 12 tilts.
    assert right(exercises.poses_with_narrow_lens(96)) and not right(
        exercises.poses_with_narrow_lens(120)
    )
    assert right(exercises.coverage_function(lambda v, x: (x @ v > 0).mean()))
    assert not right(exercises.coverage_function(lambda v, x: (x @ v).mean()))
    assert not right(exercises.coverage_function(lambda v, x: v.any(axis=0).mean()))
    best = camplace.solve("sevit", method="greedy", cameras=2, grid=20)
    afloat = [camplace.Camera(5, 395, 0, 3)]
    attempts = (best.cameras, best.cameras[:1], best.cameras * 2, afloat, [])
    assert [right(exercises.rival_plan(each, best)) for each in attempts] == [True] + [False] * 4


def test_the_replay_passes_through_the_recorded_coverages():
    plan = camplace.solve("sevit", method="two-phase", coarse=10, grid=30)
    for move in (1, len(plan.moves)):
        shown = float(replay(plan, move).subtitle.split()[0])
        assert shown == pytest.approx(100 * plan.moves[move - 1].coverage, abs=0.011)


# A redraw waits until the test has seen the stale picture.
HELD = """import os, time
def camera_views(camera, views=camera_views):
    while camera.tilt != 3 and not os.path.exists("go"):
        time.sleep(0.05)
    return views(camera)"""


@pytest.fixture
def jupyterlab(copies, tmp_path):
    """The address of the first notebook, down to its first sliders, on a server of our own."""
    notebook = nbformat.read(copies / NAMES[0], 4)
    last = next(n for n, cell in enumerate(notebook.cells) if "explore(" in cell.source)
    cells = [cell.source for cell in notebook.cells[: last + 1] if cell.cell_type == "code"]
    notebook.cells = [nbformat.v4.new_code_cell(cell) for cell in (cells[0], HELD, cells[-1])]
    nbformat.write(notebook, tmp_path / "live.ipynb")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [
        f"--port={port}",
        "--ServerApp.port_retries=0",
        "--LabApp.expose_app_in_browser=True",
    ]
    command += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    private = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")
    }
    server = subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | private | {"JUPYTER_TOKEN": token}
    )
    try:
        while True:
            assert server.poll() is None
            try:
                socket.create_connection(("127.0.0.1", port)).close()
                break
            except OSError:
                time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/live.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(60)


@pytest.mark.slow
def test_sliders_in_real_jupyterlab_mark_a_stale_picture_and_save_small(page, jupyterlab, tmp_path):
    page.set_default_timeout(180_000)
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
    page.goto(jupyterlab)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    picture = page.locator(".widget-html img").first
    before = picture.get_attribute("src")
    page.get_by_role("slider").first.focus()
    page.keyboard.press("ArrowRight")
    page.get_by_text("The picture is out of date").wait_for()
    assert picture.evaluate("image => image.style.opacity") == "0.25"
    (tmp_path / "go").touch()
    page.get_by_text("The picture is out of date").wait_for(state="hidden")
    until(lambda: picture.get_attribute("src") != before)
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    until(lambda: "image/png" in (tmp_path / "live.ipynb").read_text("utf-8"))
    assert (tmp_path / "live.ipynb").stat().st_size < MOST_BYTES / 4


def test_each_change_to_the_model_takes_ten_lines_or_fewer():
    cells = nbformat.read(FOLDER / "13-change-the-model.ipynb", 4).cells
    examples = [cell.source for cell in cells if "example" in cell.metadata.get("tags", ())]
    assert len(examples) == 5
    for source in examples:
        assert len(source.splitlines()) <= 10 and "model.solve(" in source and "._" not in source
