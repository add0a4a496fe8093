"""Fisheyes and zoom lenses, in catalogues, in lists of cameras and in our own exports."""

import json
import math
from dataclasses import replace

import pytest
import shapely
from pyogrio import raw
from sample_plans import yard

import camplace
from camplace import Feature, InputError
from camplace.footprint import outline
from camplace.readers import load_cameras, load_catalogue, load_plan
from camplace.writers import render

ZOOM = b"name,resolution,hfov,vfov,lens,heights\nz,2000x1000,90-22.62,53.13-11.42,2-10 mm,4"


def one_type(titles, cells):
    (kind,) = types = load_catalogue(f"name,{titles}\na,{cells}".encode())
    return kind, " ".join(types.warnings)


def listed(titles, cells, **options):
    return load_cameras(f"x,y,{titles}\n10,10,{cells}".encode(), yard(), **options)


def test_a_panorama_sees_a_half_disc():
    (kind,) = types = load_catalogue(b"name,hfov,vfov,range,heights,price\np,180,90,5,3,300")
    shape = outline(kind.cameras()[0])
    assert shape.bounds == pytest.approx((0, -4, 4, 4), abs=1e-9)
    assert shape.area == pytest.approx(8 * math.pi, rel=1e-3)
    assert "fisheye" in " ".join(types.notes)
    assert not types.warnings


def test_a_fisheyes_range_follows_its_own_density_law():
    kind, warnings = one_type("hfov,resolution", "360,6283")  # 1000 pixels a radian
    assert (kind.range, warnings) == (pytest.approx(40, rel=1e-4), "")


@pytest.mark.parametrize(
    ("titles", "cells", "doubt"),
    [
        ("Field of view", "180° x 180°", "give hfov 360"),
        ("hfov,lens,sensor", "185,1.05 mm,1/1.8", "give hfov 360"),
        ("hfov,vfov", "180,45", "misses the ground beneath"),
        ("hfov,resolution", "360,3000x3000", "twice the pixels"),
    ],
)
def test_a_fisheyes_datasheet_is_questioned_unless_the_footprint_is_stated(titles, cells, doubt):
    kind, warnings = one_type(titles, cells)
    assert kind.footprint == "fisheye"
    assert doubt in warnings
    assert one_type(f"{titles},footprint", f"{cells},fisheye") == (kind, "")


def test_generic_360_adds_one_fisheye_to_the_generic_types():
    *same, fisheye = load_catalogue("generic-360")
    assert tuple(same) == load_catalogue("generic")
    assert (len(same), fisheye.footprint, fisheye.hfov) == (4, "fisheye", 360)


def test_a_fisheye_needs_no_tilt_and_at_360_no_direction():
    assert listed("hfov", "360")[0].footprint == "fisheye"
    assert listed("hfov,bearing", "180,N")[0].pan == pytest.approx(90)
    by_type = listed("type,height", "fisheye 12MP,3", catalogue=load_catalogue("generic-360"))
    assert (by_type[0].hfov, by_type.warnings) == (360, ())
    with pytest.raises(InputError, match="no camera at the site has a usable direction:"):
        listed("hfov", "180")


@pytest.mark.parametrize(
    "cells",
    ["360도 전방면,,", "360도 회전,,", "역전방면,,", "360도 전방면,60,", "360도 전방면,,ptz"],
)
def test_a_camera_that_turns_or_faces_a_station_is_no_fisheye(cells):
    with pytest.raises(InputError, match="usable direction"):
        listed("촬영방면정보,hfov,type", cells)


def test_a_zoom_has_a_few_settings_each_with_its_own_range():
    kind, warnings = one_type("lens,sensor,resolution", "2-16 mm,4x2,2000x1000")
    assert [each.lens for each in kind.zoom] == [2, 4, 8, 16]
    for hfov, vfov, reach, lens in kind.zoom:  # a pixel is 0.002 mm, so 25 px/m is at 20 m a mm
        exact = math.degrees(math.atan(2 / lens)) * 2, math.degrees(math.atan(1 / lens)) * 2
        assert (hfov, vfov, reach) == pytest.approx((*exact, 20 * lens), rel=1e-3)
    assert ((kind.hfov, kind.vfov, kind.range), warnings) == (kind.zoom[0][:3], "")


@pytest.mark.parametrize(
    ("titles", "cells", "tele"),
    [
        ("hfov,vfov,lens", "96°-35°,54°-20°,2.8-12 mm", (35, 20, 30, 12)),
        ("hfov,resolution", "96°~32°,1920x1080", (32, 18, 30, None)),
        ("FOV", "Wide: 104° x 56°; Tele: 33° x 18°", (33, 18, 30, None)),
        ("dfov,resolution", "100-50,1600x1200", (40, 30, 30, None)),
        ("hfov,vfov,lens", "90,45,3 to 6 mm", (53.13, 26.565, 30, 6)),
    ],
)
def test_a_zooms_tele_end_is_read_and_a_stated_range_holds_throughout(titles, cells, tele):
    kind, _ = one_type(f"{titles},range", f"{cells},30")
    assert kind.zoom[-1] == pytest.approx(tele, abs=0.01)
    assert {each.range for each in kind.zoom} == {30}


@pytest.mark.parametrize("cells", ["103/84,55,", "103/84,55,2.8/4 mm", ",,2.8-12 mm / 8-32 mm"])
def test_a_choice_of_lenses_is_no_zoom(cells):
    kind, warnings = one_type("hfov,vfov,lens,sensor", f"{cells},4x2")
    assert kind.zoom == ()
    assert "at its widest" in warnings


@pytest.mark.parametrize(("title", "cell"), [("lens", "5 mm"), ("hfov", "43.6")])
def test_an_installed_zoom_is_set_by_its_lens_or_its_angle(title, cell):
    cameras = listed(f"pan,down,type,{title}", f"0,20,z,{cell}", catalogue=load_catalogue(ZOOM))
    found = [getattr(cameras[0], name) for name in ("lens", "hfov", "vfov", "range")]
    assert found == pytest.approx([5, 43.6, 22.62, 100], rel=1e-3)  # its sensor is 4 × 2 mm
    assert not cameras.warnings


def test_a_setting_that_is_missing_is_said_and_one_beyond_the_zoom_refused():
    types = load_catalogue(ZOOM)
    (camera,) = cameras = listed("pan,down,type", "0,20,z", catalogue=types)
    assert (camera.hfov, camera.lens) == (90, 2)
    assert "widest" in cameras.warnings[0]
    with pytest.raises(InputError, match=r"lens 12 mm is outside the zoom .* from 2 to 10 mm"):
        listed("pan,down,type,lens", "0,20,z,12", catalogue=types)


def test_a_narrow_view_is_credible_with_a_long_lens():
    assert not listed("pan,tilt,hfov,vfov,range,lens", "0,80,2.2,1.2,2500,144").warnings
    assert listed("pan,tilt,hfov,vfov,range,lens", "0,80,2.2,1.2,60,2.8").warnings


def test_a_zoom_too_short_to_divide_has_only_its_ends():
    kind, _ = one_type("hfov,vfov,lens", "96,54,0.01-0.02 mm")
    assert [each.lens for each in kind.zoom] == [0.01, 0.02]


@pytest.fixture(scope="module")
def mixed():
    types = (*load_catalogue(ZOOM), load_catalogue("generic-360")[-1])
    zoom, fisheye = types[0].cameras()[1], types[1].cameras()[0]
    cameras = [
        replace(zoom, x=30, y=10, pan=180, tilt=40),
        replace(fisheye, x=10, y=10),
        replace(fisheye, x=32, y=10, hfov=180, height=6),
    ]
    site = yard(Feature(shapely.box(30, 5, 32, 15), "obstacle", height=5))
    return camplace.evaluate(site, cameras, grid=30, catalogue=types)


def test_the_schedule_has_the_lens_and_the_support_where_they_apply(mixed):
    def ends(plan):
        return [line.split(",")[-4:-2] for line in render(plan, "csv").decode().splitlines()]

    assert ends(mixed) == [["lens", "support"], ["3.4", "wall"], ["", "pole"], ["", "above wall"]]
    fisheye = mixed.cameras[1:2]
    assert ends(camplace.evaluate(yard(), fisheye, grid=30))[0] == ["price", "installed"]
    assert ends(camplace.evaluate(yard(), fisheye, grid=30, ceiling=3))[1] == ["no", "ceiling"]


@pytest.mark.parametrize("form", ["csv", "geojson", "json"])
@pytest.mark.parametrize("with_catalogue", [False, True])
def test_exports_read_back_as_the_same_cameras(mixed, form, with_catalogue):
    types = mixed.settings.catalogue if with_catalogue else ()
    cameras = load_cameras(render(mixed, form), mixed.site, catalogue=types)
    assert (cameras, cameras.warnings) == (mixed.cameras, ())


def test_a_geopackage_has_no_lens_for_a_fixed_camera(mixed, tmp_path):
    about, _, _, columns = raw.read(mixed.save(tmp_path / "plan.gpkg"), layer="cameras")
    assert list(about["fields"][-4:-2]) == ["lens", "support"]
    assert list(columns[-4]) == pytest.approx([3.4, math.nan, math.nan], nan_ok=True)


def test_a_plan_keeps_its_zoom(mixed):
    assert load_plan(json.loads(render(mixed, "json"))).settings == mixed.settings


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("focal_min_mm,focal_max_mm", "2.8,12"),
        ("Max. focal length,Min. focal length", "12 mm,2.8 mm"),
        ("Lens (wide),Lens (tele)", "2.8 mm,1.2E+01"),
        ("FOV (wide),FOV (tele)", "90° x 59°,26.27° x 15°"),
        ("lens", "2.8 mm - 12"),
        ("focalLength,focalLengthMax", "2.8,12"),
        ("Brennweite von,Brennweite bis", '"2,8",12'),
        ("hfov_min,hfov_max", "26.27,90"),
        ("HFOV wide end,HFOV tele end,VFOV (wide),VFOV (tele)", "90°,26.27°,59°,15°"),
    ],
)
def test_a_zoom_may_stand_in_two_columns(titles, cells):
    kind, _ = one_type(f"resolution,sensor,{titles}", f"1920x1080,5.6x3.2,{cells}")
    assert (kind.zoom[0].hfov, kind.zoom[-1].hfov) == pytest.approx((90, 26.27), abs=0.01)


@pytest.mark.parametrize("cells", ["2.8,", ",2.8", "2.8,2.80", "2.8,0", "2.8,-"])
def test_a_fixed_lens_may_stand_in_either_column(cells):
    kind, warnings = one_type("sensor,focal min,focal max", f"5.6x3.2,{cells}")
    assert (kind.hfov, kind.zoom, warnings) == (pytest.approx(90), (), "")


def test_the_tele_end_alone_is_no_lens():
    with pytest.raises(InputError, match="Ignored 'focal max'"):
        one_type("sensor,focal max", "5.6x3.2,12")
