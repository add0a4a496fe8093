"""Pictures, ROS maps and text grids in, and the `site` command."""

import io
import math

import numpy as np
import pyproj
import pytest
import shapely
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageDraw
from scipy import ndimage

from camplace import projection
from camplace.cli import main
from camplace.errors import InputError
from camplace.readers import load_site, preview, read_site
from camplace.readers.rasters import outlines

masks = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=14), fill=st.nothing())


def saved(picture, kind="PNG", **options):
    file = io.BytesIO()
    picture = Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture
    picture.save(file, kind, **options)
    return file.getvalue()


def centres_in(shape, mask):
    row, column = np.indices(mask.shape)
    return shapely.intersects_xy(shape, column + 0.5, row + 0.5)


def overlap(one, other):
    return (one & other).area / (one | other).area


def water(site):
    return shapely.union_all([f.geometry for f in site.having("backdrop") if f.name == "water"])


@given(masks)
@settings(deadline=None)
def test_exact_outlines_hold_just_their_pixels(mask):
    shape = outlines.exact(mask)
    assert shape.is_valid
    assert shape.area == mask.sum()
    assert (centres_in(shape, mask) == mask).all()
    assert (centres_in(outlines.sealed(mask), mask) == mask).all()


@given(masks)
@settings(max_examples=200, deadline=None)
def test_walls_that_touch_at_a_corner_stay_one_wall(mask):
    mask = np.pad(mask, 2)
    walls = ndimage.label(mask, np.ones((3, 3)))[1]
    assert len(outlines.sealed(mask).geoms) == walls
    joined = outlines.joined(mask)
    smooth = outlines.smooth(joined)
    assert len(smooth.geoms) == ndimage.label(joined)[1] <= walls
    rooms = ndimage.label(~joined)[1] - 1
    assert shapely.get_num_interior_rings(shapely.get_parts(smooth)).sum() == rooms


def test_a_thin_slanting_wall_has_few_vertices_and_no_leak():
    picture = Image.new("L", (400, 300), 255)
    ImageDraw.Draw(picture).line([(0, 20), (399, 280)], fill=0)
    site = read_site({"plan.png": saved(picture)}, scale=0.1)
    assert shapely.get_num_coordinates(site.solid) < 20
    assert len(site.target.geoms) == 2
    assert site.target.geoms[0].distance(site.target.geoms[1]) > 0.02


NORTH_WEST = np.zeros((40, 60), bool)
NORTH_WEST[:10, :20] = True


def in_palette():
    picture = Image.fromarray((~NORTH_WEST).astype(np.uint8), "P")
    picture.putpalette([255, 255, 255, 0, 0, 0])
    return saved(picture)


def turned_by_exif():
    exif = Image.Exif()
    exif[0x0112] = 3
    return saved(NORTH_WEST[::-1, ::-1].astype(np.uint8) * 255, exif=exif)


@pytest.mark.parametrize(
    "content",
    [
        saved(NORTH_WEST),
        saved(NORTH_WEST.astype(np.uint8)),
        saved(NORTH_WEST.astype(np.uint16) * 65535),
        saved(NORTH_WEST.astype(np.uint16) * 1000, "TIFF"),
        saved(NORTH_WEST.astype(np.uint8) * 255, "TIFF", compression="tiff_lzw"),
        saved(NORTH_WEST.astype(np.float32), "TIFF"),
        saved(NORTH_WEST.astype(np.uint8) * 255, "PPM"),
        saved(NORTH_WEST.astype(np.uint8) * 255, "BMP"),
        saved(NORTH_WEST.astype(np.uint8) * 255, "JPEG", quality=90),
        saved(np.dstack([np.full((40, 60, 3), 255), NORTH_WEST * 255]).astype(np.uint8)),
        in_palette(),
        turned_by_exif(),
    ],
    ids=lambda content: f"{content[1:4].hex()}-{len(content)}",
)
def test_every_kind_of_picture_keeps_north_up(content):
    site = read_site({"mask": content}, scale=2)
    assert site.bbox == (0, 0, 120, 80)
    assert site.target.equals(shapely.box(0, 60, 40, 80))


def painting():
    picture = Image.new("RGB", (1200, 900), "white")
    draw = ImageDraw.Draw(picture)
    draw.rectangle([0, 0, 1199, 299], fill=(60, 120, 230))
    draw.rectangle([0, 300, 599, 899], fill=(40, 160, 60))
    draw.rectangle([600, 600, 899, 899], fill=(220, 30, 30))
    draw.line([(100, 400), (500, 800)], fill="black", width=6)
    return picture.resize((400, 300), Image.Resampling.LANCZOS)


@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_paints_have_their_roles_despite_smoothed_edges(kind):
    site = read_site({"mask": saved(painting(), kind, quality=90)}, scale=1)
    ground, target = shapely.box(0, 0, 200, 200), shapely.box(200, 0, 300, 100)
    assert overlap(site.mount, ground) > 0.96
    assert overlap(site.target, ground | target) > 0.96
    assert overlap(water(site), shapely.box(0, 200, 400, 300)) > 0.97
    assert site.solid.intersects(shapely.LineString([(90, 90), (110, 110)]))
    assert site.solid.within(shapely.LineString([(33, 167), (167, 33)]).buffer(4))


def test_colours_can_be_given_other_roles():
    files = {"mask.png": saved(painting())}
    site = read_site(files, scale=1, obstacle="#e02020", ground="white", ignore=["green", "black"])
    assert overlap(site.solid, shapely.box(200, 0, 300, 100)) > 0.96
    assert site.target.area == pytest.approx(30_000, rel=0.04)
    purple = {"mask.png": saved(Image.new("RGB", (9, 9), "purple"))}
    with pytest.raises(InputError, match="no meaning is known for purple"):
        read_site(purple, scale=1)
    with pytest.raises(InputError, match="--scale"):
        read_site(purple)


def test_a_floor_plan_is_its_rooms_without_its_margin():
    picture = Image.new("LA", (500, 400), (0, 0))
    ImageDraw.Draw(picture).rectangle([50, 50, 449, 349], outline=(0, 255), width=4)
    on_paper = Image.alpha_composite(
        Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")
    )
    for each in (picture, on_paper):
        site = read_site({"plan.png": saved(each)}, scale="5 cm")
        assert overlap(site.target, shapely.box(2.7, 2.7, 22.3, 17.3)) > 0.999
        assert site.solid.area == pytest.approx(20 * 15 - 19.6 * 14.6)


def test_black_may_be_water_or_be_named_by_its_value():
    files = {"mask.png": saved(~NORTH_WEST)}
    corner = shapely.box(0, 30, 20, 40)
    assert water(read_site(files, scale=1, water="black")).equals(corner)
    assert read_site(files, scale=1, ground="0").target.equals(corner)


def coast():
    """Rough brown land with a smooth dark-green sea in its eastern 80 columns."""
    noise = np.random.default_rng(0).normal(size=(240, 240, 1))
    pixels = np.array([130, 115, 90]) + 35 * noise
    pixels[:, 160:] = np.array([30, 70, 80]) + 2 * noise[:, 160:]
    return pixels.clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize("options", [{}, {"water_at": (200, 30)}])
def test_a_satellite_picture_gives_the_land_along_its_water(options):
    site = read_site({"coast.jpg": saved(coast(), "JPEG")}, scale=5, **options)
    assert overlap(water(site), shapely.box(800, 0, 1200, 1200)) > 0.95
    assert site.target.area == pytest.approx(100 * 1200, rel=0.04)


def test_a_geotiff_and_a_world_file_put_a_picture_on_the_map():
    file = io.BytesIO()
    keys = (1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32652)
    tags = [(33550, "d", 3, (2, 2, 0)), (33922, "d", 6, (0, 0, 0, 320000, 4150000, 0))]
    tifffile.imwrite(file, NORTH_WEST.astype(np.uint8), extratags=[*tags, (34735, "H", 12, keys)])
    world = {"a.png": saved(NORTH_WEST), "a.pgw": b"2\n0\n0\n-2\n320001\n4149999\n"}
    for site in (read_site({"a.tif": file.getvalue()}), read_site(world, crs="EPSG:32652")):
        assert pyproj.CRS(site.source_crs).to_epsg() == 32652
        bounds = projection.to_source(site, site.target).bounds
        assert bounds == pytest.approx((320000, 4149980, 320040, 4150000), abs=1e-3)


def ros_map(yaw=0.0, negate=0, image="map.pgm"):
    pixels = np.full((20, 30), 205, np.uint8)
    pixels[2:10, 5:25], pixels[2:10, 15] = 254, 0
    description = f"image: {image}\nresolution: 5e-1\norigin: [-3, 4, {yaw}]\nnegate: {negate}\n"
    return {
        "map.yaml": description.encode(),
        "map.pgm": saved(255 - pixels if negate else pixels, "PPM"),
    }


@pytest.mark.parametrize(("yaw", "negate"), [(0, 0), (0, 1), (math.pi / 2, 0)])
def test_a_ros_map_is_placed_by_its_origin(yaw, negate):
    free = shapely.box(-0.5, 9, 9.5, 13) - shapely.box(4.5, 9, 5, 13)
    expected = shapely.affinity.rotate(free, yaw, origin=(-3, 4), use_radians=True)
    site = read_site(ros_map(yaw, negate))
    assert overlap(site.target, expected) == pytest.approx(1)
    assert site.solid.area == pytest.approx(150 - free.area)
    assert read_site(ros_map(yaw, negate), ignore="unknown").solid.area == pytest.approx(2)


def test_only_a_ros_map_on_disk_may_open_its_picture(tmp_path):
    files = ros_map(image=tmp_path / "map.pgm")
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert load_site(tmp_path / "map.yaml") == load_site(tmp_path / "map.pgm") == read_site(files)
    with pytest.raises(InputError, match=r"its picture 'map\.pgm' is missing"):
        read_site({"map.yaml": files["map.yaml"]})


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.yaml": b"image: a.pgm"}, "must give its resolution"),
        ({"a.yaml": b"image: [a"}, "not valid YAML"),
        ({"a.yaml": b"a: &a [1]\nb: *a"}, "aliases"),
        ({"a.yaml": b"a: " + b"[" * 500}, "nesting"),
        ({"a.pgm": b"P5 9000 9000 255 "}, "too many pixels"),
        ({"a.pgm": b"P5 90000 90000 255 "}, "too many pixels"),
        ({"a.png": saved(coast())[:500]}, "damaged"),
        ({"a.png": saved((np.indices((500, 500)) % 3).any(axis=0))}, "speckled"),
        ({"a.png": b"hello"}, "damaged"),
        ({"a.csv": b"1,1,1\n1,1\n1,1,1"}, "row 2 has 2 cells"),
        ({"a.csv": b"1,2\n1,1"}, "no meaning is known for '2'"),
        ({"a.txt": (b"." * 2001 + b"\n") * 2000}, "too many cells"),
    ],
)
def test_bad_rasters_are_refused_with_the_cause(files, cause):
    with pytest.raises(InputError, match=cause):
        read_site(files, scale=1)


@pytest.mark.parametrize(
    "text",
    [
        "1,1,0,0\n0,1,0,0\n",
        "\ufeffsep=;\r\n1,0;1,0;0;0\r\n\r\n0;1;0;0\r\n;;;\r\n",
        "Harbour plan,,,\n,,,\n1,1,0,0\n0,1,0,0",
        "부두 도면\n1\t1\t0\t0\n0\t1\t0\t0",
        "0,1,2,3\n1,1,0,0\n0,1,0,0",
        "1.000e+00 1.000e+00 0.000e+00 0.000e+00\n0.000e+00 1.000e+00 0.000e+00 0.000e+00",
        ",,1E+00,1,0,0\n,,0,1,0,0",
        "1100\n0100",
        "..~~\n .~~",
        "Ground,ground,water,\n,GROUND,water,water",
        "ncols 4\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\nNODATA_value 9\n1 1 9 0\n0 1 0 0",
    ],
)
def test_a_grid_reads_the_same_however_it_is_written(text):
    site = read_site({"grid.csv": text.encode()}, scale=5)
    assert (site.bbox, site.grid) == ((0, 0, 20, 10), 4)
    assert site.target.equals(shapely.box(0, 5, 10, 10) | shapely.box(5, 0, 10, 5))


@given(masks.filter(np.any), st.sampled_from([",", ";", "\t", " ", ""]))
@settings(deadline=None)
def test_any_grid_keeps_every_cell(mask, delimiter):
    text = "\n".join(delimiter.join(".#"[not cell] for cell in row) for row in mask)
    site = read_site({"grid.txt": text.encode()}, scale=1)
    assert (centres_in(site.target, mask) == mask[::-1]).all()


@given(st.data(), st.sampled_from(["PNG", "TIFF", "PPM", "JPEG", "yaml", "csv"]))
@settings(max_examples=200, deadline=None)
def test_any_damaged_file_gives_a_site_or_a_message(data, kind):
    files = ros_map() if kind == "yaml" else {"a.csv": b"Title\n1;0;#\n1;1;1\n"}
    if kind.isupper():
        files = {"a": saved(NORTH_WEST.astype(np.uint8) * 255, kind)}
    name = next(iter(files))
    content = bytearray(files[name])
    for _ in range(2):
        content[data.draw(st.integers(0, min(len(content), 200) - 1))] = data.draw(
            st.integers(0, 127)
        )
    try:
        site = read_site(files | {name: bytes(content)}, scale=1)
    except InputError as error:
        assert 0 < len(str(error)) < 600
    else:
        assert site.target.is_valid


def test_the_command_saves_the_site_and_its_preview(tmp_path, capsys):
    picture, out, drawn = (str(tmp_path / name) for name in ("a.png", "a.geojson", "b.png"))
    Image.fromarray(coast()).save(picture)
    flags = ["--scale", "5", "--shore", "50 m"]
    assert main(["site", picture, *flags, "--out", out, "--preview", drawn]) == 0
    assert "Assumed to be a satellite picture" in capsys.readouterr().out
    assert load_site(out) == load_site(picture, scale=5, shore=50)
    assert (tmp_path / "b.png").read_bytes() == preview(picture, scale=5, shore=50)
    assert main(["site", picture, *flags, "--preview", picture]) == 2
    assert "is an input" in capsys.readouterr().err


def test_real_willow_keeps_its_free_space(shared):
    free = np.asarray(Image.open(shared / "real/willow-2010-02-18-0.10.pgm")) > 255 * (1 - 0.196)
    site = load_site(shared / "real/willow-2010-02-18-0.10.yaml")
    in_pixels = shapely.transform(site.target, lambda xy: xy * 10)
    inside = centres_in(in_pixels, free)[::-1]
    assert (inside & free).sum() / (inside | free).sum() > 0.95
    assert shapely.get_num_coordinates(site.solid) < 5000


def test_real_olinda_in_colour_agrees_with_its_infrared(shared):
    bands = tifffile.imread(shared / "real/olinda_L7_ETMs.tif").astype(float)
    sea = ndimage.median_filter(bands[..., 1] > 2 * bands[..., 3], 5)
    site = load_site(shared / "real/olinda_rgb.png", scale=28.5)
    found = centres_in(shapely.transform(water(site), lambda xy: xy / 28.5), sea)[::-1]
    assert (found & sea).sum() / (found | sea).sum() > 0.9
    infrared = load_site(shared / "real/olinda_L7_ETMs.tif")
    assert water(infrared).area == pytest.approx(sea.sum() * 28.5**2, rel=0.05)
