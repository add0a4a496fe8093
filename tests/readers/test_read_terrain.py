"""Elevation rasters, from files that each test writes, against planes worked out by hand."""

import json
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from map_features import feature, metres
from rasterio import Affine

import camplace
from camplace import InputError, load_site
from camplace.cli import main
from camplace.messages import as_flag, is_warning
from camplace.projection import convert
from camplace.readers import read_site
from camplace.readers.terrain import window

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

UTM, EAST, NORTH = "EPSG:25830", 700_000, 4_800_000
FOOT = 1200 / 3937
BOX = (20, 20, 80, 60)
YARD = metres(feature(BOX, role="ground"))
SPOTS = np.array([(21.3, 22.1), (50, 40), (79, 58.5), (33.3, 47.7)])
PIXELS = Affine(2, 0, 0, 0, -2, 100)  # with 50 × 50 of them, the square from 0 to 100
ON_MAP = Affine(2, 0, EAST, 0, -2, NORTH + 100)
LENS = ["--footprint", "pinhole", "--vfov", "50", "--target-height", "1.6", "--method", "greedy"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("yard.geojson").write_text(json.dumps(YARD))


def plane(x, y):
    return 10 + 0.1 * x + 0.05 * y


def centres(transform=PIXELS, shape=(50, 50)):
    row, column = np.indices(shape) + 0.5
    return np.tensordot(np.reshape(transform[:6], (2, 3)), [column, row, 0 * row + 1], 1)


SLOPE = plane(*centres())


def write(name, values=SLOPE, transform=PIXELS, crs=None, dtype="float32", band=(), **more):
    bands = np.array(values, ndmin=3)
    more.setdefault("driver", "AAIGrid" if name.endswith(".asc") else "GTiff")
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.open(
        name, "w", **shape, transform=transform, crs=crs, dtype=dtype, **more
    ) as out:
        out.write(bands.astype(dtype))
        for key, value in dict(band).items():
            setattr(out, key, [value])
    return name


def changed(values, where, value):
    values = np.array(np.broadcast_to(values, (50, 50)), float)
    values[where] = value
    return values


def mapped_yard():
    box = tuple(np.add(BOX, (EAST, NORTH) * 2).tolist())
    return {"type": "FeatureCollection", "crs": UTM, "features": [feature(box, role="ground")]}


def check_plane(site, within=0.002):
    spots = convert(SPOTS + np.array((EAST, NORTH)), UTM, site.crs) if site.crs else SPOTS
    assert site.elevation(spots) == pytest.approx(plane(*SPOTS.T), abs=within)


def says(site, words):
    return any(words in note for note in site.notes)


def uploads(*patterns):
    return {path.name: path.read_bytes() for each in patterns for path in Path().glob(each)}


@pytest.mark.parametrize("name", ["a.tif", "a.asc"])
@pytest.mark.parametrize("way", ["disk", "upload", "zip", "uploaded zip"])
def test_a_raster_on_the_map_lies_under_the_site(name, way):
    write(name, transform=ON_MAP, crs=UTM)
    Path("yard.geojson").write_text(json.dumps(mapped_yard()))
    if "zip" in way:
        with zipfile.ZipFile(name := "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in Path().glob("a.*"):
                archive.write(path, f"tiles/{path}")
                path.unlink()
    if "upload" in way:
        site = read_site(uploads("*"), terrain=name)
    else:
        site = load_site("yard.geojson", terrain=Path(name))
    check_plane(site)
    assert site.terrain.ground.values == pytest.approx(SLOPE)
    # The outermost pixels' centres are at 13.15 and 20.85 m.
    assert re.search(r"13\.[12] to 20\.[89] m on the site, in pixels of 2 m", site.notes[-1])


@pytest.mark.parametrize(
    "transform",
    [
        Affine(2, 0, 0, 0, -3, 120),
        Affine(2, 0, 0, 0, 2, 0),
        Affine(1.6, 1.2, -20, 1.2, -1.6, 50),
    ],
)
def test_pixels_may_be_oblong_or_turned(transform):
    site = load_site(YARD, terrain=write("a.tif", plane(*centres(transform)), transform))
    check_plane(site)
    assert says(site, "a.tif states no coordinate system, so it is in the site's metres")


def test_a_raster_in_degrees():
    to_utm = pyproj.Transformer.from_crs(4258, UTM, always_xy=True).transform
    west, north = to_utm(EAST - 20, NORTH + 120, direction="INVERSE")
    transform = Affine(4e-5, 0, west, 0, -3e-5, north)
    x, y = to_utm(*centres(transform))
    write("a.tif", plane(x - EAST, y - NORTH), transform, "EPSG:4258")
    check_plane(load_site(mapped_yard(), terrain="a.tif"))
    with pytest.raises(InputError, match=r"a\.tif lies on the map.*plain metres"):
        load_site(YARD, terrain="a.tif")


def test_a_wide_raster_that_no_affine_map_fits_is_resampled():
    transform = Affine(0.002, 0, 10, 0, -0.001, 70.3)
    write("a.tif", 1000 * (centres(transform, (300, 500))[1] - 70), transform, "EPSG:4326")
    site = load_site(terrain="a.tif")
    spots = convert(np.array([(10.5, 70.15), (10.05, 70.02)]), "EPSG:4326", site.crs)
    assert site.elevation(spots) == pytest.approx([150, 20], abs=0.01)
    assert says(site, "Resampled")


def test_whole_numbers_with_a_scale_and_an_offset():
    band = {"scales": 0.01, "offsets": 10}
    write("a.tif", np.rint((SLOPE - 10) * 100), dtype="int16", band=band)
    check_plane(load_site(YARD, terrain="a.tif"))


def test_the_files_beside_a_plain_tiff_place_and_scale_it():
    write("a.tif", changed(SLOPE * 10, (30, 30), 7), None)
    with pytest.raises(InputError, match=r"a\.tif: it does not say where it lies"):
        load_site(YARD, terrain="a.tif")
    Path("a.tfw").write_text(f"2\n0\n0\n-2\n{EAST + 1}\n{NORTH + 99}\n")
    Path("a.prj").write_text(pyproj.CRS(UTM).to_wkt("WKT1_ESRI"))
    facts = "<NoDataValue>7.0E+00</NoDataValue><Scale>0.1</Scale>"
    Path("a.tif.aux.xml").write_text(
        f'<PAMDataset><PAMRasterBand band="1">{facts}</PAMRasterBand></PAMDataset>'
    )
    site = load_site(mapped_yard(), terrain="a.tif")
    check_plane(site)
    assert says(site, "1 on the site")


def test_a_side_without_a_system_takes_the_other_sides():
    site = load_site(mapped_yard(), terrain=write("a.asc", transform=ON_MAP))
    check_plane(site)
    assert says(site, "the coordinates of the site's file")
    plain = mapped_yard() | {"units": "m"}
    site = load_site(plain, terrain=write("a.tif", transform=ON_MAP, crs=UTM))
    assert site.elevation([(EAST + 50, NORTH + 40)]) == pytest.approx([17])
    with pytest.raises(InputError, match=r"plain metres.*--crs"):
        load_site(YARD, terrain="a.tif")


@pytest.mark.parametrize(
    ("name", "crs", "band", "unit", "metres"),
    [
        ("a.tif", "EPSG:2263+6360", {}, None, 100 * FOOT),
        ("a.asc", "EPSG:2263+6360", {}, None, 100 * FOOT),
        ("a.tif", "EPSG:2263+5703", {}, "ft", 100),
        ("a.tif", "EPSG:2263", {"units": "ft"}, None, 30.48),
        ("a.tif", "EPSG:2263", {}, "ft", 30.48),
        ("a.tif", "EPSG:2263", {}, None, 100),
    ],
)
def test_the_unit_is_the_files_or_the_users_or_doubted(name, crs, band, unit, metres):
    write(name, np.full((50, 50), 100), Affine(10, 0, 1e6, 0, -10, 2e5), crs, band=band)
    site = load_site(terrain=name, elevation_unit=unit)
    assert site.elevation([(70, 70)]) == pytest.approx([metres], abs=1e-3)
    assert site.target.area == pytest.approx((500 * FOOT) ** 2, rel=1e-3)
    advice = [as_flag(note.mentions[0]) for note in site.notes if is_warning(note)]
    assert advice == ["give --elevation-unit ft"] * (metres == 100 and not unit)


def test_the_old_form_of_a_prj():
    write("a.asc", SLOPE / 0.3048, ON_MAP)
    Path("a.prj").write_text("Projection UTM\nZone 30\nDatum WGS84\nZunits FEET\nUnits METERS\n")
    for site in load_site(terrain="a.asc"), read_site(uploads("a.*"), terrain="a.asc"):
        assert site.crs
        check_plane(site)


def test_tiles_join_without_a_seam():
    write("w.tif", SLOPE[:, :25])
    write("e.asc", SLOPE[:, 25:], Affine(2, 0, 50, 0, -2, 100))
    write("far.tif", transform=Affine(2, 0, 5000, 0, -2, 100))
    site = load_site(YARD, terrain=["e.asc", "far.tif", "w.tif"])
    assert site.terrain == load_site(YARD, terrain=write("a.tif")).terrain
    assert says(site, "off the site: far.tif")
    assert load_site(terrain=["w.tif", "e.asc"]).target.equals(shapely.box(0, 0, 100, 100))

    coarse = Affine(5, 0, 41, 0, -5, 100)
    site = load_site(YARD, terrain=[write("c.tif", plane(*centres(coarse)), coarse), "w.tif"])
    check_plane(site)
    assert says(site, "Resampled")
    both = load_site(YARD, terrain=["a.tif", write("b.tif", SLOPE + 5)])
    assert says(both, "Warning: b.tif overlaps")


def test_only_a_window_of_a_huge_file_is_read():
    shape = {"width": 200_000, "height": 200_000, "count": 1, "dtype": "float32", "nodata": -1}
    layout = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "sparse_ok": True}
    with rasterio.open("a.tif", "w", transform=PIXELS, bigtiff="yes", **shape, **layout) as out:
        out.write(SLOPE.astype("float32"), 1, window=((0, 50), (0, 50)))
    with open("a.tif", "ab") as stream:
        stream.truncate(300_000_000)
    site = load_site(YARD, terrain="a.tif")
    check_plane(site)
    assert site.terrain.ground.values.size < 100**2
    with pytest.raises(InputError, match="over 100 km across"):
        load_site(terrain="a.tif")
    with pytest.raises(InputError, match="of its pixels, which is the limit"):
        load_site(terrain="a.tif", extent="0,-90000,90000,0")
    check_plane(load_site(terrain="a.tif", extent=BOX))


def test_too_many_pixels_are_thinned(monkeypatch):
    monkeypatch.setattr(window, "MAX_PIXELS", 700)
    site = load_site(terrain=write("a.tif"))
    check_plane(site, within=0.16)
    assert says(site, "2 times as wide")


@pytest.mark.parametrize(
    ("value", "declared"),
    [(-1, -1), (np.nan, None), (-9999, None), (-32768, None), (-3.4e38, None)],
)
def test_small_holes_are_filled(value, declared):
    write("a.tif", changed(SLOPE, np.s_[29:32, 24:27], value), nodata=declared)
    site = load_site(YARD, terrain="a.tif")
    check_plane(site, within=0.1)
    assert says(site, "filled from those round them: 9 on the site")


def test_columns_come_from_a_surface_and_from_heights():
    house, tree = np.s_[25:30, 15:20], np.s_[25:27, 30:32]
    surface = changed(SLOPE + changed(0, house, 6), np.s_[33:36, 33:36], np.nan)
    write("s.tif", surface), write("t.tif", changed(-9999, tree, 4))
    site = load_site(YARD, terrain=write("a.tif"), surface="s.tif", above_ground="t.tif")
    assert site.solid.equals(shapely.box(30, 40, 40, 50) | shapely.box(60, 46, 64, 50))
    assert says(site, "take 5% of the site")
    write("half.tif", np.zeros((50, 25)))
    assert says(load_site(YARD, above_ground=["t.tif", "half.tif"]), "half.tif covers only a part")


def test_columns_that_take_the_site_are_named():
    site = load_site(YARD, above_ground=write("t.tif", changed(0, np.s_[15:45, 5:45], 9)))
    assert says(site, "chiefly: the columns of its rasters")


SHADE = np.random.default_rng(0).integers(120, 240, (50, 50))


@pytest.mark.parametrize(
    ("option", "raster", "words"),
    [
        ("terrain", {"values": SLOPE[:, :25]}, "it misses 48% of the site"),
        ("terrain", {"transform": ON_MAP}, "it misses 100% .* x runs from 700000"),
        ("above_ground", {"values": np.zeros((50, 25))}, "it misses 48%"),
        ("terrain", {"values": changed(SLOPE, np.s_[25:32, 20:27], np.nan)}, "no data within 8 m"),
        ("terrain", {"values": changed(SLOPE, np.s_[::4], np.nan)}, "no data for 25%"),
        ("terrain", {"values": SLOPE * np.nan}, "no data for 100%"),
        ("terrain", {"values": [SHADE] * 3, "dtype": "uint8"}, "colour picture"),
        ("terrain", {"values": [SLOPE] * 2}, "one band"),
        ("terrain", {"values": SHADE, "dtype": "uint8"}, "hillshade"),
        ("terrain", {"values": SHADE, "driver": "AAIGrid", "dtype": "int16"}, "hillshade"),
        ("terrain", {"values": SHADE, "driver": "PNG", "dtype": "uint8"}, "this is a picture"),
        ("terrain", {"values": SLOPE * 1000}, "as no ground does"),
        ("surface", {"values": SLOPE - 3}, "below the ground on 100%"),
        ("above_ground", {"values": SLOPE + 3}, "look like elevations"),
    ],
)
def test_a_raster_that_cannot_be_meant_is_refused_by_name(option, raster, words):
    with pytest.raises(InputError, match=rf"^bad\.tif: .*{words}"):
        load_site(YARD, **{"terrain": write("a.tif"), option: write("bad.tif", **raster)})


def test_damaged_files_and_files_that_name_others_are_refused():
    tiff, grid = (Path(write(name)).read_bytes() for name in ("a.tif", "a.asc"))
    for content, words in [
        (tiff[:3000], "damaged"),
        (grid[:3000], "do not match"),
        (grid + b" void", "only numbers"),
        (b"<VRTDataset><SourceFilename>a.tif</SourceFilename></VRTDataset>", "must be a GeoTIFF"),
    ]:
        Path("b.tif").write_bytes(content)
        with pytest.raises(InputError, match=rf"^b\.tif: .*{words}"):
            load_site(YARD, terrain="b.tif")
    with pytest.raises(InputError, match=r"--terrain a\.tif is not among the files"):
        read_site(uploads("yard.geojson"), terrain="a.tif")
    with pytest.raises(InputError, match="cannot be both"):
        load_site(YARD, terrain="a.tif", surface="a.tif")


@pytest.mark.parametrize(
    ("line", "advice", "mended"),
    [
        ("a.tif", "--terrain, --surface or --above-ground", "a.tif --terrain a.tif"),
        ("--surface a.tif", "--terrain", "--surface a.tif --terrain b.tif"),
        ("--surface trees.tif", "--above-ground", "--above-ground trees.tif"),
        ("--terrain a.tif --above-ground b.tif", "--surface", "--terrain a.tif --surface b.tif"),
        ("yard.geojson --terrain half.tif", "--extent", "+ --extent 20,20,50,60"),
        ("--terrain holed.tif", "--extent", "+ --extent 0,0,100,40"),
        ("--terrain bytes.tif", "--elevation-unit m", "+ --elevation-unit m"),
        ("--terrain cm.tif", "--elevation-unit cm", "+ --elevation-unit cm"),
        ("--terrain a.tif --scale 0.3", "--crs ft", "--terrain a.tif --crs ft"),
        ("--terrain degrees.asc", "--crs lonlat", "+ --crs lonlat"),
    ],
)
def test_typing_the_advice_mends_it(line, advice, mended, capsys):
    write("a.tif"), write("b.tif"), write("trees.tif", changed(0, np.s_[:5], 9))
    write("half.tif", SLOPE[:, :25]), write("holed.tif", changed(SLOPE, np.s_[:20], np.nan))
    write("bytes.tif", SLOPE + 150, dtype="uint8"), write("cm.tif", SLOPE * 1000)
    write("degrees.asc", transform=Affine(1e-4, 0, 127, 0, -1e-4, 37))
    assert main(["site", *shlex.split(line)]) == 2
    assert advice in " ".join(capsys.readouterr().err.split())
    assert main(["site", *shlex.split(mended.replace("+", line))]) == 0
    assert "in pixels of" in capsys.readouterr().out


def test_a_raster_alone_is_watched_to_its_true_outline():
    site = read_site(uploads(write("a.tif", transform=ON_MAP, crs=UTM)), terrain="a.tif")
    assert site.target.area == pytest.approx(100**2, rel=1e-3)
    assert shapely.box(*site.bbox).area > 1.05 * 100**2  # UTM's north is 1.7° off here
    check_plane(site)


def test_a_saved_terrain_loads_back_and_moves_with_its_site():
    site = load_site(mapped_yard(), terrain=write("a.tif", transform=ON_MAP, crs=UTM))
    site.save("site.geojson")
    assert load_site("site.geojson") == site
    assert json.loads(Path("site.geojson").read_text())["units"] != "m"  # for older releases
    camplace.evaluate(site, [], grid=5).save("plan.json")
    assert load_site("plan.json") == site
    assert load_site("site.geojson", extent="5,5,30,30").terrain == site.terrain

    more = mapped_yard() | {
        "features": [feature((EAST, NORTH, EAST + 9, NORTH + 9), role="ground")]
    }
    joined = load_site([more, "site.geojson"])
    assert joined.crs != site.crs
    check_plane(joined)
    more["features"] = [feature((EAST - 90, NORTH, EAST, NORTH + 9), role="ground")]
    with pytest.raises(InputError, match=r"saved in site\.geojson: it misses"):
        load_site([more, "site.geojson"])

    assert load_site(terrain=write("b.tif"), crs="ft").elevation(
        [(15.24, 12.192)]
    ) == pytest.approx([17])
    shrunk = load_site(load_site(YARD, terrain=write("b.tif")), crs="ft")
    assert shrunk.elevation(SPOTS * 0.3048) == pytest.approx(plane(*SPOTS.T))


def test_new_rasters_replace_a_saved_terrain():
    site = load_site(YARD, terrain=write("a.tif"))
    wooded = load_site(site, above_ground=write("t.tif", changed(0, np.s_[:25], 9)))
    assert (wooded.terrain.ground, wooded.target.area) == (site.terrain.ground, 1800)
    raised = load_site(wooded, terrain=write("b.tif", SLOPE + 5))
    assert (raised.elevation([(50, 40)])[0], raised.target.area) == pytest.approx((22, 2400))
    assert says(raised, "was replaced")


def test_every_command_takes_a_raster_as_its_site(capsys):
    flags = ["--terrain", write("a.tif"), "--grid", "10"]
    assert main(["solve", *flags, *LENS, "--out", "plan.json"]) == 0
    assert main(["evaluate", *flags, "plan.json", "--out", "again.json"]) == 0
    plan, again = map(camplace.load_plan, ("plan.json", "again.json"))
    assert (again.site, again.coverage) == (plan.site, plan.coverage)
    more = ["--seeds", "1", "--store", "runs", "--out", "runs.csv"]
    assert main(["compare", "greedy", *flags, *LENS[:-2], *more]) == 0
    assert main(["site", "plan.json"]) == 0
    assert "terrain: 10.2 to 24.9 m" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("outline", "rasters", "cell"),
    [
        ("bilbao-bank", {"terrain": "bilbao-ground", "above-ground": "bilbao-buildings"}, 20),
        ("gothenburg-block", {"terrain": "gothenburg-ground", "surface": "gothenburg-surface"}, 8),
    ],
)
def test_the_independent_checker_confirms_plans_on_real_ground(shared, outline, rasters, cell):
    folder = shared / "terrain"
    flags = [f"--{option}={folder / name}.tif" for option, name in rasters.items()]
    goal = ["--cell", str(cell), "--cameras", "15", "--out", "plan.json"]
    assert main(["solve", f"{folder / outline}.geojson", *flags, *LENS, *goal]) == 0
    command = [sys.executable, shared / "check_terrain.py", "plan.json", *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(done.stdout)["coverage"] > 0.1
