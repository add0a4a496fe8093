"""Pictures show the right things in the right places."""

import base64
import html
import io
import json
import math
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
import shapely
from bokeh.models import Plot
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.offsetbox import AnchoredOffsetbox
from PIL import Image
from sample_plans import AWKWARD, awkward, overhead, two_thirds, yard
from skimage.color import rgb2lab

import camplace
from camplace import Camera, Feature, InputError, UnreachableError, pictures
from camplace.grid import Grid
from camplace.pictures import palette
from camplace.pictures.elements import element
from camplace.pictures.layers import arrows, cell_outline
from camplace.writers import render


@pytest.fixture(scope="module")
def two_phase():
    return camplace.load_plan(Path(__file__).parents[1] / "releases/42eaf76/plan_format_1.json")


def shape(scene, key):
    return shapely.union_all([s for each in scene.layers if each.key == key for s in each.shapes])


def words(picture):
    return [text.strip() for text in ElementTree.fromstring(picture.render("svg")).itertext()]


@given(arrays(bool, (4, 7)))
def test_an_outline_holds_exactly_the_cells_of_its_mask(mask):
    outline = cell_outline(Grid((100, -8, 114, 0), 7), mask)
    x, y = np.meshgrid(101 + 2 * np.arange(7), -7 + 2 * np.arange(4))
    assert (shapely.contains_xy(outline, x, y) == mask).all()
    assert outline.area == 4 * mask.sum()


def test_arrows_point_along_the_pan():
    tips = arrows([overhead(1, 2, 0), overhead(1, 2, 90)], 5)[:, 1]
    assert tips == pytest.approx(np.array([(6, 2), (1, 7)]))


def test_the_unseen_part_is_cells_for_a_grid_goal_and_true_area_for_an_area_goal():
    for area, west in ((False, 45), (True, 40)):  # of four 15 m cells, the last is unseen
        scene = pictures.plan_scene(two_thirds(grid=4, area=area))
        assert shape(scene, "unseen").bounds[::2] == pytest.approx((west, 60))
    assert "unseen" not in {
        each.key
        for each in pictures.plan_scene(
            camplace.evaluate(yard(), [overhead(30, 10, height=40)])
        ).layers
    }


def test_dori_bands_end_where_the_pixels_run_out():
    # The focal length is 800 pixels, so 62.5 px/m reaches 12.8 m from a lens 10 m up.
    scene = pictures.plan_scene(camplace.evaluate(yard(), [overhead(30, 10, pixels=1600)]))
    disc = math.pi * (12.8**2 - 10**2)
    assert shape(scene, "observe").area == pytest.approx(disc, rel=1e-3)
    assert shape(scene, "detect").area == pytest.approx(400 - disc, rel=1e-3)
    assert shape(scene, "recognise").is_empty


def test_the_still_has_the_right_colour_in_each_place_and_a_true_scale():
    ground = shapely.box(0, 0, 60, 20)
    block = shapely.box(44, 2, 58, 18) - shapely.box(48, 6, 54, 14)
    site = replace(yard(), bbox=(0, 0, 60, 40))
    extra = Feature(shapely.box(30, 20, 60, 40), "backdrop", "water"), Feature(block, "obstacle")
    plan = two_thirds(replace(site, features=(Feature(ground, "ground"), *extra)))
    canvas = FigureCanvasAgg(pictures.still(plan).figure())
    canvas.draw()
    image, [axes] = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255, canvas.figure.axes

    def colour(x, y):
        column, row = axes.transData.transform((x, y)).astype(int)
        return image[row, column]

    assert colour(50, 30) == pytest.approx(to_rgb(palette.WATER), abs=0.01)
    assert colour(20, 25) == pytest.approx(to_rgb(palette.LAND), abs=0.01)
    assert colour(46, 10) == pytest.approx(to_rgb(palette.OBSTACLE), abs=0.01)
    assert colour(51, 10) == pytest.approx(to_rgb(palette.UNSEEN), abs=0.1)  # the courtyard
    assert colour(10, 10) == pytest.approx(to_rgb(palette.INK), abs=0.01)
    red, _, blue = colour(5, 15)
    assert red - blue > 0.3  # yellow: seen
    (x0, y0), (x1, y1) = axes.transData.transform([(0, 0), (10, 10)])
    assert x1 - x0 == pytest.approx(y1 - y0)
    [bar] = axes.findobj(AnchoredOffsetbox)
    assert bar.txt_label.get_text() == "10 m"
    assert bar.size_bar.get_window_extent().width == pytest.approx(x1 - x0)
    assert bar.zorder > max(each.zorder for each in axes.collections)


def test_names_stay_text_in_a_still_and_the_credit_is_there():
    written = words(pictures.still(awkward()))
    assert any(text.startswith(f"{AWKWARD}: 2 cameras") for text in written)
    assert "Reconstruction. $$x$$" in written
    assert {"Installed camera", "Unseen target", "Wall", "Zone", "Detect, 25 px/m"} <= set(written)


def test_names_are_not_tex_or_format_fields_in_an_interactive_map():
    plan = two_thirds(yard(name="{label} $$x$$", attribution=r"\(x\)"))
    figure = hv.render(plan.plot(), backend="bokeh")
    texts = " ".join(getattr(each, "text", "") for each in (*figure.above, *figure.below))
    assert not re.search(r"\$\$|\\\(", texts)
    assert "{label} $$x$$" in texts.replace("\u2060", "")


def test_the_four_stages_are_drawn_from_their_own_plans_with_linked_zoom(two_phase):
    scenes = pictures.stage_scenes(two_phase, two_phase.stages[1])
    assert [scene.title[:3] for scene in scenes] == ["(a)", "(b)", "(c)", "(d)"]
    for scene, plan in zip(scenes, (*two_phase.stages, two_phase), strict=False):
        assert shape(scene, "camera").equals(shapely.MultiPoint([(c.x, c.y) for c in plan.cameras]))
    layout = hv.render(pictures.stage_maps(two_phase), backend="bokeh")
    panels = list(layout.select({"type": Plot}))
    assert (len(panels), len({panel.x_range.id for panel in panels})) == (3, 1)
    with pytest.raises(InputError, match="only a two-phase plan"):
        pictures.stage_scenes(two_thirds())


def test_a_site_on_a_grid_shows_its_target_cells():
    scene = pictures.site_scene(yard(), 4)
    assert scene.subtitle == "4 × 2 cells of 15 m, 4 target cells"
    assert shape(scene, "target cells").equals(shapely.box(0, 0, 60, 15))
    assert palette.SEEN not in {layer.style.fill for layer in scene.layers}  # nothing is seen yet


def test_the_blind_part_of_an_unreachable_goal_is_drawn():
    far = Feature(shapely.box(180, 0, 200, 20), "target")
    site = replace(yard(far), bbox=(0, 0, 200, 20))
    with pytest.raises(UnreachableError) as caught:
        camplace.solve(site, method="greedy", grid=50)
    scene = pictures.blind_scene(site, caught.value)
    assert shape(scene, "unseen").equals(far.geometry)
    assert "75.00 %" in scene.subtitle


@pytest.mark.parametrize(
    ("tilt", "cause"),
    [(3, "57.4 m, within"), (5, "80.3 m, beyond"), (11, "never meets"), (-90, "near edge never")],
)
def test_the_side_view_says_why_a_tilt_has_a_footprint_or_none(tilt, cause):
    scene = pictures.side_scene(Camera(0, 0, 0, tilt))
    assert cause in scene.subtitle
    assert shape(scene, "ground seen").length == pytest.approx(56.643 * (tilt == 3), abs=0.01)
    assert scene.title in words(pictures.still(scene))


corners = st.tuples(st.integers(-5, 35), st.integers(-5, 25)).map(lambda xy: (2 * xy[0], xy[1]))
drawn = st.one_of(
    st.lists(corners, min_size=3, max_size=5, unique=True).map(shapely.Polygon),
    st.lists(corners, min_size=2, max_size=3, unique=True).map(shapely.LineString),
    corners.map(shapely.Point),
)
any_feature = st.builds(
    Feature,
    drawn,
    st.sampled_from(["target", "mount", "ground", "obstacle", "backdrop"]),
    st.sampled_from(["", "water", AWKWARD]),
    height=st.sampled_from([None, 2]),
    views=st.integers(1, 2),
)
any_camera = st.builds(
    lambda xy, pan, tilt, pixels: replace(overhead(*xy, pan, pixels=pixels), tilt=tilt),
    corners,
    st.sampled_from([0, 45, 100]),
    st.sampled_from([-45, 20, 89]),
    st.sampled_from([None, 300, 4000]),
)


@given(st.lists(any_feature, max_size=5), st.lists(any_camera, max_size=4), st.booleans())
def test_any_tangle_of_shapes_gives_layers_that_can_be_drawn(features, cameras, area):
    """Self-crossing, touching and outlying shapes leave lines and points among the polygons."""
    gate = Feature(shapely.box(76, 0, 80, 4), "ground")
    site = camplace.Site((gate, *features), (0, 0, 80, 20))
    plan = camplace.evaluate(site, cameras, grid=40, area=area)
    for layer in (*pictures.plan_scene(plan).layers, *pictures.site_scene(site, 9).layers):
        assert set(shapely.get_dimensions(layer.shapes)) == {
            {"area": 2, "line": 1}.get(layer.kind, 0)
        }
        assert len(element(layer)) > 0
    written = json.loads(render(plan, "geojson"))["features"]
    blind = sum(
        each["properties"].get("area", 0)
        for each in written
        if each["properties"]["kind"] == "blind"
    )
    watched = site.target & shapely.box(*site.bbox)
    assert blind == pytest.approx((1 - plan.area_coverage) * watched.area, abs=1e-3)


def test_a_notebook_gets_a_small_picture_and_the_summary_together():
    plan = awkward()
    bundle = plan._repr_mimebundle_()
    png = base64.b64decode(bundle["image/png"])
    assert Image.open(io.BytesIO(png)).width > 400
    assert len(png) < 60_000
    assert bundle["image/png"] in bundle["text/html"]
    assert html.escape(plan.summary()) in bundle["text/html"]


def test_threads_draw_the_same_bytes_and_leave_matplotlib_as_it_was():
    import matplotlib.pyplot as plt

    picture = pictures.still(awkward())
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(picture.render, ["svg"] * 3))) == 1
    assert plt.rcParams["text.parse_math"]
    assert not plt.get_fignums()


def test_unseen_differs_from_everything_under_it_in_lightness_alone():
    """Lightness is what every colour-blind reader, and a grey printer, keeps."""

    def lightness(colour):
        return rgb2lab(np.array(to_rgb(colour)))[0]

    around = [palette.WATER, palette.LAND, palette.OBSTACLE, palette.SEEN, *palette.DORI.values()]
    assert min(map(lightness, around)) > lightness(palette.UNSEEN) + 20
    assert (np.diff([lightness(colour) for colour in palette.DORI.values()]) < -5).all()


FISHEYE = Camera(30, 10, 0, 0, 4, 360, 180, 9, "fisheye", pixels=4000)


def test_a_fisheyes_bands_lie_at_the_target_height_and_it_has_no_arrow():
    plan = camplace.evaluate(yard(), [FISHEYE], target_height=1.6)
    scene, reach = pictures.plan_scene(plan), 4000 / (2 * math.pi * 250)
    assert shape(scene, "identify").area == pytest.approx(math.pi * (reach**2 - 2.4**2), rel=1e-3)
    assert shape(scene, "direction").is_empty
    [dot] = [layer for layer in scene.layers if layer.key == "camera"]
    assert (dot.label, dot.table["Bearing"], dot.table["Down"]) == (
        "Camera",
        ["all round"],
        ["none"],
    )
    half = camplace.evaluate(yard(), [FISHEYE, replace(FISHEYE, x=50, hfov=180)])
    assert shape(pictures.plan_scene(half), "direction").bounds[0] == 50


@pytest.mark.parametrize(("hfov", "behind"), [(360, 1), (180, 0)])
def test_a_fisheye_from_the_side_sees_up_to_its_horizon(hfov, behind):
    scene = pictures.side_scene(replace(FISHEYE, hfov=hfov))
    assert shape(scene, "view").bounds == pytest.approx((-9 * behind, 0, 9, 4), abs=1e-6)
    assert "to 8.1 m away" in scene.subtitle


def test_an_arrow_shows_the_way_that_a_zones_subject_faces():
    door = Feature(shapely.box(10, 4, 14, 8), "target", facing=90)
    scene = pictures.site_scene(replace(yard(), features=(*yard().features, door)))
    [arrow] = [layer for layer in scene.layers if layer.key == "facing"]
    foot, tip = arrow.points()[:2]
    assert arrow.label and tip - foot == pytest.approx([3, 0])
