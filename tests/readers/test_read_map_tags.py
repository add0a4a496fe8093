"""Maps as OpenStreetMap, Overture and web editors write them."""

import json
import math

import pytest
import shapely
from map_features import collection, feature, metres, upload

from camplace import Camera, evaluate
from camplace.errors import InputError
from camplace.readers import read_site

YARD = [0, 0, 50, 40]
SHED = feature((0, 0, 5, 4), building="yes")
BLOCK = (10, 10, 30, 20)


def solid(geometry=BLOCK, options=(), **tags):
    """The ground that one more feature takes from a yard with a shed."""
    site = upload(metres(SHED, feature(geometry, **tags), bbox=YARD), **dict(options))
    return site.solid.area - 20


@pytest.mark.parametrize(
    "tags",
    [
        {"barrier": "wall"},
        {"barrier": "hedge", "landuse": "grass", "area": "no"},
        {"barrier": "fence", "fence_type": "concrete"},
        {"tags": {"barrier": "city_wall"}},
        {"other_tags": '"name"=>"Keep","barrier"=>"wall"'},
    ],
)
def test_a_barrier_round_an_area_is_its_outline(tags):
    assert solid(**tags) == pytest.approx(60 * 0.02)
    assert solid(options={"obstacle": "rest"}, **tags) == pytest.approx(60 * 0.02)


@pytest.mark.parametrize(
    "tags",
    [
        {"barrier": "hedge", "area": "yes"},
        {"building": "yes", "barrier": "wall"},
        {"building": "yes", "layer": "-1", "min_height": "0.5"},
        {"building": "yes", "tunnel": "yes"},
        {"building:part": "yes"},
        {"has_parts": False, "is_underground": False, "class": "school"},
        {"man_made": "storage_tank"},
    ],
)
def test_what_stands_on_the_ground_is_solid(tags):
    assert solid(**tags) == 200


def test_a_closed_way_with_a_building_tag_is_solid():
    assert solid(shapely.LineString(shapely.box(*BLOCK).exterior), building="house") == 200


@pytest.mark.parametrize(
    ("tags", "said"),
    [
        ({"building": "roof"}, "building=roof"),
        ({"building": "carport"}, "building=carport"),
        ({"building": "yes", "wall": "no"}, "wall=no"),
        ({"building": "parking", "parking": "underground"}, "parking=underground"),
        ({"building": "yes", "location": "underground"}, "location=underground"),
        ({"has_parts": False, "is_underground": True}, "is_underground"),
        ({"has_parts": False, "class": "roof"}, "class=roof"),
    ],
)
def test_roofs_and_what_is_overhead_or_underground_do_not_block(tags, said):
    document = metres(SHED, feature(BLOCK, **tags), bbox=YARD)
    for options in ({}, {"obstacle": "rest"}):
        site = upload(document, **options)
        assert site.target.area == 2000 - 20
        assert any(said in note for note in site.notes)
    assert upload(document, obstacle=said).solid.area == 220


@pytest.mark.parametrize(
    ("tags", "options", "levels"),
    [
        ({"building": "bridge", "min_height": "6 m", "height": 8}, {}, (6, 8)),
        ({"building:part": "yes", "building:min_level": "1", "building:levels": 4}, {}, (3, 12)),
        ({"has_parts": False, "min_floor": 2}, {}, (6, None)),
        ({"building": "roof", "min_height": 4, "height": 5}, {}, (4, 5)),
        ({"building": "roof", "min_height": 4, "height": 5}, {"obstacle": "rest"}, (4, 5)),
        ({"man_made": "bridge", "min_height": 4, "height": 5}, {}, (4, 5)),
        ({"building": "yes", "min_height_ft": 10, "height": 5}, {}, (3.048, 5)),
        ({"building": "yes", "min_height": 10}, {"height_unit": "ft"}, (3.048, None)),
        ({"building": "yes", "min_height": 6, "height": 2}, {}, (6, None)),
        ({"building": "yes", "min_height": 6}, {"obstacle_height": 6}, (6, None)),
    ],
)
def test_what_states_its_underside_is_overhead(tags, options, levels):
    site = upload(metres(SHED, feature(BLOCK, **tags), bbox=YARD), **options)
    (deck,) = site.overhead
    assert (deck.min_height, deck.height) == pytest.approx(levels)
    assert site.target.area == 2000 - 20
    assert "Obstacles overhead, which block only above their underside: 1." in site.notes
    assert upload(site.to_geojson()) == site


def test_a_site_file_keeps_any_underside_and_says_what_it_cannot_use():
    def read(**levels):
        return upload(
            metres(feature(tuple(YARD), role="ground"), feature(BLOCK, role="obstacle", **levels))
        )

    low = read(min_height="50 cm", height=2)
    assert (low.overhead[0].min_height, low.notes) == (0.5, ())
    assert "not above their min_height" in read(min_height=3, height=2).notes[0]
    odd = read(min_height="high", height=2)
    assert not odd.overhead
    assert "min_height must be a number" in odd.notes[0]


def test_a_culvert_is_no_water():
    assert solid(natural="water", tunnel="culvert") == 0
    site = upload(metres(SHED, feature(BLOCK, natural="water", tunnel="culvert"), bbox=YARD))
    assert site.target.area == 1980


def test_a_fence_is_seen_through_unless_told():
    line = shapely.LineString([(20, 0), (20, 40)])
    site = upload(metres(SHED, feature(line, barrier="fence"), bbox=YARD))
    assert site.solid.area == 20
    assert any("barrier=fence" in note for note in site.notes)
    assert solid(line, {"obstacle": "barrier=fence"}, barrier="fence") > 0.79
    assert solid(line, subtype="barrier", **{"class": "hedge"}) > 0.79


def test_a_walled_yard_that_is_the_ground_keeps_its_wall():
    yard = feature(BLOCK, landuse="industrial", barrier="wall", height="2")
    site = upload(metres(yard), ground="landuse=industrial")
    assert site.target.area == pytest.approx(19.98 * 9.98)
    assert site.having("obstacle")[0].height == 2


@pytest.mark.parametrize(
    ("tags", "height"),
    [
        ({"height": -1}, 6),
        ({"height": "tall"}, 6),
        ({"height": 9999}, 6),
        ({"height": math.nan, "building:levels": "3"}, 9),
        ({"height": "?", "num_floors": 4}, 12),
        ({"building:levels": "3;4"}, 12),
        ({"height": "10-12 ft"}, 12 * 0.3048),
        ({"height": "~7"}, 7),
    ],
)
def test_one_odd_height_does_not_refuse_a_town(tags, height):
    for role in ({"building": "yes"}, {"role": "obstacle"}):
        town = metres(feature((0, 0, 5, 4), height=8, **role), feature(BLOCK, **role, **tags))
        site = upload(town, ground="extent", obstacle_height=6)
        if tags.get("height") != 9999 or "role" not in role:
            assert [each.height for each in site.having("obstacle")] == [8, pytest.approx(height)]


def test_an_unreadable_height_and_an_unused_one_are_said():
    site = upload(metres(feature(BLOCK, building="yes", height="tall", HEIGHTROOF=9), bbox=YARD))
    assert "not 'tall'" in " ".join(site.notes)
    assert "--obstacle-height heightroof" in " ".join(site.notes)


@pytest.mark.parametrize("size", [{"radius": 5}, {"diameter": "10 m"}])
def test_a_point_with_a_radius_is_a_disc(size):
    area = solid(shapely.Point(25, 20), man_made="silo", **size)
    assert area == pytest.approx(25 * math.pi, rel=1e-3)


@pytest.mark.parametrize("name", ["Buildings", "building_footprints"])
def test_a_collections_name_says_what_it_holds(name):
    assert upload(metres(feature(BLOCK), name=name, bbox=YARD)).target.area == 1800
    assert upload(metres(feature(BLOCK), name="building site")).target.area == 200


@pytest.mark.parametrize("start", ["", "\x1e"])
def test_a_sequence_of_features_is_a_collection(start):
    features = [feature((10 + x, 50, 10.001 + x, 50.001), height=5) for x in (0, 0.002)]
    lines = "".join(f"{start}{json.dumps(each)}\r\n" for each in features)
    site = read_site({"buildings.geojsonl": lines.encode()})
    assert site.features == upload(collection(*features), "buildings.geojson").features


def test_degrees_that_could_be_swapped_name_the_remedy():
    assert "--crs latlon" in " ".join(upload(feature((50, 10, 50.001, 10.001))).notes)
    assert "--crs latlon" not in " ".join(upload(feature((127, 37, 127.001, 37.001))).notes)


def test_an_obstacle_outside_the_extent_blocks_a_camera_behind_it():
    files = {
        "yard.geojson": json.dumps(metres(feature((0, 0, 20, 20), role="ground"))).encode(),
        "hall.geojson": json.dumps(metres(feature((-9, -30, -3, 50), height=15))).encode(),
    }
    camera = Camera(-12, 10, 0, 45, 4, 90, 50, 80, "pinhole")
    assert evaluate(read_site(files, obstacle="hall.geojson"), [camera]).coverage == 0
    assert evaluate(read_site(files, ignore="hall.geojson"), [camera]).coverage == 1


def test_a_converted_drawing_loses_its_text_and_keeps_its_unit():
    room = feature(shapely.box(0, 0, 900, 600).exterior, Layer="0")
    label = feature(shapely.Point(450, 300), Layer="0", Text="Store")
    options = {"crs": "cm", "obstacle": "rest", "ground": "extent"}
    site = upload(collection(room, label), **options)
    assert (site.bbox, site.source_unit) == ((0, 0, 9, 6), "cm")
    assert site.target.area == pytest.approx(8.98 * 5.98)
    assert upload(site.to_geojson()) == site
    assert upload(collection(room), extent="0,0,300,200", **options).bbox == (0, 0, 3, 2)
    with pytest.raises(InputError, match="source_unit must be"):
        upload(site.to_geojson() | {"source_unit": ["cm"]})


@pytest.mark.parametrize(
    ("tags", "options", "height"),
    [
        ({"height_ft": 10}, {}, 3.048),
        ({"Height (feet)": "10"}, {}, 3.048),
        ({"height_ft": 10}, {"obstacle_height": "height_ft"}, 3.048),
        ({"top_cm": "250;300"}, {"obstacle_height": "TOP_CM", "height_unit": "ft"}, 3),
        ({"top": 10}, {"obstacle_height": "top", "height_unit": "feet"}, 3.048),
        ({"height": 10, "min_height": 5}, {"height_unit": "ft"}, 3.048),
        ({"height_m": 10}, {"height_unit": "ft"}, 10),
        ({"height_ft": "10 m"}, {}, 10),
        ({"floors": 2}, {"obstacle_height": "floors", "height_unit": "ft"}, 6),
        ({"building:levels": 2, "roof:levels": 1, "roof:height": "4 m"}, {}, 10),
        ({"building:levels": 2, "roof:levels": "1"}, {}, 9),
        ({"building:levels": 2, "roof:height": "steep"}, {}, 6),
        ({"num_floors": 2, "roof_height": 1.5}, {}, 7.5),
        ({"height": 8, "roof:height": 4}, {}, 8),
        ({"building_l": "2", "roof_level": "1", "building_m": "brick"}, {}, 9),
        ({"building_h": "11"}, {}, 11),
    ],
)
def test_heights_follow_one_rule(tags, options, height):
    site = upload(metres(feature(BLOCK, building="yes", **tags), bbox=YARD), **options)
    assert site.having("obstacle")[0].height == pytest.approx(height)
    assert "holds the heights" not in " ".join(site.notes)


def test_a_mount_has_the_same_units_and_a_short_name_raises_a_building():
    lamp = feature(shapely.Point(9, 9), role="mount", heights=[10, 20])
    assert upload(metres(lamp), height_unit="ft").mount_heights == pytest.approx([3.048, 6.096])
    assert solid(building="yes", building_m="2") == 0


@pytest.mark.parametrize(
    ("tags", "thick"),
    [
        ({"natural": "tree", "diameter": "150"}, 0.15),
        ({"power": "pole", "diameter": 200}, 0.2),
        ({"natural": "tree", "diameter": "40 cm"}, 0.4),
        ({"natural": "tree", "diameter": "0.6"}, 0.6),
        ({"natural": "tree", "diameter": "thick"}, 0.3),
        ({"man_made": "silo", "diameter": 12}, 12),
    ],
)
def test_a_trunk_is_measured_in_millimetres(tags, thick):
    area = solid(shapely.Point(25, 20), {"obstacle": "rest"}, **tags)
    assert area == pytest.approx(math.pi * thick**2 / 4, rel=0.11)


@pytest.mark.parametrize(
    ("thing", "said"),
    [
        (feature(shapely.LineString([(0, 0, 2), (9, 9, 8)]), role="target"), "Z coordinates"),
        (feature(BLOCK, role="ground", elevation=4), "elevation was ignored"),
        (feature(shapely.force_3d(shapely.box(*BLOCK), 30), role="ground", elevation=0), ""),
    ],
)
def test_what_a_flat_site_drops_is_said(thing, said):
    notes = upload(metres(thing)).notes
    assert [said in note for note in notes] == [True] * bool(said)
