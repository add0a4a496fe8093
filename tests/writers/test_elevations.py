"""What the schedule, the exports and the report say of a site with a terrain."""

import csv
import io
import json

import pytest
import shapely
from pyogrio import raw
from sample_plans import over_the_yard, slope, two_thirds, yard

import camplace
from camplace import Camera, Feature, InputError, Terrain
from camplace.readers import load_cameras
from camplace.writers import render

SHED = over_the_yard(lambda x, y: 3.0 * ((x > 55) & (y > 15)))
UPHILL = Camera(4, 10, 0, 95, 3, 60, 20, 50, "pinhole")
DOWNHILL = Camera(50.5, 10, 180, 20, 5, 60, 40, 50, "pinhole")


@pytest.fixture(scope="module")
def plan():
    return camplace.evaluate(slope(above_ground=SHED), [UPHILL, DOWNHILL], cell=2)


def rows(plan):
    return list(csv.reader(io.StringIO(render(plan, "csv").decode("utf-8-sig"))))


def test_the_last_column_is_the_elevation_of_the_lens_where_the_ground_has_one(plan):
    assert [row[-3:] for row in rows(plan)] == [
        ["down", "mount", "elevation"],
        ["-15", "", "105"],
        ["50", "", "130.25"],
    ]
    assert rows(two_thirds(yard(terrain=Terrain(above_ground=SHED))))[0][-1] == "mount"


@pytest.mark.parametrize("kind", ["csv", "geojson", "gpkg"])
def test_cameras_that_look_uphill_read_back_without_a_warning(plan, kind, tmp_path):
    cameras = load_cameras(plan.save(tmp_path / f"plan.{kind}"), plan.site)
    assert cameras == plan.cameras and not cameras.warnings
    assert camplace.evaluate(plan.site, cameras, cell=2).coverage == plan.coverage > 0


def test_only_a_flat_site_refuses_a_view_above_the_horizon(plan):
    with pytest.raises(InputError, match=r"tilt.*95.*above the horizon.*on a flat site"):
        load_cameras(render(plan, "csv"), yard())
    by_down = b"x,y,pan,down,hfov,vfov\n4,10,0,-15,60,20\n"
    assert load_cameras(by_down, plan.site)[0].tilt == 95
    with pytest.raises(InputError, match="looks above the horizon, and sees no ground"):
        load_cameras(by_down, yard())
    with pytest.raises(InputError, match="looks backwards"):
        load_cameras(by_down.replace(b"-15", b"175"), plan.site)


def test_gis_exports_give_the_elevation(plan, tmp_path):
    features = json.loads(render(plan, "geojson"))["features"]
    assert [each["properties"]["elevation"] for each in features[:2]] == [105, 130.25]
    *_, [values] = raw.read(plan.save(tmp_path / "p.gpkg"), layer="cameras", columns=["elevation"])
    assert values.tolist() == [105, 130.25]


def test_the_report_gives_elevations_and_says_what_the_ground_is(plan):
    page = render(plan, "html").decode()
    for words in (
        "<th>Lens elevation (m)</th>",
        "<td>130.25</td>",
        "<td>15° up</td>",
        "pixels of 1 m, and lies from about 100.0 to 130.0 m",
        "Buildings and trees come from a raster of their heights",
        "Area coverage is measured on a sample of points 0.5 m apart.",
        "a profile follows the sight line",
    ):
        assert words in page
    assert "The ground is flat" not in page


def test_the_report_of_flat_ground_under_a_canopy_has_no_elevations():
    canopy = Feature(shapely.box(5, 5, 9, 9), "obstacle", height=4, min_height=3)
    page = render(two_thirds(yard(canopy)), "html").decode()
    assert "The ground is flat" in page and "between its underside and its top" in page
    assert "Lens elevation" not in page
