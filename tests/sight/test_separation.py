"""Views that count only from places a distance apart, against every subset of the cameras."""

import itertools
from dataclasses import replace

import numpy as np
import oracle
import pytest
import shapely

import camplace
from camplace import CameraType, Feature, Site
from camplace.problem import Problem
from camplace.search.matrix_free.chain import Chain
from camplace.search.matrix_free.moves import from_candidates, mounting_area, to_cameras
from camplace.settings import Settings

DOME = CameraType("dome", 360, 180, 14, (3,), footprint="fisheye")
APART = 7.0


def at(x, y, **more):
    return replace(DOME.cameras()[0], x=x, y=y, **more)


def scene(seed):
    random = np.random.default_rng(seed)
    mounts = random.uniform((5, 3), (25, 17), (8, 2))
    zone = Feature(shapely.box(9, 6, 21, 15), "target", views=int(random.integers(2, 4)))
    features = [Feature(shapely.box(0, 0, 30, 21), "target"), zone]
    return Site([*features, Feature(shapely.MultiPoint(mounts), "mount")], (0, 0, 30, 21), grid=10)


def seen(site, cameras, point):
    need = site.zones[0].views if site.zones[0].geometry.intersects(shapely.Point(point)) else 1
    return oracle.views_apart([c for c in cameras if oracle.sees(c, *point)], APART) >= need


def share(problem, cameras):
    return np.mean([seen(problem.site, cameras, point) for point in problem.targets.xy])


def test_a_camera_between_two_others_takes_no_view_away():
    site = Site([Feature(shapely.box(-1, 4, 1, 6), "ground", views=2)], (-9, -1, 9, 9))
    for cameras, expected in (([at(0, 0), at(3, 1)], 0), ([at(0, 0), at(3, 1), at(-3, 1)], 1)):
        plan = camplace.evaluate(site, cameras, separation=4)
        assert (plan.coverage, plan.area_coverage) == (expected, expected)
    assert camplace.evaluate(site, [at(0, 0), at(3, 1)]).coverage == 1


@pytest.mark.parametrize("seed", range(5))
def test_every_way_of_counting_agrees(seed):
    site = scene(seed)
    problem = Problem(site, Settings(catalogue=[DOME], separation=APART, cameras=5))
    chosen = np.random.default_rng(seed).permutation(8)[:6].tolist()
    tally = problem.tally(chosen)
    tally.remove(chosen.pop(0))
    cameras = problem.cameras(chosen)
    expected = share(problem, cameras)
    assert problem.recount(cameras).coverage == pytest.approx(expected)
    assert problem.coverage(tally.seen) == pytest.approx(expected)
    assert problem.coverage(problem.instance().recount(chosen).seen) == pytest.approx(expected)

    blind = camplace.evaluate(site, cameras, separation=APART).true_area.blind
    for point in np.random.default_rng(seed).uniform((8, 5), (22, 16), (40, 2)):
        if blind.boundary.distance(shapely.Point(point)) > 0.01:
            assert seen(site, cameras, point) != blind.contains(shapely.Point(point))

    chain = Chain(problem, mounting_area(problem), problem, seed)
    list(chain.load(from_candidates(problem, chosen), 5))
    list(chain.move(0.2, False, 2e5))
    moved = to_cameras(problem, chain.cameras)
    assert problem.coverage(chain.totals.seen) == pytest.approx(share(problem, moved))


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_that_of_brute_force(seed):
    site, asked = scene(seed), {"catalogue": [DOME], "separation": APART, "cameras": 3}
    problem = Problem(site, Settings(**asked))
    best = max(
        share(problem, problem.cameras(some)) for some in itertools.combinations(range(8), 3)
    )
    exact = camplace.solve(site, method="bip", **asked)
    found = camplace.solve(site, iterations=6, **asked)
    assert (exact.status, exact.coverage, found.coverage) == ("optimal", *[pytest.approx(best)] * 2)
    assert found.bound >= best - 1e-9


@pytest.mark.parametrize("method", ["search", "bip", "greedy", "two-phase"])
def test_a_second_view_keeps_its_distance_from_an_installed_camera(method):
    gate = Feature(shapely.box(13, 9, 17, 12), "target", views=2, required=True)
    plan = camplace.solve(
        oracle.field(30, 21, gate),
        installed=[at(15, 10)],
        catalogue=[DOME],
        separation=APART,
        coverage=0.05,
        grid=10,
        method=method,
        iterations=6,
    )
    installed, new = plan.cameras
    assert plan.status != "short"
    assert np.hypot(new.x - installed.x, new.y - installed.y) > APART
