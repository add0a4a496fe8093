"""`camplace.paper` is right by hand and by brute force, and the engine agrees with it."""

import ast
import itertools
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import oracle
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import camplace
from camplace import Camera, CameraType, Feature, InputError, Site, UnreachableError, paper
from camplace.covering.bip_model import build
from camplace.covering.presolve import presolve
from camplace.problem import Problem
from camplace.settings import Settings


@st.composite
def cases(draw, most_cells=14):
    """A site, a grid, and the same cameras as the paper's options and as the engine's settings."""
    side, corner = st.integers(20, 90), st.integers(0, 90)
    shapes = [
        shapely.affinity.rotate(shapely.box(x, y, x + width, y + depth), turn)
        for x, y, width, depth, turn in draw(
            st.lists(st.tuples(corner, corner, side, side, corner), min_size=2, max_size=3)
        )
    ]
    roles = ["ground", *(draw(st.sampled_from(["ground", "target", "mount"])) for _ in shapes[1:])]
    site = Site(tuple(map(Feature, shapes, roles)), (-3, 5, 150, draw(st.integers(100, 155))))
    cells = draw(st.integers(7, most_cells))
    heights = draw(st.sampled_from([(7,), (4, 7), (5, 6, 9)]))
    types = draw(st.sampled_from([[(80, 80, 60)], [(100, 60, 45)], [(80, 80, 60), (50, 66, 80)]]))
    pan_step, tilt_step = draw(st.sampled_from([45, 90, 180])), draw(st.sampled_from([2, 7, 14]))
    options = paper.Options(range(0, 360, pan_step), range(1, 30, tilt_step), heights, types)
    catalogue = [CameraType(str(optics), *optics, heights) for optics in types]
    flags = {"grid": cells, "catalogue": catalogue, "pan_step": pan_step, "tilt_step": tilt_step}
    try:
        return site, paper.Grid(site, cells, options), flags
    except InputError:
        assume(False)


def plain(cameras):
    return [replace(camera, type="paper") for camera in cameras]


def test_it_is_one_thin_file_that_needs_no_numba():
    source = Path(paper.__file__).read_text("utf-8")
    assert len(source.splitlines()) <= 250
    ours = [node.module for node in ast.walk(ast.parse(source)) if getattr(node, "level", 0)]
    assert set(ours) <= {"camera", "errors", "optima", "readers"}
    script = "import camplace, sys; camplace.paper.two_phase('sevit-islands', 20, 30, tie_break=0)"
    subprocess.run(
        [sys.executable, "-c", f"{script}; sys.exit('numba' in sys.modules)"], check=True
    )


def test_the_footprint_has_the_corners_worked_out_by_hand():
    near, far = (7 * math.tan(math.radians(angle)) for angle in (3, 83))
    corners = [(5.882, near), (48.197, far), (-48.197, far), (-5.882, near)]  # facing north
    found = shapely.get_coordinates(paper.footprint(Camera(10, 20, 90, 3)))[:4] - (10, 20)
    assert found == pytest.approx(np.array(corners), abs=1e-3)
    assert [t for t in range(1, 30, 2) if paper.footprint(Camera(0, 0, 0, t))] == [1, 3]


@given(cases())
def test_the_engine_has_the_same_candidates_and_the_same_matrix(case):
    site, grid, flags = case
    problem, cameras = Problem(site, Settings(**flags)), list(map(grid.camera, grid.candidates()))
    assert plain(problem.cameras(range(len(problem.candidates)))) == cameras
    v = grid.visibility(cameras)
    assert (problem.instance().matrix != v).nnz == 0
    points, some = shapely.get_coordinates(grid.targets.geometries), slice(None, None, 97)
    by_angles = [[oracle.in_view(camera, *point) for point in points] for camera in cameras[some]]
    assert (v[some].toarray() == by_angles).all()


@given(arrays(bool, (7, 9)), st.sampled_from([0.3, 2 / 3, 0.95, 1]), st.booleans())
def test_the_bip_has_the_optimum_of_brute_force(v, coverage, dense):
    def enough(rows):
        return v[list(rows)].any(axis=0).sum() >= 9 * coverage - 1e-9

    choices = (rows for count in range(8) for rows in itertools.combinations(range(7), count))
    best, given = next(filter(enough, choices), None), v if dense else sparse.coo_matrix(v)
    if best is None:
        with pytest.raises(UnreachableError) as refusal:
            paper.bip(given, coverage)
        assert refusal.value.reachable == v.any(axis=0).mean()
    else:
        rows = paper.bip(given, coverage)
        assert enough(rows) and len(rows) == len(best)


@settings(max_examples=15)
@given(cases(most_cells=9), st.sampled_from([0.6, 0.8]), st.booleans())
def test_the_engines_presolve_and_model_have_the_same_optimum(case, coverage, literal):
    site, grid, flags = case
    v = grid.visibility(list(map(grid.camera, grid.candidates())))
    assume((v.sum(axis=0) > 0).mean() >= coverage)
    program, _ = build(
        presolve(Problem(site, Settings(coverage=coverage, **flags)).instance()), literal
    )
    assert program.solve(solver="HIGHS") == pytest.approx(len(paper.bip(v, coverage)))


@given(cases(), st.integers(0, 99), st.lists(st.integers(0, 10**6), min_size=1, max_size=4))
def test_from_one_start_and_seed_the_engine_makes_the_same_climb(case, seed, picks):
    site, grid, flags = case
    problem = Problem(site, Settings(**flags))
    start = problem.cameras(pick % len(problem.candidates) for pick in picks)
    ours = paper.climb(grid, start, seed)
    engine = camplace.solve(site, method="climb", start=start, seed=seed, cameras=9, **flags)
    assert plain(engine.cameras) == list(ours.cameras)
    assert [move[:3] for move in engine.moves] == [move[:3] for move in ours.moves]
    assert plain(move.camera for move in engine.moves) == [move.camera for move in ours.moves]
    assert [m.coverage for m in engine.moves] == pytest.approx([m.coverage for m in ours.moves])


def test_both_methods_give_cameras_that_the_engine_and_the_checker_count_alike(check_plan):
    site = camplace.load_site("gangjeong-weir")
    two, direct = paper.two_phase(site, 50, 75, seed=1), paper.direct("gangjeong-weir", 75)
    one, start = two.stages
    assert len(direct.cameras) == len(camplace.solve(site, method="bip", time_limit=600).cameras)
    assert len(one.cameras) == len(two.cameras) and start.coverage < two.coverage
    assert min(one.coverage, direct.coverage) >= 0.95 and two.seconds > one.seconds > 0
    assert paper.two_phase(site, 50, 75, seed=1).moves == two.moves
    for result in (one, start, two, direct):
        counted = check_plan(site, camplace.evaluate(site, result.cameras, grid=result.cells))
        assert counted["coverage"] == pytest.approx(result.coverage, abs=1e-6)
        assert counted["targets"] == result.targets


def test_phase_two_starts_at_the_nearest_mountable_cell():
    grid = paper.Grid(replace(oracle.field(40, 40), bbox=(0, 0, 100, 100)), 10)
    assert grid.camera(paper.nearest(grid, Camera(90, 12, 135, 3))) == Camera(35, 15, 135, 3)


WALL = Feature(shapely.box(5, 5, 9, 9), "obstacle")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: paper.bip([[1, 2]], 1), "0s and 1s"),
        (lambda: paper.bip([1, 0], 1), "0s and 1s"),
        (lambda: paper.bip("v", 1), "0s and 1s"),
        (lambda: paper.bip([[1]], 95), "at most 1"),
        (lambda: paper.direct(oracle.field(50, 50, WALL), 5), "no obstacles"),
        (lambda: paper.direct("sevit-islands", 1), "no targets"),
        (lambda: paper.direct("sevit-islands", 20, options=paper.Options(tilts=[5])), "no pose"),
        (lambda: paper.climb(paper.Grid("sevit", 9), [Camera(1, 1, 10, 3)]), "not among"),
        (lambda: paper.climb(paper.Grid("sevit", 9), [Camera(1, 1, 0, 5)]), "not among"),
    ],
)
def test_what_the_paper_does_not_cover_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
