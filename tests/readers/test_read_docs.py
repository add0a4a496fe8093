"""The examples in docs/formats.md load, and give what the page says."""

import re
from pathlib import Path

import pytest
import shapely

from camplace.readers import load_cameras, load_catalogue, load_site, read_site

PAGE = (Path(__file__).parents[2] / "docs/formats.md").read_text("utf-8")
TABLES = (Path(__file__).parents[2] / "docs/cameras.md").read_text("utf-8")


def examples(language, page=PAGE):
    return [block.encode() for block in re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)]


def test_the_site_examples_load():
    yard = read_site({"yard.geojson": examples("json")[0]})
    assert (yard.zones[0].name, yard.zones[0].views, yard.notes) == ("gate", 2, ())
    quay = read_site({"quay.txt": examples("text")[0]}, scale=10)
    assert (quay.target.area, quay.mount.area, quay.solid.area) == (2600, 2200, 400)
    office = read_site({"office.yaml": examples("yaml")[0], "office.pgm": b"P2 2 1 255 254 0 "})
    assert office.target.bounds == pytest.approx((-10, -5, -9.95, -4.95))


def test_the_table_examples_load():
    catalogue, cameras = examples("csv", TABLES)
    assert [kind.heights for kind in load_catalogue(catalogue)] == [(3, 5), (4, 7)]
    (camera,) = load_cameras(cameras, load_site(shapely.box(24.946, 60.168, 24.948, 60.17)))
    assert (camera.pan, camera.tilt, camera.height) == pytest.approx((45, 32.5, 4))
