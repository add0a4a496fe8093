"""Where a reader suggests a flag, typing that flag does what it promises."""

import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely
from map_features import collection, feature, metres
from PIL import Image, ImageDraw

from camplace.cli import main
from camplace.errors import InputError
from camplace.messages import Message, as_flag
from camplace.readers import load_plan, parse_options, read_site

YARD, SHED = (0, 0, 40, 20), (5, 5, 15, 10)
SEOUL, SWAPPED = (127, 37, 127.001, 37.001), (37, 127, 37.001, 127.001)
MERCATOR = (1e6, 0, 1e6 + 40, 20)
TOWN = metres(feature(SHED, building="yes", **{"3d_height": 7}), bbox=YARD)
FLOORS = metres(feature(YARD, indoor="room", level=0), feature(SHED, indoor="room", level=1))
COAST = metres(feature((0, 0, 10, 10), kind="water"), feature((10, 0, 500, 10), kind="land"))
NAMED = json.dumps(metres(feature(YARD, name="NAME")))
ROS = b"image: m.png\nresolution: 1\norigin: [0, 0, 0]\nfree_thresh: 0.25\noccupied_thresh: 0.65\n"
GRID = b"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\n1 1\n1 1\n"
PDF = (
    b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
    b"2 0 obj<</Type/Pages/Kids[3 0 R 4 0 R]/Count 2>>endobj\n"
    b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 144 144]>>endobj\n"
    b"4 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 144 144]/Contents 5 0 R>>endobj\n"
    b"5 0 obj<</Length 24>>stream\n4 w 10 10 120 120 re S  \nendstream endobj\n"
    b"trailer<</Root 1 0 R>>"
)


def png(paper, ink, side=20):
    """A picture whose middle has another colour."""
    picture, content = Image.new("RGB", (side, side), paper), io.BytesIO()
    picture.paste(ink, (side // 4, side // 4, 3 * side // 4, 3 * side // 4))
    picture.save(content, "PNG")
    return content.getvalue()


def room():
    """A floor plan with a speck in its middle."""
    picture, content = Image.new("L", (200, 200), 255), io.BytesIO()
    ImageDraw.Draw(picture).rectangle((20, 20, 180, 180), outline=0, width=5)
    ImageDraw.Draw(picture).line((100, 98, 100, 106), fill=0, width=2)
    picture.save(content, "PNG")
    return content.getvalue()


def tinted(tint):
    """A room of 150 × 150 pixels inside, whose floor has a colour."""
    picture, content = Image.new("RGB", (200, 200), "white"), io.BytesIO()
    ImageDraw.Draw(picture).rectangle((20, 20, 179, 179), tint, outline="black", width=5)
    picture.save(content, "PNG")
    return content.getvalue()


def closets():
    """Sixty-four closed cells of 21 × 21 pixels inside."""
    content, is_wall = io.BytesIO(), np.arange(204) % 25 < 4
    Image.fromarray(~(is_wall | is_wall[:, None])).save(content, "PNG")
    return content.getvalue()


def smudged():
    """The same room, with grey lines on its floor that a lower threshold takes for paper."""
    picture, content = Image.open(io.BytesIO(tinted("white"))), io.BytesIO()
    for y in range(50, 160, 25):
        ImageDraw.Draw(picture).line((50, y, 150, y), fill=(100, 100, 100))
    picture.save(content, "PNG")
    return content.getvalue()


def shapefile(name):
    """A yard whose name is in Windows' Central European code page, which nothing states."""
    with tempfile.TemporaryDirectory() as folder:
        shapes, names = shapely.to_wkb([shapely.box(*YARD)]), [np.array([name], object)]
        kind = {"geometry_type": "Polygon", "crs": "EPSG:3857", "encoding": "cp1250"}
        pyogrio.raw.write(f"{folder}/a.shp", shapes, names, ["name"], **kind)
        return {p.name: p.read_bytes() for p in Path(folder).iterdir() if p.suffix != ".cpg"}


def speckled():
    content = io.BytesIO()
    cells = np.random.default_rng(0).random((700, 700)) < 0.15
    Image.fromarray(np.where(cells, 100, 255).astype(np.uint8)).save(content, "PNG")
    return content.getvalue()


def dxf(unit, side=9e3, start=0):
    corners = "".join(
        f"10\n{start + x}\n20\n{y}\n"
        for x, y in shapely.box(0, 0, side, side * 2 / 3).exterior.coords
    )
    return (
        f"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n9\n$INSUNITS\n70\n{unit}\n0\nENDSEC\n"
        "0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n100\nAcDbEntity\n8\nWALL\n100\nAcDbPolyline\n"
        f"90\n5\n{corners}0\nENDSEC\n0\nEOF\n"
    ).encode()


def kml(*boxes):
    marks = "".join(
        f"<Placemark><name>n{number}</name><Polygon><outerBoundaryIs><LinearRing><coordinates>"
        + " ".join(f"{x},{y}" for x, y in shapely.box(*box).exterior.coords)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
        for number, box in enumerate(boxes)
    )
    return {"a.kml": f"<kml><Document>{marks}</Document></kml>".encode()}


def one(document, name="a.geojson"):
    return {name: json.dumps(document).encode()}


def area(size):
    return lambda site: site.target.area == pytest.approx(size, rel=0.02)


def tall(height):
    return lambda site: site.having("obstacle")[0].height == pytest.approx(height)


def named(name):
    return lambda site: site.features[0].name == name


MASK, DEGREES = png("white", "black"), b"1e-5\n0\n0\n-1e-5\n10\n0\n"
FAR = kml(SEOUL, (10, 0, 10.001, 0.001))
CASES = {
    # What the message says: the files, the flags so far, what is typed, and what must then hold.
    # A flag with no value is typed as the message spells it.
    "have no role": (kml((127.0002, 37.0002, 127.0004, 37.0004), SEOUL), "", "--ground", area(395)),
    "Say what they are": (
        one(metres(feature(YARD, a="x" * 99, b="it's"), feature(SHED, a="x" * 99))),
        *("", "--ground", area(800)),
    ),
    "rest --ground extent": (
        one(metres(feature(SHED, height=3), feature((20, 5, 30, 10)), bbox=YARD)),
        *("", "--obstacle rest --ground extent", area(700)),
    ),
    "role must be": (one(metres(feature(YARD, role="y" * 70))), "", "--ground", area(800)),
    "changes a role": (one(TOWN), "", "--target building --mount extent", area(50)),
    "Nothing is a mount": (
        *(one(TOWN), "--target building", "--mount extent"),
        lambda site: site.mount.area == 800,
    ),
    "has no targets": (one(TOWN), "--mount building", "--target extent", area(800)),
    "gives one": (one(TOWN), "", "--obstacle-height 4", tall(4)),
    "holds the heights": (one(TOWN), "", "--obstacle-height", tall(7)),
    "coordinates are in feet": (
        one(collection(feature(SHED, building="yes", height=10), units="ft", bbox=YARD)),
        *("", "--height-unit", tall(3.048)),
    ),
    "Level 0 was read": (one(FLOORS), "--ground indoor", "--level", area(50)),
    "nothing to watch is on": (one(FLOORS), "--ground level=1 --level 0", "--level", area(50)),
    "keeps them whole": (
        one(metres(feature(YARD, indoor="room"), feature(SHED, building="yes"))),
        *("--ground indoor", "--obstacle building", area(750)),
    ),
    "only land within": (one(COAST), "", "--shore 20", area(200)),
    "needs water": (
        one(metres(feature((0, 0, 10, 10), a="wet"), feature((10, 0, 500, 10), kind="land"))),
        *("--shore 20", "--water a=wet", area(200)),
    ),
    "places far apart": (FAR, "", "--extent 10,0,10.001,0.001", named("n1")),
    "give its features a role": (FAR, "", "--ground name=n1", named("n1")),
    "the most roles": (
        kml(SEOUL, (10, 0, 10.001, 0.001), SEOUL),
        *("--ground name=n*", "--extent 10,0,10.001,0.001", named("n1")),
    ),
    "give a wider": (
        one(metres(feature((0, 0, 10, 10), kind="water"), feature((30, 0, 90, 10), kind="land"))),
        *("--shore 5", "--shore 30", area(100)),
    ),
    "If they are metres": (one(feature(YARD)), "", "--crs", area(800)),
    "a map projection": (one(feature(MERCATOR)), "", "--crs EPSG:3857", area(800)),
    '"crs" member': (one(collection(feature(MERCATOR), crs={})), "", "--crs", area(800)),
    "seem swapped": (one(feature(SWAPPED)), "", "--crs", area(9878)),
    "wrong place": (one(feature((60, 0, 60.001, 0.001))), "", "--crs", area(6217)),
    "look like longitude": (one(metres(feature(SEOUL))), "", "--crs", area(9878)),
    "are said to be in": (
        one(metres(feature(SEOUL))) | one(feature(SEOUL, role="ground"), "b.geojson"),
        *("", "--crs", area(9878)),
    ),
    "far from where": (
        one(collection(feature(MERCATOR), crs="EPSG:2154")),
        *("", "--crs EPSG:3857", area(800)),
    ),
    "ballpark": (
        one(collection(feature(SEOUL), crs="+proj=longlat +ellps=bessel")),
        *("", "--crs EPSG:4162", lambda site: "ballpark" not in " ".join(site.notes)),
    ),
    "is not UTF-8, and was": (
        {"a.json": NAMED.replace("NAME", "Plac ł").encode("cp1250")},
        *("", "--encoding cp1250", named("Plac ł")),
    ),
    "is not CP949": (
        {"a.json": NAMED.replace("NAME", "Площадь я").encode("cp1251")},
        *("", "--encoding cp1251", named("Площадь я")),
    ),
    "states no unit": ({"a.dxf": dxf(0)}, "", "--crs mm", area(54)),
    "If that is right": ({"a.dxf": dxf(6, 2.4)}, "", "--crs", lambda site: site.source_unit == "m"),
    "a drawing takes": ({"a.dxf": dxf(4)}, "--scale 1:100", "--scale 1 --crs mm", area(54)),
    "adds the outside": ({"a.dxf": dxf(4)}, "", "--ground", lambda site: not site.is_indoors),
    "one cell measures": ({"a.txt": b"1 1\n1 1\n"}, "", "--scale", area(100)),
    "no meaning is known": ({"a.csv": b"7,7\n8,7\n"}, "--scale 1", "--ground --ignore", None),
    "one pixel measures": ({"a.png": MASK}, "", "--scale", area(75)),
    "a scan of 300 dpi": ({"a.png": png("white", "black", 400)}, "--scale 1:100", "--scale", None),
    "measured in degrees": ({"a.png": MASK, "a.pgw": DEGREES}, "", "--crs", area(369)),
    "assumed to be the metre": (
        {"a.png": MASK, "a.pgw": b"1\n0\n0\n-1\n0\n0\n"},
        *("", "--crs ft", area(300 * 0.3048**2)),
    ),
    "Assumed to be a": ({"a.png": MASK}, "--scale 1", "--picture-kind", area(300)),
    "takes all that is dark": (
        {"a.png": room()},
        *(
            "--scale 0.05 --picture-kind plan",
            "--picture-kind",
            lambda site: site.solid.contains(shapely.Point(5.05, 4.95)),
        ),
    ),
    "nothing is dark": (
        *({"a.png": png("white", "silver")}, "--scale 1 --picture-kind plan --threshold 0.1"),
        *("--threshold 0.9", area(300)),
    ),
    "too speckled": (
        *({"a.png": speckled()}, "--scale 1 --picture-kind literal", "--threshold 0.1"),
        area(700**2),
    ),
    "Water was found": (
        *({"a.png": png("tan", "navy", 200)}, "--scale 1 --picture-kind satellite"),
        *("--threshold", lambda site: 0 < site.target.area < 200**2),
    ),
    "stays unknown": (
        {"m.yaml": ROS, "m.png": png("white", (205, 205, 205))},
        *("", "--ground", area(400)),
    ),
    "a PDF needs": ({"a.pdf": PDF}, "--page 2", "--scale", None),
    "has no drawing": ({"a.pdf": PDF}, "--scale 1:100", "--page 2", None),
    "Page 1 of 2": (
        {"a.pdf": PDF.replace(b"144]>>", b"288]/Contents 5 0 R>>")},
        *("--scale 1:100", "--page 2", lambda site: site.bbox[3] == pytest.approx(5.08, 0.01)),
    ),
    "only tint rooms": ({"a.png": tinted("lime")}, "--scale 0.1", "--picture-kind", area(225)),
    "taken for tints": (
        *({"a.png": tinted("#ffe0c0")}, "--scale 0.1", "--picture-kind --ground orange"),
        lambda site: not site.is_indoors and area(225)(site),
    ),
    "no room is wide": ({"a.png": closets()}, "--scale 0.01", "--scale 0.1", area(64 * 2.1**2)),
    "where the grid lies": ({"a.asc": GRID, "a.prj": b"unknown"}, "", "--crs m", area(100)),
    "Its text was read as": (shapefile("Plac ł"), "", "--encoding cp1250", named("Plac ł")),
    "Its header says m,": ({"a.dxf": dxf(6)}, "", "--crs mm", area(54)),
    "Its header says mm": ({"a.dxf": dxf(4)}, "", "--crs cm", area(5400)),
    "very large for a": ({"a.dxf": dxf(5, 3e4)}, "", "--crs", area(600)),
    "beyond 1e9 m": ({"a.dxf": dxf(4, start=2e9)}, "--crs m", "--crs mm", area(54)),
}


def told(files, flags):
    try:
        return read_site(files, **parse_options(flags)).notes
    except InputError as error:
        return [error.message]


@pytest.mark.parametrize("words", CASES)
def test_advice_works_when_typed(words):
    files, flags, typed, holds = CASES[words]
    (message,) = (Message(each) for each in told(files, flags) if words in each)
    assert typed.split()[-2 + (typed.split()[-1][:2] == "--")] in message
    spelt = {
        mention.flags[0]: as_flag(mention._replace(lead=""))
        for mention in reversed(message.mentions)
        if mention.value
    }
    typed = re.sub(r"--[a-z-]+(?= --|$)", lambda flag: spelt[flag[0]], typed)
    site = read_site(files, **parse_options(f"{flags} {typed}"))
    assert holds(site) if holds else site.target.area > 0


@pytest.mark.parametrize(
    ("words", "limit", "most"),
    [
        ("many separate marks", "plan_marks.MAX_PATCHES", 3),
        ("many thin lines", "plan_strokes.MAX_PATCHES", 1),
        ("many pixels of thin lines", "plan_strokes.MAX_CORNERS", 100),
    ],
)
def test_another_threshold_brings_a_plan_within_a_limit(words, limit, most, monkeypatch):
    monkeypatch.setattr(f"camplace.readers.rasters.{limit}", most)
    files, flags = {"a.png": smudged()}, "--scale 0.02 --picture-kind plan"
    [message] = told(files, flags)
    assert f"{words} (try another --threshold)" in message
    assert area(9)(read_site(files, **parse_options(f"{flags} --threshold 0.2")))


def test_the_hint_for_indoors_gives_cameras_that_fit_a_room(tmp_path):
    [hint] = (each for each in told({"a.dxf": dxf(4)}, "") if each.startswith("Indoors"))
    assert "--height" in hint and "--footprint pinhole" in hint
    (tmp_path / "a.dxf").write_bytes(dxf(4))
    typed = f"{tmp_path}/a.dxf --height 2.5 --footprint pinhole -o {tmp_path}/plan.json"
    assert main(["solve", *typed.split(), "--method", "greedy", "--grid", "10"]) == 0
    plan = load_plan(tmp_path / "plan.json")
    assert {(each.height, each.footprint) for each in plan.cameras} == {(2.5, "pinhole")}
    assert plan.coverage >= 0.95 and "indoors" not in " ".join(plan.notes)
