"""What users wrote and stored with a release works on today's code.

Each folder beside this file is named for a release's commit. That release wrote its data files;
its notebooks and its manual's examples are as released, without their prose and outputs.
"""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from manual import assert_sound, run_examples

import camplace
from camplace.experiments.store import Store

HERE = Path(__file__).parent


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
    # The file gives no vfov, and the release derived more than a wide lens sees.
    corrected = tuple(replace(kind, vfov=kind.hfov * 9 / 16) for kind in plan.settings.catalogue)
    assert camplace.load_catalogue(path.with_name("catalogue.csv")) == corrected
    assert camplace.evaluate(plan.site, path.with_name("schedule.csv")).cameras == plan.cameras


@each("store/*.json")
def test_a_sweeps_store_opens_whole(path):
    stored = json.loads(path.read_text("utf-8"))
    assert holds(Store(path.parent).plan(path.stem).to_dict(), stored["plan"])


@each("manual/*.md")
def test_the_manuals_examples_run(path, tmp_path, monkeypatch):
    assert_sound(run_examples(path, tmp_path, monkeypatch))


@each("notebooks/*.ipynb")
def test_a_copy_of_a_notebook_runs(path, study, run_notebook):
    shutil.copy(HERE.parents[1] / "notebooks/boatyard.png", study)
    shown = [output.get("data", {}) for output in run_notebook(path)]
    assert any("image/png" in each for each in shown)
    assert any("**Answer.**" in each.get("text/markdown", "") for each in shown)
