"""Your site: the picture under the map, the drawing tools, the options, and the catalogue."""

import base64
import io
import json
from dataclasses import replace

import map_features
import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

import camplace
from benchmarks.dashboard_driver import until
from camplace.apps.controls.catalogue_table import edited, price_warning, shown
from camplace.apps.maps.drawing import MOST_FOOTPRINTS, Artist, legend_html
from camplace.apps.tabs.site import rooms
from camplace.apps.tabs.site.carrying import carried
from camplace.apps.tabs.site.picture import Picture
from camplace.apps.tabs.site.reading import read
from camplace.errors import InputError
from tests.apps.browsing import COURT, GREEDY, choose, click, fill, saved_site, upload
from tests.apps.test_keeping import kept

# A hall of 20 × 10 m with a partition, which has a door at its south end.
SHELL = shapely.box(0, 0, 20, 10) - shapely.box(0.3, 0.3, 19.7, 9.7)
WALLS = SHELL | shapely.box(7.9, 1.3, 8.1, 9.8) | shapely.box(8, 5.9, 14, 6.1)
HALL = camplace.Site(
    (
        camplace.Feature(shapely.box(0, 0, 20, 10) - WALLS, "ground"),
        camplace.Feature(WALLS, "obstacle"),
    ),
    (0, 0, 20, 10),
)
CATALOGUE = b"""name,resolution,hfov,vfov,lens,range,price,heights
zoom,1920x1080,96-35,54-20,2.8-12 mm,40,310,3 5
round,4000,360,180,,15,610,3
"""
_PAINTED_LAST = """() => Bokeh.documents[0].get_model_by_name("site").renderers
    .findLast((each) => each.level === "overlay").data_source.name"""


def floor_plan(kind="png"):
    """The hall at 5 cm a pixel, with its south-west corner at (2, 2)."""
    picture, file = Image.new("L", (480, 280), 255), io.BytesIO()
    pen = ImageDraw.Draw(picture)
    pen.rectangle((40, 40, 439, 239), outline=0, width=6)
    pen.rectangle((198, 40, 202, 213), fill=0)
    picture.save(file, kind)
    return file.getvalue()


def is_wall(site, x, y):
    return site.solid.contains(shapely.Point(x, y))


def test_a_click_drops_a_wall_as_far_as_its_junctions_and_leaves_floor():
    site = replace(HALL, features=rooms.without_wall(HALL, (8.15, 8), reach=0.2))
    gone = (HALL.solid - site.solid).buffer(-0.001)
    assert gone.bounds == pytest.approx((7.9, 6.1, 8.1, 9.7), abs=0.03)
    assert site.target.contains(shapely.box(7, 7, 9, 9))
    site = replace(HALL, features=rooms.without_wall(HALL, (10, 6), reach=0.2))
    assert (HALL.solid - site.solid).bounds == pytest.approx((8.1, 5.9, 14, 6.1), abs=0.03)
    with pytest.raises(InputError, match="no wall there"):
        rooms.without_wall(HALL, (4, 4), reach=0.2)


def test_a_click_drops_one_side_of_a_drawn_wall_and_a_block_whole():
    line = camplace.Feature(shapely.LineString([(1, 1), (9, 1), (9, 9), (1, 9)]), "obstacle")
    site = replace(COURT, features=(*COURT.features, line))
    assert rooms.without_wall(site, (9, 5), 0.2)[-1].geometry.length == 16
    assert rooms.without_wall(COURT, (20, 15), 0.2) == (COURT.features[0], COURT.features[2])


def test_a_room_ends_at_a_door_but_not_at_a_wider_gap():
    assert rooms.room(HALL, (1, 9), door=1.5).bounds == pytest.approx(
        (0.3, 0.3, 7.9, 9.7), abs=0.01
    )
    assert rooms.room(HALL, (1, 9), door=0.5).area == pytest.approx(HALL.target.area, rel=0.01)
    # The room is narrower than the door that is asked for, though wider than its own.
    assert rooms.room(HALL, (4, 5), door=9).area == pytest.approx(7.6 * 9.4, rel=0.01)


def test_edits_are_carried_to_a_reading_at_another_scale():
    files = {"hall.png": floor_plan()}
    old, new = read(files, {"scale": 0.05}), read(files, {"scale": 0.1, "obstacle_height": 3})
    floor, walls = rooms.without_wall(old.site, (10, 8), 0.2)
    drawn = camplace.Feature(shapely.box(4, 4, 6, 6), "target", "till")
    site = carried(old, replace(old.site, features=(replace(floor, weight=2), walls, drawn)), new)
    floor, walls, drawn = site.features
    assert (floor.weight, walls.height, drawn.name) == (2, 3, "till")
    assert drawn.geometry.bounds == pytest.approx((8, 8, 12, 12))
    assert is_wall(new.site, 20, 16)
    assert is_wall(site, 4.2, 16)
    assert site.target.contains(shapely.box(18, 10, 22, 20))


def test_a_pdf_without_a_scale_is_shown_at_a_guess():
    found = read({"hall.pdf": floor_plan("pdf")}, {})
    assert "needs the scale" in found.problem
    assert (found.site.features, found.picture.has_scale) == ((), False)
    assert found.picture.bbox[2] == pytest.approx(100 * 480 / 72 * 0.0254, rel=0.01)


def test_a_turned_picture_lies_where_its_walls_were_read():
    ros = b"image: hall.png\nresolution: 0.05\norigin: [5, -3, 0.6]\nnegate: 0\n"
    ros += b"free_thresh: 0.2\noccupied_thresh: 0.6"
    found = read({"hall.yaml": ros, "hall.png": floor_plan()}, {})
    jpeg = base64.b64decode(found.picture.url.partition(",")[2])
    grey = np.asarray(Image.open(io.BytesIO(jpeg)).convert("L"))
    west, south, east, north = found.picture.bbox
    row, column = np.nonzero(grey < 60)
    x = west + (column + 0.5) * (east - west) / grey.shape[1]
    y = north - (row + 0.5) * (north - south) / grey.shape[0]
    assert shapely.contains_xy(found.site.solid.buffer(0.05), x, y).mean() > 0.99


def test_a_kept_picture_must_be_sound_and_its_sites():
    found = read({"hall.png": floor_plan()}, {"scale": 0.05})
    stored = json.loads(json.dumps(found.picture.as_kept()))
    assert Picture.kept(stored, found.site) == found.picture
    assert Picture.kept(stored, HALL) is None
    for change in [
        {"url": "hall.png"},
        {"url": stored["url"] + "A" * 10**6},
        {"url": 3},
        {"bbox": [0, 0, "wide", 1]},
        {"bbox": [0, 0]},
    ]:
        assert Picture.kept(stored | change, found.site) is None
    assert Picture.kept([], found.site) is None


def test_a_file_that_is_refused_for_its_kinds_offers_them():
    site = HALL.to_geojson()
    for feature, kind in zip(site["features"], ("a", "b"), strict=True):
        feature["properties"] = {"kind": kind}
    found = read({"farm.geojson": json.dumps(site).encode()}, {})
    assert (found.site, found.things) == (None, ("kind=a", "kind=b", "kind"))


@pytest.mark.parametrize("role", ["target", "mount"])
def test_a_shape_on_ground_is_drawn_and_in_the_legend(role):
    patch = camplace.Feature(shapely.box(31, 3, 35, 7), role)
    drawing = Artist().site(replace(COURT, features=(*COURT.features, patch)))
    assert f"{role.title()} on ground" in legend_html(drawing)
    assert {31, 35} in [set(shape[0][0]) for shape in drawing.sources["over area"]["x"]]
    assert "on ground" not in legend_html(Artist().site(COURT))


def test_hundreds_of_footprints_leave_the_map_and_its_legend():
    cameras = [camplace.Camera(n % 40, n // 40, 90, 0) for n in range(MOST_FOOTPRINTS + 1)]
    few, many = (Artist().plan(camplace.evaluate(COURT, each)) for each in (cameras[:3], cameras))
    assert few.footprint
    assert "Footprint" in legend_html(few)
    assert not many.footprint
    assert "Footprint" not in legend_html(many)


def test_a_cell_changes_only_what_it_shows():
    zoom, fisheye = camplace.load_catalogue(CATALOGUE)
    assert shown(zoom, "hfov") == "96-35"
    assert edited(zoom, "price", "99.5") == replace(zoom, price=99.5)
    assert edited(fisheye, "heights", "2.5 4") == replace(fisheye, heights=(2.5, 4))
    farther = edited(zoom, "range", "80").zoom
    assert farther == tuple(each._replace(range=80) for each in zoom.zoom)
    assert shown(edited(zoom, "hfov", "100-20"), "hfov") == "100-20"
    assert shown(edited(fisheye, "range", "12,25"), "range") == "12.25"
    assert shown(replace(fisheye, range=100 / 3), "range") == "33.3"
    assert edited(zoom, "hfov", "180").footprint == "fisheye"
    for column, text in [("hfov", "wide"), ("price", "0"), ("heights", ""), ("pixels", "1.5")]:
        with pytest.raises(InputError):
            edited(zoom, column, text)


def test_only_generic_prices_are_called_invented():
    wide, standard, *_ = camplace.load_catalogue("generic")
    warning = price_warning((replace(wide, name="mine"), replace(standard, price=99)))
    assert warning.endswith(": mine.")
    assert not price_warning(camplace.load_catalogue(CATALOGUE))


def shows_picture(visitor, width):
    """Wait until the map is framed round a picture so wide, and has stopped moving."""
    until(lambda: visitor.data("site picture", "w") == [(pytest.approx(width, rel=0.01),)])
    frames = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

    def corner():
        visitor.page.evaluate(frames)
        return visitor.pixel(0, 0, "site")

    def is_framed():
        west, east, _, _ = visitor.view("site")
        return (west + east) / 2 == pytest.approx(width / 2, rel=0.02)

    until(lambda: is_framed() and corner() == corner())


def with_hall(visit, scale=None):
    visitor = visit(f"{GREEDY}&cameras=1&view=site", state=None)
    upload(visitor, "site-file", {"hall.png": floor_plan()})
    shows_picture(visitor, 50)
    if scale:
        fill(visitor, "scale", scale)
        shows_picture(visitor, 24)
    return visitor


def take(visitor, tool, hint):
    visitor.press("Draw and edit")
    visitor.press(tool, ".tool")
    visitor.wait(f"text={hint}")


def corners(visitor, *points):
    for count, point in enumerate(points, 1):
        click(visitor, point, "site")
        until(lambda count=count: len(visitor.data("site handles", "x")) == count)


def measure(visitor, start, end, length):
    take(visitor, "Set the scale", "Click both ends")
    corners(visitor, start, end)
    fill(visitor, "length", length)


def test_two_clicks_scale_a_picture_and_what_was_drawn_on_it(visit):
    visitor = with_hall(visit)
    visitor.wait("text=has no scale yet")
    take(visitor, "Wall", "A wall is a line")
    corners(visitor, (25, 10), (25, 20))
    visitor.press("Finish")
    until(lambda: saved_site(visitor).features)
    measure(visitor, (5, 5), (45, 5), "1920 cm")
    shows_picture(visitor, 24)
    site = saved_site(visitor)
    assert site.target.area == pytest.approx(19.4 * 9.4, rel=0.04)
    assert site.features[-1].geometry.bounds == pytest.approx((12, 4.8, 12, 9.6), abs=0.15)


def test_a_picture_survives_a_reload_and_is_scaled_without_its_file(visit):
    visitor = with_hall(visit, "5 cm")
    until(lambda: "view=site" in visitor.page.evaluate("location.search"))
    until(lambda: (kept(visitor, "underlay") or {}).get("has_scale"))
    visitor.page.reload()
    visitor.wait(".legend")
    shows_picture(visitor, 24)
    measure(visitor, (2, 2), (22, 2), "40")
    shows_picture(visitor, 48)
    assert is_wall(saved_site(visitor), 20, 16)


def test_drawing_shows_lengths_and_follows_the_cursor_until_escape(visit):
    visitor = with_hall(visit)

    def metres(source):
        return [float(text.removesuffix(" m")) for (text,) in visitor.data(source, "text")]

    take(visitor, "Ground", "Ground is watched")
    corners(visitor, (5, 5), (35, 5), (35, 15))
    visitor.page.keyboard.press("Backspace")
    until(lambda: metres("site lengths") == [pytest.approx(30, abs=0.3)])
    assert visitor.page.evaluate(_PAINTED_LAST) == "site lengths"
    visitor.page.mouse.move(*visitor.pixel(35, 25, "site"), steps=3)
    until(lambda: metres("site band") == [pytest.approx(20, abs=0.3)])
    visitor.page.keyboard.press("Escape")
    until(lambda: not metres("site band") and not visitor.data("site handles", "x"))
    assert not saved_site(visitor).features


def test_a_filled_room_and_a_dropped_wall_outlast_a_changed_option_and_are_undone(visit):
    visitor = with_hall(visit, "0.05")
    take(visitor, "Fill a room", "Click inside a room")
    click(visitor, (5, 8), "site")
    visitor.wait("text=Target on ground")
    take(visitor, "Drop a wall", "Click a false wall")
    click(visitor, (10, 8), "site")
    until(lambda: not is_wall(saved_site(visitor), 10, 8))

    visitor.press("Upload", ".mode")
    fill(visitor, "obstacle-height", "2.5")
    until(lambda: saved_site(visitor).features[1].height == 2.5)
    site = saved_site(visitor)
    assert not is_wall(site, 10, 8)
    assert site.features[2].geometry.bounds == pytest.approx((2.3, 2.3, 9.9, 11.7), abs=0.1)

    visitor.press("Undo")
    until(lambda: visitor.wait(".obstacle-height input").input_value() == "")
    visitor.press("Undo")
    until(lambda: is_wall(saved_site(visitor), 10, 8))
    assert len(saved_site(visitor).features) == 3


def test_options_belong_to_their_file(visit):
    visitor = with_hall(visit, "0.05")
    fill(visitor, "thing", "dark")
    until(lambda: visitor.page.locator(".thing input").count() == 2)
    choose(visitor, "meaning", "mount")
    until(lambda: saved_site(visitor).having("mount"))
    fill(visitor, "thing", "")
    until(lambda: not saved_site(visitor).having("mount"))
    fill(visitor, "thing", "dark")
    until(lambda: saved_site(visitor).having("mount"))

    upload(visitor, "site-file", {"next.pdf": floor_plan("pdf")})
    assert "--" not in visitor.wait("text=needs the scale").inner_text()
    assert visitor.wait(".scale input").input_value() == ""
    assert visitor.wait(".thing input").input_value() == ""
    fill(visitor, "scale", "1:50")
    until(lambda: saved_site(visitor).having("obstacle"))
    assert saved_site(visitor).bbox[2] == pytest.approx(50 * 480 / 72 * 0.0254)
    fill(visitor, "page", "2")
    visitor.wait("text=there is no page 2")


def test_the_catalogue_is_edited_as_a_table(visit):
    visitor = visit(f"{GREEDY}&cameras=1&grid=40&catalogue=generic&view=site", state=None)
    visitor.press("Catalogue", ".mode")
    visitor.wait("text=/invented.*wide 2MP/")
    fill(visitor, "type-price", "free")
    visitor.wait("text=Price must be a number, not 'free'")
    for count in (3, 2, 1):
        visitor.page.get_by_role("button", name="Remove", exact=True).last.click()
        until(lambda count=count: visitor.page.locator(".type-name").count() == count)
    fill(visitor, "type-price", "77")
    until(lambda: not visitor.page.locator("text=These prices are invented").count())
    visitor.press("Plan", ".menu")
    until(lambda: visitor.figure("cost") == "77")


def test_a_storey_is_chosen_and_a_warning_stands_apart(visit):
    things = [("ground", 0, 20), ("ground", 1, 30), ("obstacle", 1, 29)]
    house = map_features.collection(
        *(map_features.feature((0, 0, east, 10), role=role, level=n) for role, n, east in things),
        units="m",
    )
    visitor = visit(f"{GREEDY}&cameras=1&view=site", state=None)
    upload(visitor, "site-file", {"house.geojson": json.dumps(house).encode()})
    visitor.wait("text=The map also has 1 (“Level” as 1 chooses another)")
    fill(visitor, "level", "1")
    visitor.wait(".notice.problem:has-text('Warning: only 10 m² of the 300 m²')")
    assert saved_site(visitor).target.area == 10
    import time

    time.sleep(2)
