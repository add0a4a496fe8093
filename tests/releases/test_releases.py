"""What users wrote and stored with a release works on today's code.

Each folder beside this file is named for a release's commit. That release wrote its data files;
its notebooks and its manual's examples are as released, without their prose and outputs.
The files named work_*.json were read out of a browser that had used its dashboard.
"""

import json
import pickle
import shutil
from dataclasses import replace
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
import reference
import surface
from manual import assert_sound, run_examples

import camplace
from camplace.apps.state.work import from_texts, to_texts
from camplace.experiments import MOVED, reproduction
from camplace.experiments.appendix.trials import Trial
from camplace.experiments.store import Store

HERE = Path(__file__).parent
# These notebooks assert figures that depend on how this version of HiGHS breaks ties.
HIGHS = {"1f4db53": "1.16.1"}


def each(pattern):
    paths = sorted(HERE.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(HERE)))


def holds(new, old):
    """Whether all that was stored is still there. A later version may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@each("api.json")
def test_every_name_takes_the_arguments_that_it_took(path):
    for name, released in json.loads(path.read_text("utf-8")).items():
        today = surface.describe(name)
        if released is None:
            continue
        # What had to be given may have got a default, as the site has for `solve(terrain=...)`.
        required = {each[0] for each in released if each[2] is None}
        today = [[word, kind, None if word in required else given] for word, kind, given in today]
        by_place = [each for each in released if each[1].startswith("POSITIONAL")]
        assert today[: len(by_place)] == by_place, name
        assert all(each in today for each in released), name
        added = [each for each in today if each not in released]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


def test_the_appendix_lists_the_released_helpers_and_no_others():
    released = json.loads((HERE / "1f4db53/api.json").read_text("utf-8"))
    names = [each.split(":") for each in released]
    today = {(import_module(module).__name__, name) for module, name in names}
    public, appendix = (
        {(module, name) for module, each in listed.items() for name in each.split()}
        for listed in (reference.PUBLIC, reference.APPENDIX)
    )
    assert today - public == appendix


def test_a_released_path_gives_the_appendixs_own_module_even_to_a_pickle():
    for path, name in MOVED.items():
        assert import_module(path) is import_module(f"camplace.experiments.appendix.{name}")
    assert pickle.loads(b"ccamplace.experiments.paper\nTrial\n.") is Trial
    with pytest.raises(ModuleNotFoundError):
        import_module("camplace.experiments.table4")


@each("flags.json")
def test_every_flag_is_still_taken_and_no_new_one_is_required(path):
    released, today = json.loads(path.read_text("utf-8")), surface.flags()
    for flag, (*form, was_required) in released.items():
        assert today[flag][:-1] == form and today[flag][-1] <= was_required, flag
    commands = {flag.split()[0] for flag in released}
    added = (flag for flag in today.keys() - released.keys() if flag.split()[0] in commands)
    assert not [flag for flag in added if today[flag][-1]]


@each("work_*.json")
def test_a_browsers_work_opens_whole(path):
    stored = json.loads(path.read_text("utf-8"))
    again = to_texts(from_texts(stored), None)
    assert all(holds(json.loads(again[part]), json.loads(text)) for part, text in stored.items())


@each("shifts.csv")
def test_stored_runs_still_make_table_3(path):
    runs = pd.read_csv(path)
    assert len(reproduction.table(runs)) == 5 and "Busan" in reproduction.claims(runs)
    assert reproduction.caption(runs).endswith("for Sevit alone.")
    assert reproduction.published_chart(runs).render("png").startswith(b"\x89PNG")


@each("plan*.json")
def test_a_plan_opens_whole_and_counts_the_same(path):
    plan, stored = camplace.load_plan(path), json.loads(path.read_text("utf-8"))
    assert holds(plan.to_dict(), stored)
    again = camplace.evaluate(plan.site, plan)
    assert again.coverage == pytest.approx(stored["coverage"])
    assert again.area_coverage == pytest.approx(stored["area_coverage"])


@each("site.geojson")
def test_a_site_opens_whole(path):
    assert holds(camplace.load_site(path).to_geojson(), json.loads(path.read_text("utf-8")))


@each("plan.json")
def test_a_catalogue_and_a_schedule_give_what_their_plan_holds(path):
    plan = camplace.load_plan(path)
    kinds = plan.settings.catalogue
    if path.parent.name == "42eaf76":  # its file gives no vfov, and it derived too wide a one
        kinds = tuple(replace(kind, vfov=kind.hfov * 9 / 16) for kind in kinds)
    assert camplace.load_catalogue(path.with_name("catalogue.csv")) == kinds
    assert camplace.evaluate(plan.site, path.with_name("schedule.csv")).cameras == plan.cameras


@each("store/*.json")
def test_a_sweeps_store_opens_whole(path):
    stored = json.loads(path.read_text("utf-8"))
    assert holds(Store(path.parent).plan(path.stem).to_dict(), stored["plan"])


@pytest.mark.slow
@each("manual/*.md")
def test_the_manuals_examples_run(path, tmp_path, monkeypatch):
    assert_sound(run_examples(path, tmp_path, monkeypatch))


@pytest.mark.slow
@each("notebooks/*.ipynb")
def test_a_copy_of_a_notebook_runs(path, study, run_notebook):
    release = path.parents[1].name
    if HIGHS.get(release, version("highspy")) != version("highspy"):
        pytest.skip(f"this release's notebooks need HiGHS {HIGHS[release]}")
    shutil.copy(HERE.parents[1] / "notebooks/boatyard.png", study)
    shown = [output.get("data", {}) for output in run_notebook(path)]
    assert any("image/png" in each for each in shown)
    if release == "42eaf76" or "**Answer.**" in path.read_text("utf-8"):  # or it stood in prose
        assert any("**Answer.**" in each.get("text/markdown", "") for each in shown)
