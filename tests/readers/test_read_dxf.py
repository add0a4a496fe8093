"""CAD drawings in, and plans out over them."""

import io
import json
import math
from itertools import pairwise

import ezdxf
import pyogrio
import pytest
import shapely
from ezdxf.xclip import XClip
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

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


def test_millimetres_taken_for_metres_cost_no_more_points_than_a_large_building(monkeypatch):
    def counted(points):
        assert len(points) < 4000  # one every 0.25 m would be 176,000, and take many minutes
        return Delaunay(points)

    monkeypatch.setattr("scipy.spatial.Delaunay", counted)
    document = ezdxf.new(units=METRES)
    corners = shapely.get_coordinates(ELL) * 1000
    document.modelspace().add_lwpolyline(corners.tolist(), **on("WALL"))
    assert read_site(saved(document), crs="m").target.area == pytest.approx(84e6, rel=1e-4)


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


def solid(document, **options):
    return read_site(saved(document), ground="layer=PLOT", **options).solid


def with_block(*points, close=False):
    document = yard()
    document.blocks.new("part").add_lwpolyline(points, close=close, **on("WALL"))
    return document


def test_a_hatch_is_solid_only_where_its_edges_close():
    document = yard()
    paths = document.modelspace().add_hatch(**on("WALL")).paths

    def edges(*lines):
        path = paths.add_edge_path()
        for line in lines:
            path.add_line(*line)
        return path

    edges([(1, 20), (1, 21)], [(30, 24), (30, 23)])
    edges([(1, 1), (3, 1)], [(3, 3), (1, 3)], [(3, 1), (3, 3)], [(1, 3), (1, 1)])  # out of order
    edges([(5, 1), (7, 1)], [(7, 1), (7, 3)], [(7, 3), (5, 3)], [(5, 3), (5, 1.001)])
    edges([(9, 1), (11, 1)]).add_arc((10, 1), 1, 0, 180)
    paths.add_polyline_path([(13, 1), (15, 1), (15, 3), (13, 3)], is_closed=False)
    paths.add_polyline_path([(20, 1), (35, 1), (35, 15)], is_closed=False)
    site = read_site(saved(document), ground="layer=PLOT")
    assert site.solid.area == pytest.approx(12 + math.pi / 2, abs=0.02)
    assert "hatch that do not close (2)" in " ".join(site.notes)


@pytest.mark.parametrize("name", ["WALL", "0"])
def test_wide_polylines_are_walls_of_their_width(name):
    document = ezdxf.new(units=METRES)
    space = document.modelspace()
    wide = {"layer": name, "const_width": 0.6}
    space.add_lwpolyline([(0, 0), (10, 0), (10, 6), (0, 6)], close=True, dxfattribs=wide)
    wide = {"layer": name, "default_start_width": 0.2, "default_end_width": 0.2}
    space.add_polyline2d([(5, 0), (5, 3.3)], dxfattribs=wide)
    site = read_site(saved(document), obstacle=f"layer={name}")
    assert site.target.area == pytest.approx(9.4 * 5.4 - 0.2 * 3, abs=0.01)


def test_widths_may_vary_and_bend_and_a_bold_boundary_is_still_an_area():
    document = ezdxf.new(units=METRES)
    space = document.modelspace()
    bold = {"layer": "PLOT", "const_width": 1}
    space.add_lwpolyline([(0, 0), (40, 0), (40, 30), (0, 30)], close=True, dxfattribs=bold)
    space.add_lwpolyline([(50, 0), (50, 10)], dxfattribs=bold)
    space.add_lwpolyline([(2, 2, 0, 0), (6, 2, 0, 4), (16, 2, 0, 0)], "xyse", **on("WALL"))
    space.add_lwpolyline([(10, 20, 1), (20, 20, 0)], "xyb", dxfattribs=bold | {"layer": "WALL"})
    site = read_site(saved(document), ground="layer=PLOT")
    assert site.target.area == pytest.approx(1210 - 20 - 5 * math.pi, abs=0.2)
    assert site.solid.contains(shapely.Point(3, 2))


def test_a_sharp_turn_of_a_wide_polyline_grows_no_spike():
    document = yard()
    wide = {"layer": "WALL", "const_width": 0.4}
    document.modelspace().add_lwpolyline([(2, 5), (12, 5), (2, 5.2)], dxfattribs=wide)
    assert 12 <= solid(document).bounds[2] <= 12.41


def test_the_model_layout_may_have_any_name():
    text = saved(house())["a.dxf"]
    assert read_site({"a.dxf": text.replace(b"\nModel\n", b"\nModell\n")}) == read_site(
        {"a.dxf": text}
    )


@pytest.mark.parametrize(
    ("how", "is_shown"), [("freeze", False), ("invisible", False), ("off", True)]
)
def test_a_block_is_hidden_as_in_a_cad_program(how, is_shown):
    document = with_block((0, 0), (5, 0))
    insert = document.modelspace().add_blockref("part", (5, 5), **on("OLD"))
    old = document.layers.add("OLD")
    insert.dxf.invisible = how == "invisible"
    getattr(old, how, old.on)()
    assert solid(document).is_empty != is_shown


def test_a_block_that_is_not_defined_is_counted():
    document = yard()
    document.modelspace().add_blockref("lost", (5, 5))
    assert "does not define (1)" in " ".join(read_site(saved(document), ground="PLOT").notes)


def test_a_turned_block_in_a_stretched_one_is_sheared():
    document = with_block((0, 0), (2, 2))
    document.blocks.new("outer").add_blockref("part", (0, 0), {"rotation": 90})
    document.modelspace().add_blockref("outer", (20, 5), {"xscale": 3, "yscale": 2})
    assert solid(document).bounds == pytest.approx((14, 5, 20, 9), abs=0.02)


@pytest.mark.parametrize(("is_inverted", "area"), [(False, 2 * 8), (True, 2 * 12)])
def test_a_clip_cuts_a_block_within_a_block(is_inverted, area):
    document = yard()
    hatch = document.blocks.new("part").add_hatch(**on("WALL"))
    hatch.paths.add_polyline_path([(0, 0), (10, 0), (10, 2), (0, 2)])
    clip = XClip(document.blocks.new("outer").add_blockref("part", (1, 1), {"rotation": 30}))
    clip.set_block_clipping_path([(-1, -1), (4, 3)])
    if is_inverted:
        clip.invert_clipping_path(ignore_acad_compatibility=True)
    document.modelspace().add_blockref("outer", (5, 5), {"xscale": 2})
    assert solid(document).area == pytest.approx(area)
    clip.disable_clipping()
    assert solid(document).area == pytest.approx(40)


def test_blocks_that_multiply_are_refused():
    document = yard()
    document.blocks.new("level 0")
    for level in range(30):
        block = document.blocks.new(f"level {level + 1}")
        block.add_blockref(f"level {level}", (0, 0)).grid((300, 300), (1, 1))
    document.modelspace().add_blockref("level 30", (0, 0))
    with pytest.raises(InputError, match="too many entities"):
        solid(document)


INSUNITS = {3: 1609.344, 8: 2.54e-8, 9: 2.54e-5, 10: 0.9144, 11: 1e-10, 12: 1e-9, 13: 1e-6}
INSUNITS |= {14: 0.1, 15: 10, 16: 100, 17: 1e9, 18: 1.496e11, 19: 9.461e15, 20: 3.086e16}
INSUNITS |= {22: 100 / 3937, 23: 3600 / 3937, 24: 6336000 / 3937}


@pytest.mark.parametrize(("code", "metres"), INSUNITS.items())
def test_every_unit_of_the_header_is_known(code, metres):
    document = ezdxf.new()
    document.header["$INSUNITS"] = code
    side = 100 / metres if metres < 1e4 else 1
    document.modelspace().add_lwpolyline([(0, 0), (side, 0), (side, side), (0, side)], close=True)
    if metres > 1e4:
        with pytest.raises(InputError, match=r"header says (gm|au|ly|pc),"):
            read_site(saved(document), ground="layer=0")
    else:
        site = read_site(saved(document), ground="layer=0")
        assert site.target.area == pytest.approx(1e4, rel=1e-5)
        assert read_site(saved(document), ground="layer=0", crs=site.source_unit).bbox == site.bbox


def test_exports_of_a_drawing_in_yards_are_in_yards():
    site = read_site(saved(house(1, units=10)))
    document, place = drawn(evaluate(site, [Camera(0.9144, 1.8288, 45, 20, 2.5)]))
    assert (document.units, place) == (10, pytest.approx((1, 2)))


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


def test_the_real_office_has_no_wall_across_it(shared):
    assert load_site(shared / "real/indoor/office-cad.zip").target.area == pytest.approx(968, abs=5)
