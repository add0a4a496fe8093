"""Polishing on the polygons, against coverings whose least radius is known."""

import math

import numpy as np
import pytest
import shapely
from oracle import field

import camplace
from camplace import Camera, Feature, Site
from camplace.parameters import DEFAULTS
from camplace.problem import Problem
from camplace.search.matrix_free.moves import from_cameras, mounting_area, to_cameras
from camplace.search.matrix_free.polish import Polisher
from camplace.settings import Settings

SQUARE, DISC = shapely.box(0, 0, 100, 100), shapely.Point(0, 0).buffer(50, 32)
TRIANGLE = shapely.Polygon([(0, 0), (100, 0), (50, 50 * math.sqrt(3))])


def discs(radius):
    return {"footprint": "fisheye", "height": 3, "range": math.hypot(radius, 3), "coverage": 1}


@pytest.mark.parametrize(
    ("shape", "count", "radius"),
    [
        (SQUARE, 6, 29.873),  # Nurmela and Östergård 2000
        (SQUARE, 9, 23.080),
        (DISC, 7, 25),  # one in the middle, and six round it
        (TRIANGLE, 6, 100 / math.sqrt(27)),  # round the six upright ninths
    ],
)
def test_a_known_covering_is_found_with_one_per_cent_more_radius(shape, count, radius):
    costs, site = [math.inf], Site((Feature(shape, "ground"),), shape.bounds)
    watch = {"progress": lambda plan: costs.append(plan.cost), "stop": lambda: costs[-1] <= count}
    plan = camplace.solve(site, area=True, iterations=1000, **watch, **discs(1.01 * radius))
    assert plan.cost == count and plan.status != "short"
    assert (shape - shapely.union_all(plan.footprints)).area < 1e-6


def polished(site, cameras, **asked):
    problem = Problem(site, Settings(area=True, **asked))
    mounts = mounting_area(problem)
    job = Polisher(problem, mounts, DEFAULTS).polished(from_cameras(problem, mounts, cameras))
    while True:
        try:
            next(job)
        except StopIteration as end:
            return camplace.evaluate(site, to_cameras(problem, end.value), area=True)


def test_a_guard_steps_back_until_it_sees_round_the_corner():
    site = field(20, 20, Feature(shapely.box(8, 8, 20, 20), "obstacle"))
    guard = Camera(8.4, 4, 0, 0, 3, 360, range=math.hypot(50, 3), footprint="fisheye")
    assert camplace.evaluate(site, [guard]).area_coverage < 0.99
    plan = polished(site, [guard], **discs(50))
    assert plan.area_coverage == pytest.approx(1, abs=1e-10) and plan.cameras[0].x <= 8


def test_a_camera_on_a_point_only_turns():
    mount, target = (
        Feature(shapely.Point(0, 0), "mount"),
        Feature(shapely.box(0, 0, 9, 9), "target"),
    )
    asked = discs(20) | {"hfov": 91}
    camera = Camera(0, 0, 41, 0, 3, 91, range=asked["range"], footprint="fisheye")
    [turned] = polished(Site((mount, target), (0, 0, 9, 9)), [camera], **asked).cameras
    assert (turned.x, turned.y) == (0, 0) and turned.pan == pytest.approx(45, abs=0.5)


def test_the_cameras_of_a_pole_move_together():
    asked = discs(14.5) | {"hfov": 180, "pole_price": 3}
    pair = [
        Camera(11, 9, pan, 0, 3, 180, range=asked["range"], footprint="fisheye") for pan in (0, 180)
    ]
    one, other = polished(field(20, 20), pair, **asked).cameras
    assert (one.x, one.y) == (other.x, other.y) and np.hypot(one.x - 10, one.y - 10) < 0.7
