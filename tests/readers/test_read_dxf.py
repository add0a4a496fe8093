"""CAD drawings in, and plans out over them."""

import io
import json
import math
from itertools import pairwise

import ezdxf
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from camplace import Camera, evaluate, load_plan, projection
from camplace.errors import InputError
from camplace.readers import load_site, read_site
from camplace.writers import render

ELL = shapely.Polygon([(0, 0), (12, 0), (12, 4), (6, 4), (6, 10), (0, 10)])
METRES, MILLIMETRES = 6, 4


def on(layer):
    return {"dxfattribs": {"layer": layer}}


def house(scale=1000, units=MILLIMETRES):
    """An L of double walls 0.2 m thick with a door, and all that a draughtsman adds."""
    document = ezdxf.new(units=units, setup=True)
    space = document.modelspace()
    faces = ELL.boundary | ELL.buffer(0.2, join_style="mitre").boundary
    for line in shapely.line_merge(faces - shapely.box(2, -1, 3, 1)).geoms:
        space.add_lwpolyline([(x * scale, y * scale) for x, y in line.coords], **on("ref$0$A-WALL"))
    space.add_text("Hall", **on("ref$0$A-WALL")).set_placement((3 * scale, 3 * scale))
    space.add_linear_dim((0, -2 * scale), (0, 0), (12 * scale, 0), **on("ref$0$A-WALL")).render()
    space.add_arc((2 * scale, 0), scale, 0, 90, **on("A-DOOR"))
    space.add_line((0, 2 * scale), (12 * scale, 2 * scale), **on("S-STEM-WALL"))
    return document


def saved(document, kind="asc"):
    stream = io.StringIO() if kind == "asc" else io.BytesIO()
    document.write(stream, kind)
    return {"a.dxf": stream.getvalue().encode() if kind == "asc" else stream.getvalue()}


@pytest.mark.parametrize("kind", ["asc", "bin"])
def test_a_house_is_the_floor_inside_its_walls(kind):
    site = read_site(saved(house(), kind))
    assert (site.target ^ ELL).area < 0.8  # the doorway, and half a line's thickness
    assert site.solid.contains(shapely.Point(-0.1, 5))
    assert not site.solid.intersects(shapely.LineString([(2.5, -1), (2.5, 9)]))
    assert "text and dimensions (2)" in " ".join(site.notes)


@pytest.mark.parametrize(
    "selector", ["layer=A-WALL", "layer=ref$0$A-WALL", "layer=*a-wall", "A-WALL"]
)
def test_layers_are_selectors(selector):
    site = read_site(saved(house()), obstacle=selector, ground="extent")
    assert site.solid.equals(read_site(saved(house())).solid)
    assert site.target.contains(shapely.Point(10, 8))


def test_a_drawing_that_an_editor_saved_again_reads_the_same():
    text = saved(house())["a.dxf"].decode()
    for content in (text.encode("utf-16"), text.replace("\n", " \r").encode()):
        assert read_site({"a.dxf": content}) == read_site({"a.dxf": text.encode()})


def test_an_absurd_or_missing_unit_is_questioned():
    inches = saved(house(1 / 0.0254))
    with pytest.raises(InputError, match=r"says mm.*0\.488 × 0\.409 m.*--crs in \(12\.4 × 10\.4 m"):
        read_site(inches)
    assert read_site(inches, crs="in").bbox == pytest.approx((-0.2, -0.2, 12.2, 10.2))
    with pytest.raises(InputError, match=r"says m,.*--crs mm"):
        read_site(saved(house(units=METRES)))
    with pytest.raises(InputError, match="for a PDF"):
        read_site(inches, scale="1:48")
    with pytest.raises(InputError, match="states no unit"):
        read_site(saved(house(units=0)))
    assert "very large for a building" in " ".join(read_site(saved(house(units=1))).notes)


def yard():
    document = ezdxf.new(units=METRES)
    corners = [(0, 0), (40, 0), (40, 30), (0, 30), (0, 0)]
    for start, end in pairwise(corners):
        document.modelspace().add_line(start, end, **on("PLOT"))
    return document


def test_blocks_curves_and_hatches_become_solids_on_their_layers():
    document = yard()
    space = document.modelspace()
    document.blocks.new("rack").add_lwpolyline([(0, 0), (2, 0), (2, 1), (0, 1)], close=True)
    space.add_blockref("rack", (5, 5), dxfattribs={"layer": "RACKS", "xscale": 2}).grid(
        (1, 3), (0, 8)
    )
    space.add_circle((20, 20), 3, **on("BUILDINGS"))
    space.add_hatch(**on("WALLS")).paths.add_polyline_path([(30, 20), (35, 20), (35, 21), (30, 21)])
    document.layers.add("OLD WALLS").freeze()
    space.add_line((0, 15), (40, 15), **on("OLD WALLS"))
    site = read_site(saved(document), ground="layer=PLOT", obstacle="layer=RACKS")
    assert site.target.area == pytest.approx(1200 - 3 * 4 - 9 * math.pi - 5, abs=0.1)
    assert site.solid.contains(shapely.Point(24, 5.5))
    assert "hidden layer OLD WALLS" in " ".join(site.notes)


def test_layers_of_no_known_meaning_are_listed():
    with pytest.raises(InputError, match="layer=PLOT"):
        read_site(saved(yard()))


def test_a_block_within_itself_and_a_cut_file_are_refused():
    document = yard()
    document.blocks.new("loop").add_blockref("loop", (1, 1))
    document.modelspace().add_blockref("loop", (0, 0))
    with pytest.raises(InputError, match="blocks within blocks"):
        read_site(saved(document), ground="PLOT")
    with pytest.raises(InputError, match="cut short"):
        read_site({"a.dxf": saved(yard())["a.dxf"][:-3000]}, ground="PLOT")


YARD = saved(yard())["a.dxf"]


@given(st.integers(YARD.index(b"ENTITIES"), YARD.index(b"OBJECTS")), st.integers(9, 126))
@settings(max_examples=30)
def test_any_damage_gives_a_site_or_a_message(place, byte):
    try:
        site = read_site({"a.dxf": YARD[:place] + bytes([byte]) + YARD[place + 1 :]}, ground="PLOT")
        assert site.target.is_valid
    except InputError as error:
        assert 0 < len(str(error)) < 700


def layer(content, name):
    about, _, geometries, columns = pyogrio.raw.read(content, layer=name)
    return (
        about["crs"],
        shapely.from_wkb(geometries),
        dict(zip(about["fields"], columns, strict=True)),
    )


def drawn(plan):
    document = ezdxf.read(io.StringIO(render(plan, "dxf").decode()))
    (point,) = document.modelspace().query('POINT[layer=="CAMERAS"]')
    return document, tuple(point.dxf.location.vec2)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_exports_lie_on_the_drawing_in_its_unit():
    camera = Camera(1, 2, 45, 20, 2.5, footprint="pinhole")
    plan = load_plan(evaluate(read_site(saved(house())), [camera]).to_dict())
    document, place = drawn(plan)
    assert (document.units, place) == (MILLIMETRES, (1000, 2000))
    (outline,) = document.modelspace().query('LWPOLYLINE[layer=="FOOTPRINTS"]')
    assert shapely.Polygon(outline.vertices()).area == pytest.approx(plan.footprints[0].area * 1e6)
    assert layer(render(plan, "gpkg"), "cameras")[1][0] == shapely.Point(1000, 2000)
    exported = json.loads(render(plan, "geojson"))
    assert exported["units"] == "mm"
    assert exported["features"][0]["geometry"]["coordinates"] == [1000, 2000]
    with pytest.raises(InputError, match="KML needs longitude and latitude"):
        render(plan, "kml")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_exports_of_a_site_on_the_map_keep_its_system():
    feet = shapely.box(990_000, 200_000, 990_300, 200_200)
    site = load_site(feet, crs="EPSG:2263")
    x, y = projection.from_source(site, shapely.Point(990_030, 200_100)).coords[0]
    plan = evaluate(site, [Camera(x, y, 0, 3, type="<b>dome</b>")])
    crs, (point,), columns = layer(render(plan, "gpkg"), "cameras")
    assert (crs, point.coords[0]) == ("EPSG:2263", pytest.approx((990_030, 200_100), abs=1e-3))
    assert (columns["height"][0], columns["type"][0]) == (7, "<b>dome</b>")
    blind = layer(render(plan, "gpkg"), "blind")[1]
    assert shapely.area(blind).sum() == pytest.approx(
        feet.area * (1 - plan.area_coverage), rel=1e-3
    )
    document, place = drawn(plan)
    assert (document.units, place) == (2, pytest.approx((990_030, 200_100), abs=1e-3))
    _, (point,), columns = layer(render(plan, "kml"), "cameras")
    assert point.distance(projection.to_lonlat(site, shapely.Point(x, y))) < 1e-9
    assert "<" not in columns["type"][0]
    for kind in ("kml", "gpkg", "dxf"):
        assert render(evaluate(site, []), kind)


def test_the_real_house_is_in_inches(shared):
    path = shared / "real/house_floorplan.dxf"
    with pytest.raises(InputError, match="--crs in"):
        load_site(path)
    site = load_site(path, crs="in")
    assert site.target.contains(shapely.Point(-2, -2))  # the garage, whose door is 4.9 m wide
    assert not site.target.intersects(shapely.Point(-12, -3))  # in front of the house
    assert min(part.area for part in shapely.get_parts(site.target)) > 0.5
