"""Catalogues and lists of cameras, as people and spreadsheets save them."""

import csv
import io
import math
from dataclasses import replace

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import camplace
from camplace import projection
from camplace.camera import Camera, CameraType
from camplace.errors import InputError
from camplace.readers import load_cameras, load_catalogue, load_plan, load_site
from camplace.writers import render

DOME = CameraType("돔", 90.5, 55, 40, (3, 4.5), 1200, 1920, "pinhole")
CLEAN = "name,resolution,hfov,vfov,range,price,heights\n돔,1920x1080,90.5,55,40,1200,3 4.5\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp949")),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", "\t").replace(".", ",").encode(),
        CLEAN.replace(",", " , ").encode(),
        (CLEAN + "Total,,90.5,55,40,1200,").encode(),
        CLEAN.replace("\n", "\n,px,°,°,cm,,m\n", 1).replace(",40,", ",4000,").encode(),
        ("Price list, 2026\n\n,,,\n" + CLEAN.upper() + ",,,,,,\n").encode(),
        "sep=;\nModel;Pixels;HFOV (°);vfov_deg;Range [m];Price (€);Height;Notes\n"
        "돔;1.920;90,5°;55;40 m;1.200,00 €;3 m / 4,5 m;a, b\n".encode(),
        'name,resolution,hfov,vfov,range_cm,price,heights\n돔,1080p,90.5,55,4000,"$1,200","3,4.5"'.encode(),
        "모델명,해상도,수평화각,수직화각,거리,가격,높이\n돔,1920×1080,90.5도,55,40m,1200원,3;4.5".encode(
            "cp949"
        ),
    ],
    ids=range(14),
)
def test_a_catalogue_reads_the_same_however_it_is_saved(content):
    assert load_catalogue(content) == (DOME,)


def test_text_in_another_code_page_is_not_misread():
    russian = CLEAN.replace("돔", "Купол").encode("cp1251")
    for content in (russian, CLEAN.encode() + b"\xe9"):
        with pytest.raises(InputError, match=r"is not UTF-8.*--encoding"):
            load_catalogue(content)
    assert load_catalogue(russian, encoding="cp1251")[0].name == "Купол"


def test_optics_follow_from_the_lens_and_the_sensor():
    table = b'name,lens,sensor,resolution\na,4 mm,8x4.5,2000x1125\nb,2.8,"1/3""",1280x960'
    a, b = load_catalogue(table)
    assert (a.hfov, a.vfov) == pytest.approx((90, 2 * math.degrees(math.atan(2.25 / 4))))
    assert a.range == pytest.approx(1000 / 25)
    assert b.hfov == pytest.approx(2 * math.degrees(math.atan(2.4 / 2.8)))  # 4.8 × 3.6 mm


def test_the_generic_catalogue_has_priced_pinhole_types():
    types = load_catalogue("generic")
    assert len({kind.price for kind in types}) == len(types) > 2
    assert all(kind.footprint == "pinhole" and kind.vfov < kind.hfov for kind in types)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "no header row"),
        ("name,hfov,vfov", "no camera type"),
        ("name,price\na,3", "line 2: give the angles"),
        ("name,hfov\na,90", "give vfov"),
        ("name;hfov;vfov;price\na;90;60;1.200", "line 2: price '1.200' is ambiguous"),
        ('name,hfov,vfov,heights\na,90,60,"3,5"', "ambiguous"),
        ("name,hfov,vfov\na,90,5,60", "4 cells under a header of 3"),
        ("name,hfov,vfov\n\na,wide,60", "line 3: hfov must be a number"),
        ("name,hfov,vfov\na,400,60", "hfov must be above 0 and at most 360"),
        ("name,hfov,vfov\na,90,60\na,80,60", "used twice"),
        ("name,hfov,vfov,HFOV\na,90,60,80", "two columns give the hfov"),
        ("name,hfov,vfov,price\na,90,60,$5\nb,90,60,5 €", "mix currencies"),
        ("name,hfov,vfov,price\na,90,60,5\nb,90,60,", "line 3: price is missing"),
        ("name,hfov,vfov,resolution\na,90,60,high", "such as 1920x1080"),
        ("name,hfov,vfov,range\na,90,60,4 kg", "unit"),
        ("name,hfov,vfov,heigths\na,90,60,4", "did you mean heights"),
        ("name,hfov,vfov,range\na,90,60,NaN", "range must be a number"),
        ("name,hfov,vfov,range (yd)\na,90,60,40", "unit"),
    ],
)
def test_bad_catalogues_are_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        load_catalogue(text.encode())


@given(
    st.lists(st.tuples(st.integers(11, 1700), st.integers(1, 10**9)), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp949"]),
)
def test_numbers_survive_any_delimiter_and_decimal_mark(rows, delimiter, mark, encoding):
    marks = str.maketrans(".,", ",." if mark == "," else ".,")
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [["Name", "HFOV", "VFOV", "Price"]]
        + [
            [
                f"카메라; {i},",
                f"{angle / 10}".translate(marks),
                50,
                f"{cents / 100:,.2f}".translate(marks),
            ]
            for i, (angle, cents) in enumerate(rows)
        ]
    )
    read = load_catalogue(text.getvalue().encode(encoding))
    assert [(kind.name, kind.hfov, kind.price) for kind in read] == [
        (f"카메라; {i},", angle / 10, cents / 100) for i, (angle, cents) in enumerate(rows)
    ]


@pytest.fixture(scope="module")
def site():
    square = shapely.box(385000, 6672000, 385100, 6672100)
    return load_site(square, crs="EPSG:3067")


@given(
    st.integers(0, 12),
    st.text('0123456789.,;/x"e- m°', max_size=8) | st.text(max_size=4),
    st.booleans(),
)
@settings(max_examples=400, deadline=None)
def test_any_cell_gives_cameras_or_a_message(site, place, cell, with_lens):
    row = {"type": "a", "x": 1, "y": 2, "bearing": 0, "tilt": 5, "height": 3, "range": 9}
    row |= {"resolution": "640x480", "price": 2, "footprint": "pinhole", "installed": "no"}
    row |= {"lens": 4, "sensor": "1/3"} if with_lens else {"hfov": 90, "vfov": 60}
    row[list(row)[place]] = cell
    text = io.StringIO()
    csv.writer(text).writerows([row, row.values()])
    for load in (load_catalogue, lambda content: load_cameras(content, site)):
        try:
            assert len(load(text.getvalue().encode())) >= 1
        except InputError as error:
            assert 0 < len(str(error)) < 400


def test_cameras_may_be_placed_in_any_of_the_sites_coordinates(site):
    spot = shapely.Point(30, 40)
    lon, lat = projection.to_lonlat(site, spot).coords[0]
    east, north = projection.to_source(site, spot).coords[0]
    for columns, place in [
        ("x,y", "30,40"),
        ("Lat,Lon", f"{lat},{lon}"),
        ("X,Y", f"{lon},{lat}"),
        ("easting,northing", f"{east},{north}"),
        ("x,y", f"{east},{north}"),
    ]:
        (camera,) = load_cameras(f"{columns},bearing,tilt\n{place},NW,3".encode(), site)
        assert (camera.x, camera.y, camera.pan) == pytest.approx((30, 40, 135), abs=0.01)
        assert camera.footprint == "paper"


def test_a_row_takes_its_optics_from_the_catalogue(site):
    table = "type,x,y,pan,down,height\n돔,1,2,90,30,4 m".encode()
    expected = Camera(1, 2, 90, 32.5, 4, 90.5, 55, 40, "pinhole", "돔", 1200, 1920)
    assert load_cameras(table, site, catalogue=[DOME]) == (expected,)
    with pytest.raises(InputError, match="is in no --catalogue"):
        load_cameras(table, site)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lon,lat,pan,tilt\n60.169,24.927,0,3", "seem swapped"),
        ("x,y,pan,tilt\n5000,0,0,3", "from the site"),
        ("x,y,tilt\n1,2,3", "give pan"),
        ("x,y,pan\n1,2,3", "give tilt"),
        ("x,y,pan,bearing,tilt\n1,2,0,0,3", "disagree"),
        ("x,y,lon,lat,pan,tilt\n1,2,24.9,60.1,0,3", "disagree"),
        ("x,y,pan,tilt\n1,NaN,0,3", "line 2: y must be a number"),
        ('{"features": []}', "not a plan"),
        ('{"cameras": [{"x": 1}]}', "camera 1: it needs"),
    ],
)
def test_bad_camera_lists_are_refused_with_the_cause(site, text, cause):
    with pytest.raises(InputError, match=cause):
        load_cameras(text.encode(), site)


def test_a_plans_own_files_give_back_its_cameras(site):
    first = Camera(
        100 / 3, 1.234, 33.3, 20, 4, 90.5, 55, 40, "pinhole", "=돔;+1", 1.125, 1920, True
    )
    plan = camplace.evaluate(site, [first, Camera(50, 50, 0, 3)], grid=20)
    assert load_cameras(render(plan, "csv"), site) == plan.cameras
    assert load_cameras(render(plan, "json"), site) == plan.cameras
    assert load_plan(render(plan, "json").decode().encode("utf-16")).cameras == plan.cameras

    wider = load_site(shapely.box(384900, 6671950, 385100, 6672100), crs="EPSG:3067")
    moved = load_cameras(render(plan, "json"), wider)[0]
    before = projection.to_source(site, shapely.Point(first.x, first.y))
    assert projection.to_source(wider, shapely.Point(moved.x, moved.y)).distance(before) < 1e-3
    assert replace(moved, x=first.x, y=first.y, pan=first.pan) == first
