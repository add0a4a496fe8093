"""A camera's own picture, against the engine, which shares no geometry with it."""

import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import oracle
import pytest
import shapely
from scipy.spatial import KDTree

import camplace
from camplace import Camera, Feature, InputError
from camplace.pictures import camera_view, painting
from camplace.pictures.rays import Fan, Lens

FRONT = Camera(0, 5, 0, 50, 2.6, 90, 50, 15, "pinhole", pixels=4000)


def random_plan(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def box(size):
        corner = random.uniform(0, (22, 14))
        shape = shapely.box(*corner, *(corner + random.uniform(size / 3, size, 2)))
        return shapely.affinity.rotate(shape, random.uniform(0, 90))

    zones = [
        Feature(
            box(14),
            "target",
            density=pick(1, 90),
            target_height=pick(None, 0, (0.5, 1.8)),
            steepest=pick(None, 25),
            facing=facing,
            facing_within=facing and 100,
        )
        for facing in (None, random.uniform(1, 360))
    ]
    blocks = [Feature(box(4), "obstacle", height=pick(None, 1, 2.2, 3.4)) for _ in range(6)]
    site = oracle.field(24, 16, *zones, *blocks)
    x, y = (
        pick(*shapely.get_coordinates(site.solid)) if seed % 4 == 0 else box(1).centroid.coords[0]
    )
    pan = math.degrees(math.atan2(8 - y, 12 - x)) + random.uniform(-30, 30)
    optics = [
        (random.uniform(-10, 12), 4.1, 90, 68, 30, "paper"),
        (random.uniform(10, 55), pick(2.7, 5), 100, 60, 14, "pinhole"),
        (0, pick(2.7, 4), pick(120, 180, 250, 360), 180, 12, "fisheye"),
    ][seed % 3]
    asked = {"target_height": pick(0, 1.6, (0, 1.8)), "steepest": pick(None, 50)}
    return camplace.evaluate(site, [Camera(x, y, pan, *optics, pixels=2500)], grid=15, **asked)


def test_the_engine_counts_a_target_exactly_when_the_view_does():
    verdicts = Counter()
    for seed in range(18):
        plan = random_plan(seed)
        for at, seen in zip(plan.recount.xy, plan.recount.seen, strict=True):
            faults = camera_view(plan, 1, at).faults
            assert seen == (not faults), (seed, at, faults)
            verdicts[", ".join(faults)] += 1
    alone = ["", "out of frame", "hidden", "out of range", "too few pixels", "too steep"]
    assert all(verdicts[each] >= 5 for each in [*alone, "from the wrong side"]), verdicts


@pytest.mark.parametrize("seed", range(3, 12))
def test_a_target_is_counted_exactly_when_it_shows_among_the_pixels(seed, monkeypatch):
    plan = random_plan(seed)
    site = replace(plan.site, features=plan.site.having("ground", "obstacle"))
    camera, level = replace(plan.cameras[0], range=1000), (0.3, 1.6)[seed % 2]
    plan = camplace.evaluate(site, [camera], grid=15, target_height=level)

    def beads(eye, rays, *_):
        """In place of the person, a level disc on every target, coloured with its number."""
        length = (level - eye[2]) / np.minimum(rays[:, 2], -1e-9)
        where = eye[:2] + length[:, None] * rays[:, :2]
        off, target = KDTree(plan.recount.xy).query(where, distance_upper_bound=0.25)
        colours = np.c_[target, np.zeros((len(rays), 2))]
        return np.where(np.isfinite(off), length, np.inf), colours

    monkeypatch.setattr(painting, "person", beads)
    image = camera_view(plan, 1).image
    shown = np.isin(np.arange(len(plan.recount.xy)), image[(image[..., 1:] == 0).all(axis=2), 0])
    # A disc on the edge of the view shows in part, and a distant one falls between the pixels.
    points = shapely.points(plan.recount.xy)
    clear = ~shapely.dwithin(plan.footprints[0].boundary, points, 0.26)
    clear &= shapely.dwithin(shapely.Point(camera.x, camera.y), points, 9)
    assert shown[clear].tolist() == plan.recount.seen[clear].tolist()
    assert shown[clear].any() and not shown[clear].all()


def test_rays_end_on_walls_and_roofs_of_obstacles_that_overlap():
    low = Feature(shapely.box(2, 0, 8, 10), "obstacle", height=1)
    site = oracle.field(20, 10, low, Feature(shapely.box(6, 4, 7, 6), "obstacle", height=2))
    aims = np.array([(1, 0), (2, 0.5), (5, 1), (6, 1.5), (6.5, 2), (15, 2.1), (15, 4)])
    rays = np.c_[aims[:, 0], np.zeros(7), aims[:, 1] - 3]
    hits = Fan(replace(FRONT, height=3), rays).cast(site.walls.edges)
    assert hits.distance == pytest.approx([1, 2, 5, 6, 6.5, 50, np.inf], abs=1e-4)
    assert hits.level[:6] == pytest.approx([0, np.nan, 1, np.nan, 2, 0], nan_ok=True)


@pytest.mark.parametrize("camera", [FRONT, replace(FRONT, footprint="fisheye", hfov=200)])
def test_left_is_left_and_further_is_higher(camera):
    (near, far, left), framed = Lens(camera).project(np.array([(3, 0, -2), (6, 0, -2), (6, 1, -2)]))
    assert framed.all() and near[1] < far[1] and left[0] < far[0] == pytest.approx(0)


def shop(*cameras, **asked):
    door = Feature(shapely.box(7, 4, 9, 6), "target", "$x^ <door>", density=200, facing=270)
    shelf = Feature(shapely.box(4, 7, 5, 10), "obstacle", height=2.2)
    site = oracle.field(20, 10, door, shelf)
    return camplace.evaluate(site, cameras or [FRONT], **{"target_height": 1.6} | asked)


def test_the_person_is_as_wide_in_the_picture_as_the_caption_says():
    camera = replace(
        FRONT, tilt=65, height=1.65, pixels=640
    )  # level, with the picture's own pixels
    view = camera_view(shop(camera), 1, (2, 5))
    red, _, blue = view.image.astype(int).T
    assert view.face_pixels == 25  # 320 pixels of focal length, for 0.16 m at 2 m
    assert (red - blue > 30).sum(axis=0).max() == pytest.approx(25.6, abs=1.5)
    assert "2.0 m away and 1.4° down, with 159 px/m. The face is 25 pixels across" in view.caption


def test_the_person_stands_in_a_zone_that_the_camera_counts_or_the_caption_says_why_not():
    behind = replace(FRONT, x=14, pan=180)
    plan = shop(FRONT, behind, replace(FRONT, pan=180), replace(FRONT, height=1.5))
    front, back, outwards, low = (camera_view(plan, number) for number in (1, 2, 3, 4))
    assert "in $x^ <door>" in front.caption and front.caption.endswith("The view counts.")
    assert not back.zones and not back.faults
    assert "within 30° of the bearing 270°" in camera_view(plan, 2, (8, 5)).caption
    assert "not a target of the plan" in outwards.caption
    assert "not below the camera" in low.faults
    assert camera_view(plan, 1, (6, 9)).faults == ["hidden"]


def test_threads_draw_the_same_picture_and_any_place_can_be_drawn(tmp_path):
    plan = shop(FRONT, Camera(9, 2, 0, 0, 3, 360, 180, 9, "fisheye", pixels=9))
    asked = [(1, None), (2, (9, 2)), (1, (-5, 1e6))] * 2
    with ThreadPoolExecutor(3) as pool:
        drawn = list(pool.map(lambda each: camera_view(plan, *each).render("png", 50), asked))
    assert drawn[:3] == drawn[3:] and len(set(drawn)) == 3
    svg = ElementTree.parse(camera_view(plan, 1).save(tmp_path / "view.svg"))
    assert "Camera 1: the view counts" in "".join(svg.getroot().itertext())


@pytest.mark.parametrize(
    ("number", "at", "cause"),
    [(0, None, "number"), (2, None, "number"), (1, 5, r"\(x, y\)"), (1, (1, math.nan), "y must")],
)
def test_bad_requests_name_their_cause(number, at, cause):
    with pytest.raises(InputError, match=cause):
        camera_view(shop(), number, at)
