"""Maps, own views and profiles of sites with a terrain or something overhead."""

import io
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image
from sample_plans import over_the_yard, overhead, slope, two_thirds, yard

import camplace
from camplace import Camera, Elevations, Feature, Site, Terrain
from camplace.pictures import camera_view, painting, plan_scene, side_scene, site_scene, still
from camplace.pictures.diagram import camera_diagram
from camplace.pictures.live import figure
from camplace.pictures.plan_layers import camera_table
from camplace.pictures.rays import Lens
from camplace.pictures.sighting import sighting
from camplace.sight.criteria import Criteria

DECK = Feature(shapely.box(20, 0, 30, 20), "obstacle", "Deck", height=6, min_height=4)
SHED = over_the_yard(lambda x, y: 8.0 * ((abs(x - 25) < 5) & (abs(y - 10) < 3)))
RIDGE = Terrain(over_the_yard(lambda x, y: np.maximum(7.95 - abs(x - 25.5), 0)))


def layer(scene, key):
    [found] = [each for each in scene.layers if each.key == key]
    return found


def eastwards(height, down=0, **more):
    return Camera(0, 10, 0, 60 - down, height, 80, 60, 100, "pinhole", **more)


def view(site, camera, at=None):
    return camera_view(camplace.evaluate(site, [camera], cell=2, target_height=1.6), 1, at)


def test_contours_lie_at_a_round_interval_that_the_legend_states():
    scene = site_scene(slope())
    contours = layer(scene, "contour")
    assert contours.label == "Contour, every 2 m"
    assert np.unique(contours.points()[:, 0].round(3)).tolist() == list(range(4, 60, 4))
    names = layer(scene, "contour name")
    assert names.table["text"] == ["110 m", "120 m"]
    assert names.points()[:, 0] == pytest.approx([20, 40], abs=1e-3)


def test_level_ground_has_no_relief():
    level = yard(terrain=Terrain(over_the_yard(lambda x, y: 12)))
    assert site_scene(level) == site_scene(yard())


def test_the_side_away_from_the_light_is_darker_even_under_footprints():
    site = yard(terrain=Terrain(over_the_yard(lambda x, y: 5 - abs(y - 10) / 2)))
    scene = plan_scene(camplace.evaluate(site, [overhead(30, 10, height=40)], cell=2))
    drawn = still(scene).figure()
    drawn.savefig(file := io.BytesIO(), format="png")
    grey = np.asarray(Image.open(file).convert("L"), float)[::-1]
    north, south = (
        np.median(grey[y - 8 : y + 8, x - 8 : x + 8])
        for x, y in drawn.axes[0].transData.transform([(20, 15), (20, 5)]).astype(int)
    )
    assert south < north - 20
    [live] = figure(scene, 400).select(name="relief")
    alpha = live.data_source.data["image"][0] >> 24  # Bokeh's first row is the southern one
    assert alpha[10, 50] > alpha[-10, 50] + 30


def test_columns_and_what_is_overhead_have_their_own_entries():
    scene = site_scene(slope(DECK, above_ground=SHED))
    columns, deck = layer(scene, "column"), layer(scene, "raised obstacle")
    assert columns.label == "Building or tree" and columns.shapes[0].equals(
        shapely.box(20, 7, 30, 13)
    )
    assert deck.label == "Overhead, open below" and deck.style.alpha < 0.5
    assert "obstacle" not in [each.key for each in scene.layers]


def test_overlapping_obstacles_are_one_fill_and_neighbours_keep_their_wall():
    boxes = [(0, 0, 10, 10), (5, 5, 15, 15), (6, 6, 7, 7), (30, 0, 40, 10), (40, 0, 50, 10)]
    site = yard(*(Feature(shapely.box(*each), "obstacle") for each in boxes))
    [drawn] = layer(site_scene(site), "obstacle").shapes
    assert sorted(shapely.area(drawn.geoms)) == [100, 100, 175]


def test_a_huge_rough_raster_makes_a_light_map_once():
    noise = np.random.default_rng(0).random((2, 1500, 1500))
    ground, trees = (Elevations(each, (1, 0, 0, 0, 1, 0)) for each in (9 * noise[0], noise[1]))
    bbox = (0, 0, 1500, 1500)
    site = Site(
        (Feature(shapely.box(*bbox), "ground"),), bbox, terrain=Terrain(ground, None, trees)
    )
    scene = site_scene(site)
    assert sum(len(each.points()) for each in scene.layers) < 200_000
    assert layer(scene, "relief").image.shape == (512, 512, 4)
    assert layer(scene, "column").label == "Building or tree, simplified"
    edited = replace(site, features=(*site.features, DECK))
    assert layer(site_scene(edited), "relief") is layer(scene, "relief")


def test_density_bands_follow_the_slope():
    camera = Camera(0, 10, 0, 60, 1, 90, 90, 100, "pinhole", pixels=2000)
    scene = plan_scene(camplace.evaluate(slope(), [camera], cell=2, target_height=1))
    # The lens is at target height, so 25 px/m ends 40 m up the slope: at x = 40 / √1.25.
    band = next(each for each in scene.layers if each.label.startswith("Detect"))
    assert band.shapes[0].bounds[2] == pytest.approx(35.8, abs=0.5)


def test_the_figures_run_from_the_lens_to_the_persons_own_ground():
    seen = view(slope(), eastwards(4.6, down=-20, pixels=2000), (30, 10))
    # The face is 30 m along and 12 m up.
    assert "20° up. The target, at 1.6 m, is 32.3 m away and 21.8° up, with 36 px/m" in seen.caption
    assert not seen.faults and seen.face_pixels == 5
    [(right, up)], _ = Lens(seen.camera).project(np.array([(30, 0, 11.5)]))
    rows, columns, _ = seen.image.shape
    red, _, blue = seen.image[round(rows / 2 * (1 - up / math.tan(math.pi / 6))), columns // 2]
    assert right == pytest.approx(0) and red < 30 and blue > 120  # the coat
    table = camera_table(camplace.evaluate(slope(), [seen.camera], cell=2))
    assert table["Down"] == ["20° up"] and table["Height"] == ["4.6 m, at an elevation of 104.6 m"]


@pytest.mark.parametrize(
    ("site", "height", "words", "cross"),
    [
        # A level line enters the ridge's flank, z = x − 17.55, by 5 cm.
        (yard(terrain=RIDGE), 1.6, "by the ground, 19.2 m", (19.2, 1.6)),
        (yard(terrain=Terrain(above_ground=SHED)), 1.6, "by a building or tree, 20.0 m", (20, 1.6)),
        # It falls by 1 in 4, and lands on the deck.
        (yard(DECK), 11.6, "by 'Deck', 23.1 m", (22.4, 6)),
        (yard(replace(DECK, name="")), 11.6, "by something overhead, 23.1 m", (22.4, 6)),
        (slope(Feature(DECK.geometry, "obstacle")), 1.6, "by an obstacle, 22.4 m", (20, 111.6)),
    ],
)
def test_the_profile_shows_where_the_line_is_blocked_and_by_what(site, height, words, cross):
    seen = view(site, eastwards(height), (40, 10))
    assert seen.faults == ["hidden"] and f"hidden ({words} from the lens)" in seen.caption
    profile = seen.figure().axes[-1]
    assert profile.get_title("left") == f"The sight line is blocked {words} from the lens"
    [mark] = [line for line in profile.lines if line.get_marker() == "X"]
    assert mark.get_xydata()[0] == pytest.approx(cross, abs=1e-3)


def test_a_camera_sees_under_a_deck():
    seen = view(yard(DECK), eastwards(2), (40, 10))
    profile = seen.figure().axes[-1]
    assert not seen.faults and profile.get_title("left") == "The sight line is clear"
    deck = profile.collections[0].get_paths()[0].get_extents()
    assert (deck.x0, deck.x1, deck.y0) == pytest.approx((20, 30, 4))
    assert profile.get_ylim()[1] > 4

    def shows(rise):
        """The colour in the middle of the picture, so far above the lens at the deck's face."""
        rows, columns, _ = seen.image.shape
        return seen.image[round(rows / 2 * (1 - rise / 20 / math.tan(math.pi / 6))), columns // 2]

    sky = list(bytes.fromhex(painting.COLOURS[painting.SKY][1:]))
    assert shows(1).tolist() == shows(5).tolist() == sky and shows(3).max() < 210


def test_a_flat_site_has_no_profile():
    assert len(camera_view(two_thirds(), 1).figure().axes) == 1


@pytest.mark.parametrize("footprint", ["pinhole", "fisheye"])
def test_the_verdict_is_the_engines_for_every_target(footprint):
    hills = over_the_yard(lambda x, y: 3 * np.sin(x / 5) + np.cos(y / 3) + x / 7)
    site = yard(
        replace(DECK, geometry=shapely.box(8, 0, 12, 9)), terrain=Terrain(hills, None, SHED)
    )
    camera = Camera(1.3, 4.1, 10, 35, 9, 100, 70, 45, footprint, pixels=1900)
    asked = {"target_height": (0.5, 1.8), "density": 20, "steepest": 35}
    plan = camplace.evaluate(site, [camera], cell=1, **asked)
    counts = sighting(site, camera, plan.recount.xy, Criteria.of(plan.settings)).counts
    assert 0.1 < counts.mean() < 0.9 and (counts == plan.recount.seen).all()
    assert not camera_view(plan, 1).faults


def test_a_view_above_the_horizon_is_drawn_without_a_footprint():
    camera = Camera(0, 0, 0, 100, vfov=20, footprint="pinhole")
    assert "only ground that rises" in side_scene(camera).subtitle
    assert camera_diagram(camera).scenes == [side_scene(camera)]


def test_the_relief_shows_through_what_is_unseen():
    on_slope, on_flat = (
        layer(plan_scene(two_thirds(each)), "unseen") for each in (slope(), yard())
    )
    assert on_slope.style.alpha < 0.7 < on_flat.style.alpha
