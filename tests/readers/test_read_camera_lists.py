"""Cameras in place, as cities, installers, OpenStreetMap and our own exports list them."""

import json
from dataclasses import replace

import pytest
import shapely

import camplace
from camplace.camera import Camera
from camplace.errors import InputError
from camplace.readers import load_cameras, load_site
from camplace.writers import render

# On the equator, 0.0001° is 11.13 m to the east and 11.06 m to the north.
TOWN = load_site(shapely.box(30, 0, 30.001, 0.001))
HERE, PLACE = "30.0001,0.0002", (11.13, 22.11)
YARD = load_site(shapely.box(0, 0, 60, 40), crs="m")
VIEW = ",bearing,down,height,hfov,vfov,range", ",90,20,4,90,50,40"


def listed(titles, *rows, site=TOWN, view=VIEW, **options):
    lines = [titles + view[0], *(row + view[1] for row in rows)]
    return load_cameras("\n".join(lines).encode(), site, **options)


def points(*tagged, at=(30.0001, 0.0002), **members):
    point = {"type": "Point", "coordinates": at}
    features = [{"type": "Feature", "geometry": point, "properties": tags} for tags in tagged]
    return json.dumps({"type": "FeatureCollection", "features": features, **members}).encode()


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("WGS84경도,WGS84위도", HERE),
        ("POINT_X,POINT_Y", HERE),
        ("GPS Longitude (decimal degrees),GPS Latitude", HERE),
        ("lon,lat", "30°00'00.36\"E,N 0 0 0.72"),
        ("the_geom", "POINT (30.0001 0.0002)"),
        ("Location", '"(0.0002, 30.0001)"'),
        ("Coordinates", f'"{HERE}"'),
        ("Location,Installed,long,lat", f"Main St,2019-05-01,{HERE}"),
        ("X,Y,Longitude,Latitude", f"3339596,22,{HERE}"),
        ("X,Y,Longitude,Latitude", f"{HERE},{HERE}"),
    ],
)
def test_positions_are_read_as_cities_give_them(titles, row):
    (camera,) = cameras = listed(titles, row)
    assert (camera.x, camera.y) == pytest.approx(PLACE, abs=0.02)
    assert cameras.warnings == ()


def test_the_south_and_the_west_are_negative():
    site = load_site(shapely.box(-70.501, -33.251, -70.5, -33.25))
    (camera,) = listed("lon,lat", "70°30'W,33.25 S", site=site)
    assert (camera.x, camera.y) == pytest.approx(site.bbox[2:], abs=0.01)


@pytest.mark.parametrize("titles", ["lon,lat", "X,Y"])
def test_rows_that_cannot_see_the_site_are_left_out(titles):
    # 22 m and 111 m to the west, with a range of 40 m; then far away, and nowhere.
    cameras = listed(titles, HERE, "29.9998,0.0002", "29.999,0.0002", "30.4001,0.3001", "0,0", ",")
    assert [round(camera.x) for camera in cameras] == [11, -22]
    outside, nowhere = cameras.warnings
    assert "left out (line 4 and 2 more)" in outside and "no position" in nowhere


def test_nothing_is_asked_or_assumed_of_a_row_that_is_left_out():
    view = ",down,hfov,vfov,range", ",20,90,50,40"
    rows = f"{HERE},90,4", "29.995,0,High St,4", "29.995,0,90,400"
    (warning,) = listed("lon,lat,bearing,height", *rows, view=view).warnings
    assert "outside" in warning


@pytest.mark.parametrize(
    ("titles", "rows", "site", "cause"),
    [
        ("X,Y", ["0.0002,30.0001"], TOWN, "seem swapped"),
        ("X,Y", ["12.4964,41.9028", "12.4971,41.9033"], TOWN, "none lies near"),
        ("X,Y", [HERE, "30.0002,0.0003"], YARD, "plain metres"),
        ("lon,lat", [HERE], YARD, "plain metres"),
        ("lon,lat", ["31,1"], TOWN, "too far"),
    ],
)
def test_degrees_are_never_taken_for_metres(titles, rows, site, cause):
    with pytest.raises(InputError, match=cause):
        listed(titles, *rows, site=site)


def test_round_metres_are_not_taken_for_degrees():
    assert [(each.x, each.y) for each in listed("x,y", "30,0", "5,9")] == [(30, 0), (5, 9)]


@pytest.mark.parametrize(
    ("cell", "pans"),
    [
        ("south-west", [225]),
        ("동북쪽", [45]),
        ("90;180", [0, 270]),
        ('"N, S"', [90, 270]),
        ('"0,90,180"', [90, 0, 270]),
        ("350-30", [80]),
        ("45° (NE)", [45]),
        ('"22,5"', [67.5]),
    ],
)
def test_each_direction_is_a_camera(cell, pans):
    cameras = listed("x,y,Direction", f"1,2,{cell}", site=YARD, view=(",down", ",47"))
    assert [camera.pan for camera in cameras] == pans


@pytest.mark.parametrize(
    ("titles", "row", "warning"),
    [
        ("azimuth,tilt,height", "90,15,4", 'name it down, or give --column "tilt=down"'),
        ("bearing,down,height", "90,-15,4", "above the horizon"),
        ("bearing,down,height", "999,15,4", "not from 0 to 360"),
        ("bearing,down,height", "90,15,230", "230 m above the ground"),
        ("bearing,down,height (cm)", "90,15,8", "0.08 m above the ground"),
        ("bearing,down,Z", "90,15,12", "'Z' was read as the height"),
        ("bearing,down,Elevation", "90,15,230", "'Elevation' was ignored"),
        ("bearing,down,Height (m ASL)", "90,15,30", "'Height (m ASL)' was ignored"),
        ("bearing,down,Wysokość", "90,15,4", '--column "Wysokość=height"'),
        ("bearing,down,height,Type", "90,15,4,PTZ", "can turn"),
        ("bearing,down,height,Status", "90,15,4,Removed", "rows that are 'Removed'"),
        ("bearing,down,height,Qty", "90,15,4,3", "one camera for each direction"),
    ],
)
def test_what_is_doubtful_is_a_warning(titles, row, warning):
    cameras = listed(titles, row, site=YARD, view=(",x,y,hfov,vfov,range", ",1,2,90,50,40"))
    assert [warning in each for each in cameras.warnings] == [True]


def test_an_altitude_is_refused_until_the_user_says_what_it_is():
    view = ",bearing,tilt", ",90,20"
    with pytest.raises(InputError, match=r"'Z' = '231' seems to be an altitude"):
        listed("X,Y,Z", f"{HERE},231", view=view)
    for meaning, height in [("ignore", 7), ("height", 231)]:
        (camera,) = listed(
            "X,Y,Z", f"{HERE},231", view=view, columns={"Z": meaning, "tilt": "down"}
        )
        assert (camera.height, camera.tilt) == (height, 30)


def test_one_message_says_all_that_a_list_lacks():
    view = ",촬영방면정보,카메라화소수", ",360도 전방면,200"
    with pytest.raises(InputError, match=r"bearing.*down.*height, hfov.*'WGS84위도' as latitude"):
        listed("WGS84경도,WGS84위도", HERE, view=view)


def test_a_row_with_no_optics_is_the_papers_camera_if_that_sees_anything():
    steep, level = cameras = listed("down", "47", "10", site=YARD, view=(",x,y,pan", ",1,2,0"))
    assert (steep.footprint, level.footprint) == ("paper", "pinhole")
    assert "80° × 80°, with a range of 60 m" in cameras.warnings[0]
    assert load_cameras(b"x,y,pan,tilt\n1,2,0,3", YARD).warnings == ()


def test_openstreetmaps_tags_are_read():
    tag = {"man_made": "surveillance"}
    full = tag | {
        "camera:type": "dome",
        "camera:direction": "E",
        "camera:angle": 20,
        "height": "5 m",
    }
    others = [
        tag | {"direction": "0;180"},
        tag | {"camera:direction": "towards the gate"},
        tag | {"direction": 0, "height": "high"},
        tag | {"surveillance:type": "guard", "direction": 0},
        {"natural": "tree", "height": 9, "direction": 0},
    ]
    cameras = load_cameras(points(full, *others), TOWN)
    poses = [(round(each.pan) % 360, each.tilt, each.height) for each in cameras]
    assert poses == [(0, 30, 5), (90, 20, 7), (270, 20, 7)]
    assert (cameras[0].x, cameras[0].y) == pytest.approx(PLACE, abs=0.02)
    for words in (
        "left out: 2",
        "no direction",
        "look 30° down",
        "can turn",
        "no optics",
        "'high'",
    ):
        assert any(words in warning for warning in cameras.warnings), words
    overpass = {"elements": [{"type": "node", "lon": 30.0001, "lat": 0.0002, "tags": full}]}
    assert load_cameras(json.dumps(overpass).encode(), TOWN) == cameras[:1]


@pytest.mark.parametrize(
    "site",
    [
        TOWN,
        YARD,
        load_site(shapely.box(385000, 6672000, 385100, 6672100), crs="EPSG:3067"),
        load_site(shapely.box(0, 0, 6000, 4000), crs="cm"),
    ],
    ids=["degrees", "metres", "projected", "centimetres"],
)
def test_a_plans_geojson_gives_back_its_cameras_without_a_warning(site):
    real = Camera(100 / 3, 1.234, 33.3, 20, 4, 90.5, 55, 40, "pinhole", "dome", 1.125, 1920, True)
    plan = camplace.evaluate(site, [real, Camera(50, 30, 0, 3)], grid=10)
    for kind in ("geojson", "csv"):
        cameras = load_cameras(render(plan, kind), site)
        assert (cameras, cameras.warnings) == (plan.cameras, ())


def test_a_point_that_was_moved_in_a_gis_counts_where_it_lies():
    row = {"kind": "camera", "x": 5, "y": 5, "pan": 0, "tilt": 3}
    (camera,) = load_cameras(points(row, at=(700, 900), units="cm"), YARD)
    assert camera == replace(Camera(5, 5, 0, 3), x=7, y=9)
    with pytest.raises(InputError, match="look like longitude and latitude"):
        load_cameras(points(row), YARD)


def test_warnings_stay_with_the_plan_however_the_table_comes(tmp_path):
    types, cameras = tmp_path / "types.csv", tmp_path / "cameras.csv"
    types.write_text("name,hfov,vfov,Reach\ndome,90,50,20")
    cameras.write_text("type,x,y,bearing,down,Up\ndome,1,2,45,30,4")
    quick, seen = {"method": "greedy", "grid": 6, "coverage": 0.5}, []
    plans = [
        camplace.solve(YARD, catalogue=types, installed=cameras, progress=seen.append, **quick),
        camplace.solve(YARD, catalogue=camplace.load_catalogue(types), start=cameras, **quick),
        camplace.evaluate(YARD, cameras, catalogue=types),
    ]
    for plan in (*plans, *seen):
        assert sum("'Reach' was ignored" in note for note in plan.to_dict()["notes"]) == 1
    columns = {"Reach": "range", "Up": "height"}
    plan = camplace.evaluate(YARD, cameras, catalogue=types, columns=columns)
    assert (plan.notes, plan.cameras[0].range, plan.cameras[0].height) == ((), 20, 4)
    with pytest.raises(InputError, match="no table has"):
        camplace.solve(YARD, catalogue="generic", columns=columns)
