"""Cameras as the points of a map in any format, and those that are not out of doors."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from map_features import feature, metres
from pyogrio import raw

import camplace
from camplace import Camera, InputError, projection
from camplace.readers import load_cameras, load_site
from camplace.readers.archives import pack
from camplace.writers import render

# On the equator, 0.0001° is 11.13 m to the east and 11.06 m to the north.
TOWN = load_site(shapely.box(30, 0, 30.001, 0.001))
HERE = shapely.Point(30.0001, 0.0002)
TAGS = {"man_made": "surveillance", "camera:direction": "90", "camera:angle": "25", "height": "4"}
DRIVERS = {"shp": "ESRI Shapefile", "gpkg": "GPKG", "kml": "LIBKML", "geojsonl": "GeoJSONSeq"}


def written(folder, ending, shapes=(HERE,), name="list"):
    """In Web Mercator, where the format allows. A Shapefile cuts the names of the tags."""
    path, crs = folder / f"{name}.{ending}", "EPSG:3857"
    moved = shapely.to_wkb(projection.reproject(np.array(shapes), projection.LONLAT, crs))
    columns = [np.array([value] * len(shapes), object) for value in TAGS.values()]
    names = [key[:10].replace(":", "_") if ending == "shp" else key for key in TAGS]
    raw.write(path, moved, columns, names, driver=DRIVERS[ending], crs=crs, geometry_type="Unknown")
    return path


def zipped(folder, name, **more):
    contents = {each.name: each.read_bytes() for each in folder.iterdir()}
    (folder / name).write_bytes(pack(contents | more))
    return folder / name


def poses(source):
    cameras = load_cameras(source, TOWN)
    return [(round(c.x), round(c.y), round(c.pan) % 360, c.down, c.height) for c in cameras]


@pytest.mark.parametrize("ending", DRIVERS)
def test_points_in_any_map_are_cameras(tmp_path, ending):
    path = written(tmp_path, ending, [HERE, shapely.Point(30.0002, 0.0002)])
    archive = zipped(tmp_path, "all.kmz" if ending == "kml" else "all.zip", **{"about.json": b"{}"})
    for source in (path, archive, *[path.read_bytes()] * (ending != "shp")):
        assert poses(source) == [(11, 22, 0, 25, 4), (22, 22, 0, 25, 4)]


def test_each_of_a_features_points_is_a_camera(tmp_path):
    both = shapely.MultiPoint([HERE, (30.0002, 0.0002)])
    assert [x for x, *_ in poses(written(tmp_path, "gpkg", [both]))] == [11, 22]


def test_of_a_zips_maps_only_one_may_have_points(tmp_path):
    written(tmp_path, "gpkg", [HERE.buffer(1e-5)], "buildings")
    written(tmp_path, "kml")
    assert len(poses(zipped(tmp_path, "one.zip"))) == 1
    written(tmp_path, "gpkg", name="trees")
    with pytest.raises(InputError, match="several of its maps have points"):
        poses(zipped(tmp_path, "two.zip"))


@pytest.mark.parametrize(("name", "cause"), [("a.gpx", "convert it"), ("a.dxf", "as CSV")])
def test_other_maps_are_refused_by_name(tmp_path, name, cause):
    (tmp_path / name).write_text("0")
    with pytest.raises(InputError, match=cause):
        poses(tmp_path / name)


@pytest.mark.parametrize("kind", ["gpkg", "kml"])
def test_a_plans_exports_give_back_its_cameras(kind):
    real = Camera(33.25, 1.5, 33.3, 20, 4, 90.5, 55, 40, "pinhole", "dome", 1.125, 1920, True)
    plan = camplace.evaluate(TOWN, [real, Camera(50, 30, 0, 3)], grid=10)
    cameras = load_cameras(render(plan, kind), TOWN)
    assert (cameras, cameras.warnings) == (plan.cameras, ())


def tagged(*extras):
    point = json.loads(shapely.to_geojson(HERE))
    features = [{"geometry": point, "properties": TAGS | each} for each in extras]
    return json.dumps({"features": features}).encode()


@pytest.mark.parametrize(
    "tags",
    [
        {"surveillance": "indoor"},
        {"indoor": True},
        {"location": "underground", "surveillance": "public"},
        {"level": "-2;-1"},
        {"tunnel": "yes"},
    ],
    ids=str,
)
def test_indoor_cameras_are_left_out_of_an_outdoor_site_only(tags):
    outside = {"surveillance": "outdoor", "level": "-1;0", "layer": "-1", "indoor": "no"}
    cameras = load_cameras(tagged(tags, outside, tags), TOWN)
    assert len(cameras) == 1 and "outdoor site: 2." in " ".join(cameras.warnings)
    assert len(load_cameras(tagged(tags, tags), replace(TOWN, is_indoors=True))) == 2


def test_a_list_of_only_indoor_cameras_sees_nothing_and_says_why():
    plan = camplace.evaluate(TOWN, load_cameras(tagged({"level": -1}), TOWN), grid=10)
    assert plan.coverage == 0 and "outdoor site: 1." in " ".join(plan.notes)


def test_a_site_of_one_storey_keeps_that_storeys_cameras(tmp_path):
    rooms = [feature((0, 0, 40, 20), indoor="room", level=level) for level in (0, 1)]
    site = camplace.load_site(metres(*rooms), ground="indoor", level="0")
    plan = camplace.evaluate(site, [], grid=4)
    assert camplace.load_plan(plan.to_dict()).site.storey == "0"
    site = camplace.load_site(site.save(tmp_path / "saved.geojson"))
    levels = ["0", "1", "G", "0;1", "B1", ""]
    rows = "".join(f"{x},5,0,10,{level},red\n" for x, level in enumerate(levels))
    listed = f"x,y,pan,tilt,level,paint\n{rows}".encode()
    cameras = load_cameras(listed, site)
    assert [camera.x for camera in cameras] == [0, 2, 3, 5]
    [warning] = cameras.warnings
    assert 'than level 0 were left out: 2. To keep them, give --column "level=ignore"' in warning
    assert cameras.notes[0].endswith("'level' to leave cameras out. Ignored 'paint'.")
    assert len(load_cameras(listed, site, columns={"level": "ignore"})) == 6


def test_an_indoor_site_is_warned_of_several_storeys():
    cameras = load_cameras(tagged({"level": 0}, {"level": 1}), replace(TOWN, is_indoors=True))
    assert "several storeys" in " ".join(cameras.warnings)
