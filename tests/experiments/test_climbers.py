"""A climber of the user's, in `paper.two_phase` and in Table 3, and the pictures of a climb."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import shapely

from camplace import InputError, load_site, paper
from camplace.experiments import reproduction, shipped
from camplace.experiments.lab import Lab, RunsFailed
from camplace.experiments.store import Store

SITE = "gangjeong-weir"
PHASE_ONE = cache(paper.direct)
NOTEBOOK = Path(__file__).resolve().parents[2] / "notebooks/01-method.ipynb"


def from_the_notebook(*changes):
    """As in a kernel, but with none of the notebook's names except two imports."""
    cells = ("".join(cell["source"]) for cell in json.loads(NOTEBOOK.read_bytes())["cells"])
    [source] = [each for each in cells if each.startswith("def climb(")]
    for old, new in changes:
        source = source.replace(old, new)
    exec(source, names := {"__name__": "__main__", "np": np, "paper": paper})
    return names["climb"]


def two_phase(**how):
    with mock.patch.object(paper, "direct", PHASE_ONE):
        return paper.two_phase(SITE, 30, 50, seed=1, **how)._replace(seconds=0)


def altered(result, change):
    return two_phase(climb=lambda *given: change(result))


@pytest.fixture(scope="module")
def usual():
    return two_phase()


def test_the_recount_leaves_the_papers_climb_as_it_is_and_so_the_notebooks(usual):
    alone = paper.climb(paper.Grid(SITE, 50), usual.stages[0].cameras, 1)
    assert alone.moves and usual._replace(stages=usual.stages[1:]) == alone
    assert two_phase(climb=from_the_notebook())._replace(stages=alone.stages) == alone


def test_false_figures_are_counted_again_even_if_the_grid_was_tampered_with(usual):
    def boaster(grid, cameras, seed):
        result = paper.climb(grid, cameras, seed)
        grid.targets = shapely.STRtree(grid.targets.geometries[:5])
        moves = [move._replace(coverage=1.0) for move in result.moves]
        return result._replace(coverage=1.0, targets=5, cells=9, stages=(), moves=moves)

    found = two_phase(climb=boaster)
    assert found._replace(stages=found.stages[1:]) == usual._replace(stages=usual.stages[1:])
    astray = altered(usual, lambda result: result._replace(moves=result.moves[:1]))
    assert astray.moves == () and astray.coverage == usual.coverage
    with pytest.raises(InputError, match="kept no moves"):
        reproduction.climb_chart(astray)


def first_camera(**values):
    return lambda r: r._replace(cameras=(replace(r.cameras[0], **values), *r.cameras[1:]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda r: None, "must be a paper.Result"),
        (lambda r: list(r.cameras), "must be a paper.Result"),
        (lambda r: r._replace(cameras=r.cameras * 2), "may add none"),
        (lambda r: r._replace(cameras=()), "has 0 cameras"),
        (lambda r: r._replace(cameras=[(1, 2, 0, 0, 0, 0)]), "is no Camera"),
        (first_camera(x=1.0), "not on a mountable cell"),
        (first_camera(pan=10), "not among the options"),
        (first_camera(hfov=120), "not among the options"),
        (lambda r: r._replace(moves=[3]), "must be paper.Moves"),
        (lambda r: r._replace(moves=[r.moves[0]._replace(index=99)]), "an index from 0"),
    ],
)
def test_a_bad_result_is_refused(usual, change, words):
    with pytest.raises(InputError, match=f"the climber's result: .*{words}"):
        altered(usual, change)


@pytest.mark.parametrize("climb", ["jump", lambda start, seed=0: None])
def test_what_is_no_climber_is_refused_before_any_solve(climb):
    with pytest.raises(InputError, match=r"function of \(grid, cameras, seed\)"):
        paper.two_phase("no such site", 30, 50, climb=climb)
    with pytest.raises(InputError, match=r"function of \(grid, cameras, seed\)"):
        reproduction.compare("no such site", climb=climb)


def test_the_notebooks_climber_gets_rows_of_its_own_and_an_edit_only_new_climbs(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("CAMPLACE_STORE", str(tmp_path))

    def compare(climb):
        return reproduction.compare(SITE, 1, lab=shipped.open_lab(), tie_break=0, climb=climb)

    runs, alone = compare(from_the_notebook()), compare(None)
    pd.testing.assert_frame_equal(runs[:1].drop(columns="climber"), alone)
    assert list(runs.climber) == ["the paper's", "climb"]
    assert runs.two_phase_coverage[1] == runs.two_phase_coverage[0] > runs.start_coverage[0]
    stored = set(tmp_path.iterdir())
    assert compare(from_the_notebook()).equals(runs) and set(tmp_path.iterdir()) == stored

    runs = compare(from_the_notebook(("idle_sweeps < 2", "False")))
    assert runs.two_phase_coverage[1] == runs.start_coverage[1]
    assert len(set(tmp_path.iterdir()) - stored) == 1
    shown = reproduction.table(runs)["Two-phase", "coverage %"]
    assert list(shown.index) == ["Gangjeong", "Gangjeong with climb"] and shown.is_unique
    assert list(reproduction.findings(runs).index) == [SITE, f"{SITE} with climb"]
    assert "Gangjeong with climb" in reproduction.claims(runs)
    assert reproduction.caption(runs).count("Gangjeong") == 1
    [axes] = reproduction.shifts_chart(runs, "two_phase_coverage").figure().axes
    medians = [line.get_xdata()[0] for line in axes.lines[:2]]
    assert medians == list(100 * runs.two_phase_coverage)


@pytest.mark.slow
def test_several_climbers_go_by_name_and_a_bad_one_is_named(tmp_path):
    lab = Lab(store=Store(tmp_path), progress=False)
    climbers = {"copy": paper.climb, "idle": lambda grid, *how: paper.climb(grid, *how).stages[0]}
    runs = reproduction.compare(SITE, 1, lab=lab, climb=climbers).set_index("climber")
    assert runs.two_phase_coverage["copy"] == runs.two_phase_coverage["the paper's"]
    assert runs.two_phase_coverage["idle"] == runs.start_coverage["idle"]
    assert len(list(tmp_path.iterdir())) == 4  # phase 1 was solved once
    with pytest.raises(RunsFailed, match=r"lambda>: the climber's result: .* not on a mountable"):
        reproduction.compare(SITE, 1, lab=lab, climb=lambda grid, given, seed: grid.score(given))


def test_the_trails_and_the_chart_follow_the_moves(usual):
    [scene] = reproduction.trails(SITE, usual).scenes
    points = {layer.key: set(map(tuple, layer.points())) for layer in scene.layers}
    began = {(camera.x, camera.y) for camera in usual.stages[1].cameras}
    visited = {(m.camera.x, m.camera.y) for m in usual.moves if m.variable in ("x", "y")}
    assert points["trail start"] == began and visited <= points["trail"] <= visited | began
    line = reproduction.climb_chart(usual).figure().axes[0].lines[0]
    assert list(line.get_ydata()) == [100 * e.coverage for e in (usual.stages[1], *usual.moves)]
    with pytest.raises(InputError, match="no climb"):
        reproduction.trails(SITE, usual.stages[0])


def test_the_stages_are_cropped_alike_and_lose_no_target():
    site = load_site("sevit-islands")
    scenes = reproduction.four_plans(site, paper.two_phase(site, 20, 30)).scenes
    [frame] = {shapely.box(*scene.bbox) for scene in scenes}
    assert frame.covers(shapely.multipoints(paper.Grid(site, 30).targets.geometries))
    assert frame.area < 0.6 * shapely.box(*site.bbox).area
