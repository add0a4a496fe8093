"""A mount's heights, price and name, and a zone's most cameras."""

import numpy as np
import pytest
import shapely
from map_features import feature, metres, upload
from pyogrio import raw

import camplace
from camplace import InputError, load_plan, load_site
from camplace.cli import main

YARD, PAD = (0, 0, 60, 20), (2, 2, 4, 4)


def with_pad(**properties):
    return upload(metres(feature(YARD, role="ground"), feature(PAD, **properties)))


@pytest.mark.parametrize(
    ("key", "written", "heights"),
    [
        ("height", 4, (4,)),
        ("height", "4,5", (4.5,)),
        ("height", "4;6", (4, 6)),
        ("height", 0, ()),
        ("height_ft", 10, (3.048,)),
        ("heights", "4, 6 m", (4, 6)),
        ("heights", "13 ft", (3.9624,)),
        ("heights", [6, "400 cm"], (4, 6)),
        ("heights", '["4 m", "6 m"]', (4, 6)),
    ],
)
def test_heights_are_read_as_people_write_them(key, written, heights):
    site = with_pad(role="mount", price="€ 1.200,50", **{key: written})
    assert site.features[1].mount_heights == pytest.approx(heights)
    assert (site.features[1].price, site.notes) == (1200.5, ())


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ({"role": "mount", "heights": "4,6"}, "write 4.6 for one, or 4;6 for two"),
        ({"role": "mount", "height": "tall"}, "height must be a number"),
        ({"role": "mount", "price": -1}, "price must be at least 0"),
        ({"role": "target", "most_cameras": 1.5}, "most_cameras must be a whole number"),
        ({"role": "obstacle", "most_cameras": 1}, "not for an obstacle"),
    ],
)
def test_a_slip_is_refused_with_its_place(properties, cause):
    with pytest.raises(InputError, match=f"feature 2: .*{cause}"):
        with_pad(**properties)


@pytest.mark.parametrize(
    ("role", "foreign"),
    [
        ("ground", {"price": 250_000}),
        ("ground", {"height": 12}),
        ("mount", {"height": 412}),
        ("mount", {"price": "ask"}),
        ("target", {"heights": 4}),
    ],
)
def test_a_maps_own_price_or_height_is_ignored_and_said(role, foreign):
    shapes = metres(feature(YARD, role="ground"), feature(PAD, use="x", **foreign))
    site = upload(shapes, **{role: "use=x"})
    assert not site.features[1].has_terms
    assert any(
        f"ignored: 1, such as feature 2: {next(iter(foreign))}" in note for note in site.notes
    )


def test_a_cap_without_a_role_changes_neither_the_area_nor_the_extent():
    site = upload(metres(feature(YARD), feature((50, 5, 90, 15), most_cameras="0")))
    assert (site.bbox, site.target.area, site.mount.area) == (YARD, 1200, 1200)
    assert (site.features[1].role, site.features[1].most_cameras) == ("backdrop", 0)


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("ending", ["shp", "gpkg", "kml", "geojson"])
def test_a_lamp_post_on_a_map_gets_its_cameras_at_its_height(ending, tmp_path, capsys):
    columns = {"name": ["Lamp 1"], "heights": ["4 m"], "price": [30.0], "most_cameras": [2]}
    values = [
        np.array(each, object if isinstance(each[0], str) else None) for each in columns.values()
    ]
    lamps, yard, saved = (tmp_path / n for n in (f"lamps.{ending}", "yard.json", "site.geojson"))
    post, area = shapely.Point(24.9402, 60.1701), shapely.box(24.94, 60.17, 24.9404, 60.1702)
    kind = {"geometry_type": "Point", "crs": "EPSG:4326", "driver": {"kml": "LIBKML"}.get(ending)}
    raw.write(lamps, shapely.to_wkb([post]), values, [*columns], **kind)
    yard.write_text(shapely.to_geojson(area))
    main(["site", str(yard), "--target", str(yard), "--mount", str(lamps), "--out", str(saved)])
    said = "Lamp 1: cameras hang at 4 m; 30 for each position in use; at most 2 cameras"
    assert said in capsys.readouterr().out
    plan = camplace.solve(load_site(saved), method="greedy", cameras=4, grid=10)
    assert ([camera.height for camera in plan.cameras], plan.cost) == ([4, 4], 32)
    assert load_plan(plan.to_dict()).site == plan.site
