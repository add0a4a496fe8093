"""A table's messages quote the user's own cells, and their flags work as they are printed."""

import re
import shlex

import pytest
from sample_plans import yard

import camplace
from camplace import InputError
from camplace.cli import main
from camplace.readers import load_cameras, load_catalogue

POSE = {"x": 5, "y": 5, "bearing": 90, "down": 30}
VIEW = {"hfov": 90, "vfov": 50}
WHOLE = POSE | VIEW | {"height": 4, "range": 30}
LONG = "How far the installer thinks that this camera can see by day or night"


def table(cells):
    filled = {title: cell for title, cell in cells.items() if cell is not None}
    return f"{';'.join(filled)}\n{';'.join(map(str, filled.values()))}".encode()


@pytest.mark.parametrize(
    ("cells", "field", "value"),
    [
        ({"range": None, "Reach": 25}, "range", 25),
        ({"range": None, LONG: 25}, "range", 25),
        ({"range": None, "": 25}, "range", 25),
        ({"range": None, "Reach ($ = 'far')": 25}, "range", 25),
        ({"range": None, "IR range": 25, "Detection range": 45}, "range", 45),
        ({"height": None, "Elevation (ft)": 10}, "height", 3.048),
        ({"height": None, "heigth": 3}, "height", 7),
        ({"height": None, "Z": 231}, "height", 7),
        ({"height": None, "Z": 12}, "height", 7),
        ({"down": None, "tilt": 20}, "down", 20),
        ({"hfov": None, "FOV": 100, "resolution": "1600x1200"}, "hfov", 80),
        ({"hfov": None, "vfov": None, "Type": "X1"}, "hfov", 80),
        ({"Location": "Indoor", "Floor": -1}, "height", 4),
    ],
    ids=str,
)
def test_the_flag_that_a_message_gives_works(tmp_path, monkeypatch, capsys, cells, field, value):
    monkeypatch.chdir(tmp_path)
    yard(grid=6).save("yard.geojson")
    (tmp_path / "list.csv").write_bytes(table(WHOLE | cells))
    command = ["evaluate", "yard.geojson", "list.csv", "-o", "plan.json"]
    main(command)
    flags = re.search(r"""(--column ("[^"]*"|'[^']*')+ ?)+""", capsys.readouterr().err)[0]
    assert main([*command, *shlex.split(flags)]) == 0
    assert flags.strip() not in capsys.readouterr().err
    (camera,) = camplace.load_plan("plan.json").cameras
    assert getattr(camera, field) == pytest.approx(value)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"down": None, "Down tilt": -60}, "'Down tilt' = '-60' looks above .* drop the sign"),
        ({"down": 170}, "down = '170' looks backwards"),
        ({"down": None, "Tilt angle": 120}, "'Tilt angle' = '120' is out of range"),
        ({"vfov": 400}, "vfov = '400' is out of range"),
        ({"height": None, "Height (ft)": -10}, r"'Height \(ft\)' = '-10' is out of range"),
        ({"x": 9000}, r"x = '9000', y = '5' \(line 2\)"),
        ({"bearing": None, "Azimuth": "1e999"}, "'Azimuth' = '1e999' is out of range"),
    ],
)
def test_a_lists_range_error_quotes_its_cell(cells, words):
    with pytest.raises(InputError, match=words):
        load_cameras(table(WHOLE | cells), yard())


@pytest.mark.parametrize(
    "cells",
    [
        {"hfov": None, "FOV (H)": "7 rad"},
        {"hfov": None, "FOV (D)": 900, "Resolution": "1080p"},
        {"footprint": "pinhole", "hfov": None, "FOV (H)": 200},
        {"IR distance (ft)": -5},
        {"MSRP": "$0"},
        {"Mounting height": "0 cm"},
        {"Max. resolution": "2000000x1080"},
        {"hfov": None, "vfov": None, "Focal length": -4, "sensor": "4x3"},
        {"hfov": None, "vfov": None, "Sensor size": "4x0", "lens": 4},
    ],
    ids=str,
)
def test_a_range_error_in_the_optics_quotes_its_cell(cells):
    title = next(title for title in cells if title[0].isupper())
    words = re.escape(f"{title!r} = '{cells[title]}'") + ".* is out of range"
    with pytest.raises(InputError, match=words):
        load_catalogue(table(VIEW | cells))
    with pytest.raises(InputError, match=words):
        load_cameras(table(POSE | VIEW | cells), yard())


@pytest.mark.parametrize(("cell", "clear"), [("1.200", "1.2"), ("1,000", "1"), ("1.234", "1.2340")])
def test_an_ambiguous_number_is_told_its_shortest_clear_form(cell, clear):
    with pytest.raises(InputError, match=f"or {clear} if it marks decimals"):
        load_catalogue(table(VIEW | {"price": cell}))
    (kind,) = load_catalogue(table(VIEW | {"price": clear}))
    assert kind.price == float(cell.replace(",", "."))
