"""GeoJSON in: roles, coordinates, odd geometry, limits, and the save and load round trip."""

import json
import math
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from map_features import collection, feature, metres, upload

from camplace import projection
from camplace.errors import InputError
from camplace.readers import SITES, limits, load_site, parse_options, read_site
from camplace.site import ROLES, Feature, Site

GEOD = pyproj.Geod(ellps="WGS84")


def true_area(lonlat):
    return abs(GEOD.geometry_area_perimeter(lonlat)[0])


@pytest.mark.parametrize("name", SITES)
def test_built_in_sites_load_back_unchanged(name, tmp_path):
    site = load_site(name)
    assert site.target.area > 10_000
    assert load_site(site.save(tmp_path / "copy.geojson")) == site


places = st.floats(-1000, 1000)
points = st.tuples(places, places)
geometries = st.one_of(
    points.map(shapely.Point),
    st.lists(points, min_size=2, max_size=4).map(shapely.LineString),
    st.lists(st.tuples(*[st.integers(-900, 900)] * 2), min_size=4, max_size=7).map(shapely.Polygon),
)
features = st.builds(
    Feature,
    geometries,
    st.sampled_from(ROLES),
    name=st.text(max_size=8),
    height=st.none() | st.floats(0.01, 500),
    weight=st.none() | st.floats(0, 100),
    required=st.booleans(),
    views=st.integers(1, 4),
    density=st.floats(0, 300),
)


@given(st.lists(features, max_size=4), st.text(max_size=8), st.lists(st.text()), st.booleans())
@settings(max_examples=80, deadline=None)
def test_any_site_loads_back_unchanged(some, name, notes, on_the_map):
    place = {"crs": projection.local_crs(127, 37), "source_crs": "EPSG:5179"} if on_the_map else {}
    site = Site(some, (-1001, -1001, 1001, 1002.5), name, 50, 20, name, notes, **place)
    back = upload(site.to_geojson())
    if any(each.height for each in site.having("ground")):  # which has no effect, as a note says
        site = replace(site, notes=(*site.notes, back.notes[-1]))
    assert back == site == upload(back.to_geojson())


@given(st.floats(-179, 179), st.floats(-80, 80))
@settings(max_examples=15, deadline=None)
def test_degrees_become_ground_metres_anywhere(longitude, latitude):
    box = shapely.box(longitude, latitude, longitude + 0.004, latitude + 0.003)
    site = load_site(box)
    assert site.target.area == pytest.approx(true_area(box), rel=1e-5)
    assert site.bbox[:2] == (0, 0)
    assert projection.to_source(site, site.target).hausdorff_distance(box) < 1e-9


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [("EPSG:3857", 25, 60), ("EPSG:2263", -74, 40.7), ("urn:ogc:def:crs:EPSG::5179", 129, 35)],
)
def test_web_mercator_and_feet_are_not_taken_for_ground_metres(crs, longitude, latitude):
    box = shapely.box(longitude, latitude, longitude + 0.004, latitude + 0.003)
    pyproj.network.set_network_enabled(False)
    forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    drawn = shapely.transform(box, forward, interleaved=False)
    pyproj.network.set_network_enabled(True)  # as under conda
    site = upload(collection(feature(drawn), crs={"type": "name", "properties": {"name": crs}}))
    assert not pyproj.network.is_network_enabled()
    assert site.target.area == pytest.approx(true_area(box), rel=1e-5)
    assert site.source_crs == "EPSG:" + crs[-4:]
    assert projection.to_source(site, site.target).hausdorff_distance(drawn) < 1e-3


def test_a_site_may_cross_longitude_180():
    halves = feature((179.999, -16.001, 180, -16)), feature((-180, -16.001, -179.999, -16))
    site = upload(collection(*halves, bbox=[179.999, -16.001, -179.999, -16]))
    assert site.bbox[2] == pytest.approx(GEOD.inv(179.999, -16, -179.999, -16)[2], abs=0.02)


def test_bearings_are_from_true_north_far_from_the_centre():
    site = load_site(shapely.box(24.5, 60, 25.5, 60.4))
    x, y, pan = 1000, 2000, 30
    ahead = (x + 10 * math.cos(math.radians(pan)), y + 10 * math.sin(math.radians(pan)))
    start, end = projection.to_lonlat(site, shapely.LineString([(x, y), ahead])).coords
    bearing = projection.bearing(site, x, y, pan)
    assert bearing == pytest.approx(GEOD.inv(*start, *end)[0], abs=1e-3)
    assert abs(bearing - 60) > 0.3
    assert projection.pan(site, x, y, bearing) == pytest.approx(pan)


def test_swapped_degrees_are_caught_and_can_be_read():
    swapped = collection(feature((37.51, 126.99, 37.512, 126.993)))
    with pytest.raises(InputError, match=r"swapped.*--crs latlon"):
        upload(swapped)
    expected = true_area(shapely.box(126.99, 37.51, 126.993, 37.512))
    assert upload(swapped, crs="latlon").target.area == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("box", [(0, 0, 400, 400), (0, 0, 40, 30), (0, 0, 1, 1.5), (0, 0, 60, 120)])
def test_metres_posing_as_degrees_are_caught_and_can_be_read(box):
    with pytest.raises(InputError, match="--crs m"):
        upload(feature(box))
    assert upload(feature(box), crs="m").target.area == box[2] * box[3]


SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]
HOLE = [[2, 2], [4, 2], [4, 4], [2, 4], [2, 2]]
SHIFTED = [[x + 5, y] for x, y in SQUARE]


@pytest.mark.parametrize(
    ("kind", "coordinates", "area"),
    [
        ("Polygon", [SQUARE, HOLE], 96),
        ("Polygon", [SQUARE[::-1], HOLE], 96),
        ("Polygon", [SQUARE[:-1]], 100),
        ("polygon", [[[*SQUARE[0], 5], *SQUARE[1:3], [*SQUARE[3], None, 1], SQUARE[4]]], 100),
        ("Polygon", [[[0, 0], [10, 10], [10, 0], [0, 10], [0, 0]]], 50),
        ("MultiPolygon", [[SQUARE], [], [SHIFTED]], 150),
    ],
)
def test_odd_polygons_keep_their_area(kind, coordinates, area):
    bare = {"type": kind, "coordinates": coordinates}
    nested = {"type": "GeometryCollection", "geometries": [bare]}
    without_properties = {"type": "Feature", "properties": None, "geometry": bare}
    for document in (bare, nested, without_properties, collection(feature(None), feature(bare))):
        assert upload(document, crs="m").target.area == area


def test_points_and_lines_are_mounts_targets_and_walls():
    site = upload(
        metres(
            feature(shapely.MultiPoint([(0, 0), (0, 9)]), Role="Mount"),
            feature(shapely.LineString([(5, 0), (5, 9)]), role="obstacle", height="2,5 m"),
            feature(shapely.LineString([(9, 0), (9, 4)]), role="target"),
        )
    )
    assert len(site.thin("mount", 0).geoms) == 2
    assert site.thin("target", 1).length == 4
    assert site.having("obstacle")[0].height == 2.5


@pytest.mark.parametrize(
    ("properties", "height"),
    [
        ({"height": "12 m"}, 12),
        ({"HEIGHT": "40 ft"}, 12.192),
        ({"height": "6'6\""}, 1.9812),
        ({"height_ft": 10}, 3.048),
        ({"building:levels": "3.5"}, 10.5),
        ({"height": 0, "building:levels": 2}, 6),
        ({"height": ""}, None),
    ],
)
def test_buildings_alone_stand_in_their_extent(properties, height):
    building = feature((10, 10, 20, 20), building="yes", **properties)
    site = upload(metres(building, bbox=[0, 0, 50, 40]))
    assert site.target.area == 1900
    assert site.having("obstacle")[0].height == pytest.approx(height)
    assert any("the whole extent" in note for note in site.notes)


def test_obstacle_height_is_a_number_or_a_property():
    town = metres(feature((1, 1, 2, 2), kind="building", top=9), bbox=[0, 0, 5, 5])
    assert upload(town, obstacle_height="4 m").features[0].height == 4
    assert upload(town, obstacle_height="top").features[0].height == 9
    with pytest.raises(InputError, match="no obstacle has the property 'tip'"):
        upload(town, obstacle_height="tip")


def test_land_is_cut_to_the_shore_and_piers_stay_whole():
    coast = metres(
        feature((0, 0, 500, 100), natural="water"),
        feature((0, 100, 500, 400), kind="land"),
        feature((0, 300, 10, 400), man_made="pier"),
    )
    assert upload(coast).target.area == pytest.approx(500 * 100 + 1000)
    assert upload(coast, shore="30 m").target.area == pytest.approx(500 * 30 + 1000)
    assert upload(coast, ground="kind=land").target.area == 500 * 300
    assert upload(coast, ground="kind=land", shore=30).target.area == pytest.approx(500 * 30)


def test_mixed_features_need_the_users_word():
    mixed = metres(feature((0, 0, 50, 50), use="yard"), feature((5, 5, 15, 15), use="shed"))
    with pytest.raises(InputError, match=r"--ground 'use=yard'.*use=shed"):
        upload(mixed)
    assert upload(mixed, **parse_options("--obstacle USE=Shed")).target.area == 2400
    assert upload(mixed, target="use=shed", mount="rest").mount.area == 2500
    with pytest.raises(InputError, match=r"selects nothing.*use=yard"):
        upload(mixed, obstacle="use=barn")
    with pytest.raises(InputError, match="select the same thing"):
        upload(mixed, obstacle="use", ground="use=yard")


def test_files_in_different_systems_make_one_site(tmp_path):
    area, shed = shapely.box(25, 60, 25.002, 60.001), shapely.box(25.001, 60, 25.002, 60.0005)
    far = shapely.box(25.1, 60, 25.101, 60.001)
    mercator = projection.reproject([shed, far], "EPSG:4326", "EPSG:3857")
    (tmp_path / "a.geojson").write_text(json.dumps(feature(area)))
    (tmp_path / "b.json").write_text(json.dumps(collection(*map(feature, mercator), crs=3857)))
    site = load_site(tmp_path / "a.geojson", obstacle=tmp_path / "b.json")
    assert site.target.area == pytest.approx(0.75 * true_area(area), rel=1e-3)
    assert site.bbox[2] < 120
    assert len(site.having("obstacle")) == 1
    assert load_site(
        [tmp_path / "b.json", tmp_path / "a.geojson"], obstacle="b.json"
    ).target.equals(site.target)


def test_extent_cuts_a_site_in_its_own_coordinates():
    site = load_site(shapely.box(25, 60, 25.1, 60.1), extent="25.01,60.01,25.012,60.011")
    expected = true_area(shapely.box(25.01, 60.01, 25.012, 60.011))
    assert shapely.box(*site.bbox).area == pytest.approx(expected, rel=1e-3)


def test_zones_are_read_as_people_write_them():
    zone = {"Weight": "2,5", "required": "Yes", "views": "2", "DORI": "Recognition"}
    gate = upload(metres(feature((0, 0, 9, 9), role="target", **zone))).zones[0]
    assert (gate.weight, gate.required, gate.views, gate.density) == (2.5, True, 2, 125)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((code, "세빛섬") for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp949")),
        *(("cp1252", name) for name in ("Café d’Été", "Ämmässuo", "Grönqvistin määrä", "Größe")),
    ],
)
def test_names_survive_any_encoding(encoding, name):
    text = json.dumps(metres(feature((0, 0, 9, 9), role="ground", name=name)), ensure_ascii=False)
    assert read_site({"a.json": text.encode(encoding)}).features[0].name == name


SCRIBBLE = np.random.default_rng(0).uniform(0, 100, (5000, 2))
GROUND = feature((0, 0, 9, 9), role="ground")


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"a": 1}, "not GeoJSON"),
        (metres(), "no shapes"),
        (metres(feature((0, 0, 9, 9), role="targte")), "feature 1: role must be"),
        (metres(GROUND, feature({"type": "Point", "coordinates": [math.nan, 1]})), "2: .*NaN"),
        (metres(feature({"type": "Point", "coordinates": ["1", "2"]})), "two numbers"),
        (metres(feature({"type": "Circle", "coordinates": [1, 2]})), "unknown type"),
        (metres(feature((0, 0, 9, 9), role="obstacle", height="tall")), "height must be"),
        (metres(feature((0, 0, 9, 9), role="obstacle", height=-2)), "height must be above 0"),
        (metres(feature((0, 0, 9, 9), role="ground", weight=math.nan)), "weight must be a finite"),
        (metres(feature(shapely.Polygon(SCRIBBLE))), "too many places where a shape crosses"),
        (metres(GROUND, bbox=[9, 9, 0, 0]), "is empty"),
        (metres(GROUND, bbox=[20, 20, 30, 30]), "nothing lies inside the bbox"),
        (collection(GROUND, units="furlong"), 'unknown "units"'),
        (collection(GROUND, crs="foo"), "unknown CRS"),
        (collection(GROUND, crs="+proj=tmerc +nadgrids=./shift.gsb"), "other files"),
        (collection(feature((25, 60, 25.01, 60.01)), crs="EPSG:3067"), "--crs lonlat"),
        (metres(feature((25, 60, 25.01, 60.01))), "--crs lonlat"),
        (collection(feature((1950000, 955000, 1950100, 955100)), crs=5179), "seem swapped"),
    ],
)
def test_bad_files_are_refused_with_the_cause(document, cause):
    with pytest.raises(InputError, match=cause):
        upload(document)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'{"type": "FeatureCollection",\n "features": [', "not valid JSON.*line 2"),
        (b"[" * 100_000, "nesting"),
        (b"[" + b"[]," * 2_000_001 + b"[]]", "too many JSON lists"),
        (b"[" + b"{}," * limits.MAX_FEATURES + b"{}]", "too many features"),
        (b'{"type":"LineString","coordinates":[' + b"[1,2]," * 10**6 + b"[1,2]]}", "vertices"),
    ],
    ids=["empty", "cut off", "nesting", "lists", "features", "vertices"],
)
def test_malformed_and_oversized_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_site({"a.geojson": content})


def test_brackets_in_names_are_not_nesting():
    name = '\\"' + "[" * 200
    assert upload(metres(feature((0, 0, 9, 9), name=name))).features[0].name == name


def test_unknown_names_get_a_hint():
    with pytest.raises(InputError, match="Did you mean sevit"):
        load_site("sevitt")
    with pytest.raises(InputError, match="did you mean obstacle"):
        load_site("sevit", obstacles="x")


def test_an_upload_cannot_name_a_file_on_disk(tmp_path):
    other = tmp_path / "other.geojson"
    other.write_text(json.dumps(metres(feature((1, 1, 2, 2)))))
    with pytest.raises(InputError, match="selects nothing"):
        upload(metres(GROUND), obstacle=str(other))
    with pytest.raises(InputError, match="not GeoJSON"):
        upload({"cameras": [], "site": str(other)})


junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=6,
)


@given(st.data(), junk, st.booleans())
@settings(max_examples=300, deadline=None)
def test_any_damage_gives_a_site_or_a_message(data, value, in_metres):
    x, y, side = (0, 0, 9) if in_metres else (25, 60, 0.001)
    box = (x, y, x + side, y + side)
    zone = feature(box, role="ground", name="a", weight=1, views=1, density=25, required=True)
    wall = feature(shapely.LineString([box[:2], box[2:]]), role="obstacle", height=3)
    place = {"crs": projection.local_crs(25, 60), "source_crs": "EPSG:4326"}
    members = {"units": "m", "georeference": place} if in_metres else {"crs": "EPSG:4326"}
    document = collection(zone, wall, bbox=box, grid=5, notes=["a"], name="a", **members)
    node = document = json.loads(json.dumps(document))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or data.draw(st.integers(0, 3)) == 0:
            break
        node = node[key]
    node[key] = value
    try:
        site = upload(document)
    except InputError as error:
        assert 0 < len(str(error)) < 600
    else:
        assert load_site(site.to_geojson()) == site


def test_real_sevit_agrees_with_the_same_place_in_metres(shared):
    site = load_site(shared / "real/sevit.geojson", ignore="kind=building")
    reference = load_site(shared / "sites/sevit.geojson").target
    ours = shapely.transform(site.target, lambda xy: xy - 50) & shapely.box(0, 0, 400, 400)
    assert (ours & reference).area / (ours | reference).area > 0.97


def test_real_helsinki_is_streets_among_buildings(shared):
    path = shared / "real/helsinki_buildings.geojson"
    document = json.loads(path.read_text("utf-8"))
    standing = [each for each in document["features"] if each["properties"]["building"] != "roof"]
    built = [shapely.geometry.shape(each["geometry"]) for each in standing]
    streets = shapely.box(*document["bbox"]) - shapely.union_all(shapely.make_valid(built))
    expected = true_area(shapely.orient_polygons(streets))
    assert load_site(path).target.area == pytest.approx(expected, rel=1e-3)
