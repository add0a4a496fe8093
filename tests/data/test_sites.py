"""The built-in sites and the published figures."""

import csv
import json
from importlib.resources import files

import pytest
import shapely
from shapely.geometry import shape

from camplace.data import draw_sites
from camplace.readers import SITES, load_site
from camplace.terrain import Terrain

DATA = files("camplace.data")
NAMES = ["sevit", "gangjeong", "incheon", "busan"]


def read(folder, name):
    return json.loads((folder / f"{name}.geojson").read_text("utf-8"))


def area(site, role):
    shapes = [shape(f["geometry"]) for f in site["features"] if f["properties"]["role"] == role]
    return shapely.union_all(shapes)


@pytest.mark.parametrize("site", draw_sites.every_site(), ids=lambda site: site.name)
def test_file_is_what_the_script_draws(site):
    stored, drawn = read(DATA, site.name), site.to_geojson()
    for old, new in zip(stored.pop("features"), drawn.pop("features"), strict=True):
        assert old["properties"] == new["properties"]
        # Another release of GEOS may round a vertex the other way.
        assert shape(old["geometry"]).hausdorff_distance(shape(new["geometry"])) < 0.05
    if site.terrain:  # another release of zlib may pack the same values otherwise
        old, new = (Terrain.from_dict(each.pop("terrain")).ground for each in (stored, drawn))
        assert old.transform == new.transform and abs(old.values - new.values).max() < 0.011
    assert stored == drawn
    assert ("invented" if site.terrain else "reconstruction") in stored["notes"][0]


def test_the_river_bank_loads_by_name_with_its_ground_and_is_not_the_papers():
    site = load_site("river-bank")
    assert site.name not in SITES and not site.is_reconstruction
    # At x = 120 the water's edge is y = 32: the river, the path, the crest and the terrace.
    section = site.elevation([(120, y) for y in (20, 42, 63, 92)])
    assert section == pytest.approx([0, 1.5, 7.5, 3], abs=0.01)
    assert site.levels(site.overhead[0]) == pytest.approx((6.3, 7.5))
    under_the_bridge = shapely.Point(210, 50)
    assert site.target.contains(under_the_bridge) and not site.mount.contains(under_the_bridge)


@pytest.mark.parametrize("name", NAMES)
def test_ground_and_water_do_not_overlap(name):
    site = read(DATA, name)
    assert (area(site, "ground") & area(site, "backdrop")).area < 10


@pytest.mark.parametrize("name", ["sevit", "gangjeong"])
def test_every_island_can_be_reached_from_the_bank(name):
    assert area(read(DATA, name), "ground").buffer(0.02).geom_type == "Polygon"


@pytest.mark.parametrize("name", ["sevit", "incheon", "busan"])
def test_schematic_overlaps_the_real_outline(name, shared):
    ours, real = (area(read(folder, name), "ground") for folder in (DATA, shared / "sites"))
    assert (ours & real).area / (ours | real).area >= 0.9


def test_the_close_reading_drops_the_bank_or_keeps_thirty_metres_of_quay():
    sevit, incheon, busan = (
        area(read(DATA, name), "ground")
        for name in ("sevit-islands", "incheon-quays", "busan-quays")
    )
    assert sevit.contains(shapely.Point(145, 144)) and not sevit.contains(shapely.Point(300, 150))
    # Busan's west quay is x = 350, and the axis of Incheon's pier is 107 m from the water.
    across = busan & shapely.LineString([(0, 500), (500, 500)])
    assert across.bounds == pytest.approx((320, 500, 350, 500), abs=0.02)
    along = incheon & shapely.affinity.rotate(
        shapely.LineString([(108, 564), (600, 564)]), -26, origin=(108, 564)
    )
    assert along.length == pytest.approx(30, abs=0.05)


def test_published_ratios_follow_from_the_published_figures():
    """A mistyped figure would break a ratio. The rows that we lack stay empty."""
    sevit, *others = csv.DictReader((DATA / "published.csv").read_text("utf-8").splitlines())
    for ratio, figure in (("coverage", "coverage_percent"), ("time", "ms")):
        share = float(sevit[f"two_phase_{figure}"]) / float(sevit[f"bip_{figure}"])
        assert round(100 * share, 2) == float(sevit[f"{ratio}_ratio_percent"])
    results = [key for key in sevit if key.endswith(("_percent", "_ms"))]
    assert [row["site"] for row in others] == NAMES[1:]
    assert not any(row[key] for row in others for key in results)
