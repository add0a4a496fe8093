"""The command as a user runs it: flags, files, exit statuses and messages."""

import inspect
import json
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import pytest
import shapely
from PIL import Image
from sample_plans import two_thirds, yard

import camplace
from camplace import Feature
from camplace.cli import main
from camplace.cli.solve import solve
from camplace.settings import Settings


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in a folder that holds yard.geojson; give (status, output, messages)."""
    monkeypatch.chdir(tmp_path)
    yard(grid=30, notes=("Drawn [bold]by eye.",)).save("yard.geojson")

    def command(line, *more):
        return main([*line.split(), *map(str, more)]), *capsys.readouterr()

    return command


@pytest.mark.parametrize("method", ["two-phase", "bip"])
def test_the_independent_checker_confirms_the_plan(run, shared, check_plan, method):
    site = shared / "sites" / "sevit.geojson"
    flags = f"--method {method} --coarse 48 --grid 60 --time-limit 2 --out plan.json"
    status, out, _ = run(f"solve {flags}", site)
    assert status == 0
    found = check_plan(site, Path("plan.json").resolve())
    assert f"{found['cameras']} cameras" in out


def test_solve_prints_the_summary_and_the_notes_and_writes_every_file(run):
    status, out, err = run(
        "solve yard.geojson --method greedy -o a/p.json -o p.csv --picture p.png"
    )
    assert status == 0
    assert out.startswith(camplace.load_plan("a/p.json").summary())
    assert "Note: Drawn [bold]by eye." in err
    assert Image.open("p.png").width > 1000
    assert Path("p.csv").exists()


def test_every_setting_has_a_flag_that_reaches_the_solver(run, monkeypatch):
    calls = []
    monkeypatch.setattr(
        camplace, "solve", lambda _, **given: calls.append(given) or two_thirds(), False
    )
    placed = two_thirds().save("old.csv")
    values = {"method": "bip", "solver": "SCIP", "footprint": "pinhole", "density": "observe"}
    values |= {"coarse": 9, "pan_step": 30, "tilt_step": 5, "time_limit": 4, "iterations": 3}
    values |= {"seed": 0, "hfov": 61, "vfov": 41, "range": 70, "per_position": 2, "pole_price": 5}
    values |= {"task": "face", "steepest": 40, "separation": 3, "ceiling": 9}
    switches = {"area": True, "literal": True, "wall_mounts": True, "walls_only": True}
    others = f"--height 4 --height 6 --catalogue generic --installed {placed} --start {placed}"
    others += " --target-height 0 --target-height 1.8"
    for choice in ({"coverage": 0.5, "grid": 7}, {"cameras": 3, "cell": 2.5}, {"budget": 900}):
        flags = [f"--{name}={value}" for name, value in (values | choice).items()]
        flags += [f"--{name}" for name in switches]
        assert run(f"solve yard.geojson {others}", *(f.replace("_", "-") for f in flags))[0] == 0
        assert (values | choice | switches | {"height": [4, 6]}).items() <= calls[-1].items()
    assert calls[0]["start"] == calls[0]["installed"] == two_thirds().cameras
    assert calls[0]["catalogue"] == camplace.load_catalogue("generic")
    assert {field.name for field in fields(Settings)} <= set().union(*calls)


def test_the_manual_names_every_flag():
    manual = (Path(__file__).parents[2] / "docs" / "command.md").read_text("utf-8")
    names = set(inspect.signature(solve).parameters) - {"sources"}
    assert [name for name in names if f"--{name.replace('_', '-')}" not in manual] == []


def test_evaluate_scores_a_plan_on_its_own_grid_and_a_short_plan_is_no_error(run):
    plan = two_thirds(grid=4, coverage=0.7)
    plan.save("plan.json"), plan.save("plan.csv")
    status, out, _ = run("evaluate yard.geojson plan.json")
    assert (status, "75.00 % on 4 × 2 cells" in out, "goal met" in out) == (0, True, True)
    status, out, _ = run("evaluate yard.geojson plan.csv --out scored.json")
    assert (status, "short of the goal: 66.66 % against 95 %" in out) == (0, True)
    assert json.loads(Path("scored.json").read_text())["coverage"] == pytest.approx(2 / 3)
    assert "on 60 × 20 cells" in run("evaluate yard.geojson plan.json --cell 1")[1]


def test_export_writes_a_saved_plan_again_unchanged(run):
    saved = two_thirds().save("plan.json")
    assert run("export plan.json --out copy.json --out map.svg")[0] == 0
    assert Path("copy.json").read_bytes() == saved.read_bytes()
    assert "Unseen target" in Path("map.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve atlantis", "unknown site"),
        ("solve broken.geojson", "broken.geojson"),
        ("solve bare.geojson", "target"),
        ("solve sevit --range 5", "footprint"),
        ("solve sevit --coverage 95", "for 95 %, give 0.95"),
        ("solve sevit --coverage 0", "coverage must be above 0"),
        ("solve sevit --coverage nan", "finite"),
        ("solve sevit --coverage 0.9 --cameras 3", "only one of"),
        ("solve sevit --grid 99999", "at most 4,000"),
        ("solve sevit --grid many", "grid"),
        ("solve sevit --method magic", "unknown method"),
        ("solve sevit --start missing.json", "missing.json"),
        ("evaluate sevit missing.csv", "missing.csv"),
        ("export yard.geojson", "not a plan"),
    ],
)
def test_bad_input_gives_status_2_and_the_cause(run, line, cause):
    Path("broken.geojson").write_text('{"type": ')
    replace(yard(), features=[Feature(shapely.box(0, 0, 9, 9), "mount")]).save("bare.geojson")
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("yard.geojson --out plan.txt", "must end in"),
        ("yard.geojson --picture plan.json", "must end in one of .png"),
        ("yard.geojson --out folder.json", "is a folder"),
        ("yard.geojson --out yard.geojson/plan.json", "not a folder"),
        (f"yard.geojson --out {'x' * 300}.json", "too long"),
        ("yard.geojson --out folder.json/../yard.geojson", "is an input"),
        ("yard.geojson --out link.geojson", "is an input"),
        ("yard.geojson --start old.csv --out old.csv", "is an input"),
        ("yard.geojson --installed old.csv --out old.csv", "is an input"),
        ("yard.geojson --catalogue old.csv --out old.csv", "is an input"),
        ("map.yaml --picture folder.json/floor.png", "is an input"),
    ],
)
def test_outputs_are_checked_before_solving(run, monkeypatch, line, cause):
    monkeypatch.setattr(camplace, "solve", lambda *_, **__: pytest.fail("solved"), False)
    Path("folder.json").mkdir()
    Path("link.geojson").symlink_to("yard.geojson")
    Path("old.csv").write_text("x,y,pan,tilt\n1,1,0,3\n")
    Path("map.yaml").write_text("image: folder.json/floor.png\nresolution: 1\norigin: [0, 0, 0]\n")
    Image.new("L", (20, 20), 255).save("folder.json/floor.png")
    status, _, err = run(f"solve {line}")
    assert status == 2
    assert cause in err


def test_an_unreachable_goal_gives_status_3_and_draws_the_blind_part(run):
    far = Feature(shapely.box(180, 0, 200, 20), "target")
    replace(yard(far), bbox=(0, 0, 200, 20)).save("far.geojson")
    status, _, err = run("solve far.geojson --grid 50 --method greedy -o p.json -o p.svg -o p.html")
    assert status == 3
    assert "at most 75 %" in err
    assert "x 182 to 198" in err
    assert not Path("p.json").exists()
    assert all("cannot be reached" in Path(name).read_text("utf-8") for name in ("p.svg", "p.html"))


def test_version(run):
    assert run("--version")[:2] == (0, f"camplace {camplace.__version__}\n")


def test_help_loads_no_heavy_library():
    script = "import sys, camplace.cli as c; c.main(['solve', '-h']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    heavy = {b"bokeh", b"cvxpy", b"holoviews", b"matplotlib", b"numba", b"pandas", b"panel"}
    assert b"camplace.cli.solve" in done.stdout.split()
    assert not heavy & set(done.stdout.split())


def test_tables_say_how_they_were_read_and_column_settles_the_rest(run):
    Path("types.csv").write_text("Model,hfov,vfov,Reach\ndome,90,50,20")
    Path("old.csv").write_text("type,x,y,azimuth,tilt\ndome,1,2,45,30")
    for line in ("evaluate yard.geojson", "solve yard.geojson --method greedy --installed"):
        line += " old.csv --catalogue types.csv --out p.json"
        status, _, err = run(line)
        assert status == 0 and "Note: types.csv: Read 'Model' as name, hfov, vfov. Ignored" in err
        reach, tilt, *_ = camplace.load_plan("p.json").notes
        assert "Reach=range" in reach and "tilt=down" in tilt
        assert run(f"{line} --column Reach=range --column tilt=down")[0] == 0
        plan = camplace.load_plan("p.json")
        assert (plan.cameras[0].range, plan.cameras[0].tilt) == (20, 35)
        assert not [note for note in plan.notes if ".csv" in note]
    for column, cause in [("Reach", "TITLE=NAME"), ("Raech=range", "no table has")]:
        status, _, err = run(f"{line} --column {column}")
        assert status == 2 and cause in err


def test_the_first_run_shows_the_paper_and_is_the_same_on_every_install(run):
    status, out, _ = run("paper --out first")
    words, plan = " ".join(out.split()), camplace.load_plan("first/sevit.json")
    assert status == 0 and "short of the goal:" not in words and "cannot add one" in words
    assert "Two phases 8 93.52 % 94.72 %" in words and "Direct BIP 7 95.32 % 96.23 %" in words
    assert "Search 7 95.32 %" in words and "proved optimal" in words
    assert (len(plan.cameras), round(plan.coverage * 278)) == (8, 260)
    with Image.open("first/sevit.png") as picture:
        assert picture.width > 1000
    assert run("paper --coverage 95")[0] == 2


def test_kml_is_refused_before_the_solve_if_gdal_cannot_write_it(run, monkeypatch):
    monkeypatch.setattr("pyogrio.list_drivers", lambda write: {"GPKG": "rw"})
    monkeypatch.setattr(camplace, "solve", None, False)
    yard(crs="EPSG:32652").save("mapped.geojson")
    status, _, err = run("solve mapped.geojson -o plan.kml")
    assert status == 2 and "LIBKML" in err
