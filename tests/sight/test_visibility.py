"""Who sees what, against ray casting and hand-made scenes."""

import numpy as np
import oracle
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from oracle import field
from shapely import affinity

import camplace
from camplace import Camera, CameraType, Feature, Site
from camplace.grid import Grid
from camplace.problem import Problem
from camplace.settings import Settings
from camplace.sight.outlines import visible_outline

SEEDS = st.sampled_from(range(40))
WIDE = {"hfov": 150, "range": 200, "footprint": "pinhole"}


def random_scene(random):
    obstacles = []
    for _ in range(random.integers(0, 7)):
        corner, height = random.uniform(-5, 70, 2), random.choice([None, 2.0, 5.5, 20.0])
        block = shapely.box(*corner, *(corner + random.uniform(2, 20, 2)))
        shapes = [
            affinity.rotate(block, random.uniform(0, 90)),
            shapely.box(*np.round(np.array(block.bounds) / 2.5) * 2.5),  # on the lattice
            shapely.LineString(random.uniform(0, 70, (3, 2))),
        ]
        obstacles.append(Feature(shapes[random.integers(3)], "obstacle", height=height))
    extras = [
        Feature(shapely.MultiPoint(random.uniform(0, 55, (12, 2))), "ground"),
        Feature(shapely.box(20, 10, 51, 33), "target", density=random.choice([0, 30])),
    ]
    return field(80, 55, *obstacles, *extras)


@given(SEEDS)
def test_the_matrix_agrees_with_ray_casting(seed):
    random = np.random.default_rng(seed)
    site = random_scene(random)
    types = [
        CameraType("paper", heights=(4, 7), pixels=2000),
        CameraType("pin", 100, 60, 45, (3, 8), pixels=3000, footprint="pinhole"),
    ]
    settings = Settings(
        grid=16, catalogue=types, pan_step=random.choice([45, 37]), wall_mounts=True
    )
    problem = Problem(site, settings)
    obstacles = [(each.solid, each.height) for each in site.having("obstacle")]
    instance, targets = problem.instance(), problem.targets
    for candidate in random.choice(len(instance.spans), 5):
        camera = problem.candidates.camera(candidate)
        expected = [
            target
            for target, (point, density) in enumerate(zip(targets.xy, targets.density, strict=True))
            if oracle.sees(camera, *point, obstacles, density)
        ]
        assert instance.spans[candidate].tolist() == expected
        assert problem.sight.of([camera])[0].tolist() == expected


@given(SEEDS)
def test_clipped_footprints_agree_with_ray_casting(seed):
    random = np.random.default_rng(seed)
    site = random_scene(random)
    obstacles = [(each.solid, each.height) for each in site.having("obstacle")]
    camera = Camera(*random.uniform(5, 50, 2), random.uniform(0, 360), 1, **WIDE)
    points = random.uniform(0, 80, (100, 2))
    expected = [
        oracle.sees(camera, *point, obstacles) and not site.solid.covers(shapely.Point(point))
        for point in points
    ]
    assert shapely.contains_xy(visible_outline(site, camera), *points.T).tolist() == expected


@given(SEEDS)
def test_a_cell_is_inside_when_its_centre_is(seed):
    """Corners on the half-metre lattice put many centres exactly on the boundary."""
    random = np.random.default_rng(seed)
    shape = shapely.make_valid(shapely.Polygon(random.integers(-4, 28, (7, 2)) / 2))
    area = Site((Feature(shape, "target"),), (0, 0, 12, 7.3)).target
    x, y = np.meshgrid(np.arange(12) + 0.5, np.arange(8) + 0.5)
    expected = shapely.dwithin(area, shapely.points(x, y), 1e-7)
    assert (Grid((0, 0, 12, 7.3), 12).inside(area) == expected).all()


def test_a_low_wall_casts_a_shadow_of_similar_triangles():
    """From 8 m up, a 2 m wall 30 m away hides the ground from 30 to 40 m."""
    site = field(60, 1, Feature(shapely.LineString([(30, -5), (30, 5)]), "obstacle", height=2))
    plan = camplace.evaluate(site, [Camera(0, 0.5, 0, 1, 8, vfov=88, **WIDE)], grid=60)
    assert plan.recount.xy[~plan.recount.seen, 0].tolist() == [x + 0.5 for x in range(30, 40)]
    assert plan.area_coverage == pytest.approx((60 - 10 - 8 * np.tan(np.radians(1))) / 60, abs=1e-3)


def test_a_thin_diagonal_wall_does_not_leak():
    site = field(40, 40, Feature(shapely.LineString([(0, 1), (39, 40)]), "obstacle"))
    problem = Problem(site, Settings(grid=8))
    instance = problem.instance()
    candidate, target = instance.matrix.nonzero()
    above = lambda xy: xy[:, 1] > xy[:, 0] + 1  # noqa: E731
    eyes = problem.positions.xy[instance.position[candidate]]
    assert len(target) and (above(eyes) == above(problem.targets.xy[target])).all()


def test_a_wall_mounted_camera_sees_its_own_side_only():
    site = Site(
        (
            Feature(shapely.box(0, 0, 60, 20), "target"),
            Feature(shapely.box(28, 0, 32, 20), "obstacle"),
        ),
        (0, 0, 60, 20),
    )
    plan = camplace.solve(site, wall_mounts=True, cameras=1, grid=30, iterations=3)
    assert plan.cameras[0].x in (28, 32) or plan.cameras[0].y in (0, 20)
    assert 0.4 < plan.coverage <= 0.5


@pytest.mark.parametrize("footprint", ["paper", "pinhole"])
def test_the_independent_checker_confirms_a_plan_among_obstacles(check_plan, footprint):
    blocks = [
        Feature(shapely.box(x, y, x + 17, y + 11), "obstacle", height=height)
        for x, y, height in [(10, 10, 3), (52, 31, None), (80, 62, 12), (21, 55, 5)]
    ]
    site = field(120, 90, *blocks)
    plan = camplace.solve(site, grid=40, footprint=footprint, wall_mounts=True, iterations=5)
    assert check_plan(site, plan)["coverage"] == pytest.approx(plan.coverage, abs=1e-12)


def test_area_coverage_counts_weights_and_views():
    """One camera sees all of a site whose half needs two views and weighs three times as much."""
    site = field(20, 10, Feature(shapely.box(10, 0, 20, 10), "target", weight=3, views=2))
    one, beside, other = (Camera(-10, y, 0, 3) for y in (5, 5, 6))
    for cameras, share in [([one], 0.25), ([one, beside], 0.25), ([one, other], 1)]:
        plan = camplace.evaluate(site, cameras, grid=10)
        assert (plan.coverage, plan.area_coverage) == pytest.approx((share, share))
