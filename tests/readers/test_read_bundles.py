"""What belongs to a site: the files of a zip or KMZ, and words that name no file."""

import json

import pytest
import shapely

from camplace.cli import main
from camplace.errors import InputError
from camplace.readers import load_site, read_site
from camplace.readers.archives import pack

YARD = {"units": "m", "type": "Feature", "geometry": shapely.box(0, 0, 30, 10).__geo_interface__}


@pytest.mark.parametrize(
    "other",
    [b'{"version": 1}', b'{"features": ["fast"]}', b"[1, 2]", b"", b"{ // settings"],
)
def test_json_that_is_no_map_is_left_in_its_zip(other):
    files = {"about.json": other, "yard.json": json.dumps(YARD).encode("utf-16"), "read.me": b"x"}
    site = read_site({"a.zip": pack(files)})
    assert site.target.area == 300
    assert "Not read from it: about.json, read.me." in site.notes


def test_a_damaged_map_in_a_zip_is_still_refused():
    whole = json.dumps(YARD).encode()
    with pytest.raises(InputError, match=r"b\.json"):
        read_site({"a.zip": pack({"a.json": whole, "b.json": whole[:-9]})})


def test_a_picture_is_read_beside_its_metadata():
    stac = json.dumps(YARD | {"stac_version": "1.0.0"}).encode()
    files = {"item.json": stac, "meta.yaml": b"title: a", "a.pgm": b"P5 4 2 255 " + b"\xff" * 8}
    assert read_site({"a.zip": pack(files)}, scale=1).target.area == 8


def kml(*links, west=None):
    body = "".join(f"<NetworkLink><Link><href>{to}</href></Link></NetworkLink>" for to in links)
    if west is not None:
        ring = shapely.box(west, 50, west + 0.001, 50.001).exterior.coords
        body += (
            f"<name>at {west}</name><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>"
            + " ".join(f"{x},{y}" for x, y in ring)
            + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
        )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'.encode()


def test_a_kmz_follows_its_links_once_and_only_inside_itself(tmp_path):
    (tmp_path / "outside.kml").write_bytes(kml(west=8.004))
    files = {
        "layers/b c.kml": kml("../doc.kml", west=8.002),
        "layers/a.kml": kml("b%20c.kml", west=8),
        "doc.kml": kml("./layers/a.kml", "../outside.kml", tmp_path / "outside.kml"),
    }
    (tmp_path / "a.kmz").write_bytes(pack(files))
    site = load_site(tmp_path / "a.kmz", ground="rest")
    assert len(site.having("ground")) == 2
    assert "network links" in " ".join(site.notes)
    assert len(load_site(tmp_path / "a.kmz", ground="layer=at 8.002").having("ground")) == 1


@pytest.mark.parametrize(
    "words",
    [
        *(["Paris"], ["New", "York"], ["St. Louis, Mo."], ["St.Gallen"], ["Biel/Bienne"]),
        *(["37.5,127.0"], ["-33.86,151.21"], ["40.7", "-74.0"], ["37°30'N 127°E"]),
        ["--shore", "5", "-33.86, -70.6"],
    ],
)
def test_a_place_as_the_site_says_how_to_get_a_map(words, capsys):
    assert main(["site", *words]) == 2
    said = capsys.readouterr().err
    assert said.startswith("Error: unknown site") and "overpass-turbo.eu" in said


@pytest.mark.parametrize("name", ["my yard.geojson", "YARD.DXF", "yard.dwg", "./yard"])
def test_a_missing_file_is_no_place(name):
    with pytest.raises(InputError, match="cannot read"):
        load_site(name)
