"""What a raster says beside its pixels: its place, its paper, and that it holds heights."""

import io
import struct
import zlib

import numpy as np
import pyproj
import pytest
import tifffile
from PIL import Image

from camplace.cli import main
from camplace.errors import InputError
from camplace.readers import load_site, read_site
from camplace.readers.archives import pack

ROW, COLUMN = np.indices((40, 60))
BLOCKS = (ROW > 20) * (1 + (COLUMN > 30))  # 0, 1 and 2
HILL = 40 + 30 * np.sin(ROW / 15) + COLUMN
GRAIN = np.random.default_rng(0).normal(0, 8, ROW.shape)
WORLD = b"1\n0\n0\n-1\n1000000.5\n8399737.5\n"  # at 60° north in Web Mercator


def tiff(cells):
    file = io.BytesIO()
    place = [(33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0, 0, 0, 500, 900, 0))]
    tifffile.imwrite(file, cells, extratags=place)
    return file.getvalue()


def white(kind="PNG", turned=False):
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x112] = 6 if turned else 1
    Image.new("L", (60, 40), 255).save(file, kind, exif=exif)
    return file.getvalue()


def size(site):
    return np.subtract(site.bbox[2:], site.bbox[:2]).tolist()


@pytest.mark.parametrize("kind", ["float32", "int16", "uint16", "uint8"])
@pytest.mark.parametrize("cells", [9 * BLOCKS, 12 * (BLOCKS > 0), HILL, HILL + 9 * BLOCKS])
def test_heights_are_refused_by_name(cells, kind):
    with pytest.raises(InputError, match="elevation raster"):
        read_site({"a.tif": tiff(cells.astype(kind))})


@pytest.mark.parametrize(
    ("cells", "taken_for"),
    [
        *((BLOCKS.astype(kind), "mask|plan") for kind in ("float64", "int32", "uint8")),
        *(((BLOCKS > 0) * np.array(top), "mask|plan") for top in (1.0, 255.0, np.uint16(4095))),
        (np.array([0, 128, 200], "uint8")[BLOCKS], "mask|plan"),
        ((30 + (COLUMN > 30) * (60 + GRAIN)).astype("uint8"), "satellite"),
        ((900 + 400 * (COLUMN > 30) + 9 * GRAIN).astype("uint16"), "satellite"),
    ],
)
def test_masks_and_a_satellite_s_band_are_no_heights(cells, taken_for):
    notes = read_site({"a.tif": tiff(cells)}, ground="extent").notes
    (guess,) = [note.partition("(")[0] for note in notes if note.startswith("Assumed to be")]
    assert any(word in guess for word in taken_for.split("|"))


def test_the_user_may_say_that_values_are_no_heights(tmp_path, capsys):
    (tmp_path / "a.tif").write_bytes(tiff((9 * BLOCKS + (COLUMN > 30) * GRAIN).astype("float32")))
    header = "ncols 3\nnrows 1\nxllcorner 5\nyllcorner 5\ncellsize 2\n"
    (tmp_path / "a.asc").write_text(header + "0 12 12")
    for name, advice in [
        ("a.tif", "--picture-kind mask"),
        ("a.tif", "--picture-kind satellite"),
        ("a.asc", "--ground 12"),
    ]:
        assert main(["site", str(tmp_path / name)]) == 2
        assert advice in " ".join(capsys.readouterr().err.split())
        assert main(["site", str(tmp_path / name), *advice.split(), "--ground", "rest"]) == 0
        assert "looks like an elevation raster" in capsys.readouterr().out


def test_real_elevations_are_refused(shared):
    for name in ("bilbao-buildings", "bilbao-ground", "bilbao-trees", "gothenburg-surface"):
        with pytest.raises(InputError, match="elevation raster"):
            load_site(shared / f"terrain/{name}.tif")


@pytest.mark.parametrize("has_world_file", [True, False])
def test_an_aux_xml_puts_a_picture_on_the_map(tmp_path, has_world_file):
    place = "" if has_world_file else "<GeoTransform> 1e6, 1, 0, 8399738, 0, -1</GeoTransform>"
    aux = f"<PAMDataset><SRS>{pyproj.CRS(3857).to_wkt()}</SRS>{place}</PAMDataset>"
    files = {"a.png": white(), "a.png.aux.xml": aux.encode()}
    files |= {"a.wld": WORLD} if has_world_file else {}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    for site in (
        load_site(tmp_path / "a.png"),
        read_site(files),
        read_site({"z.zip": pack(files)}),
    ):
        assert size(site) == pytest.approx([30, 20], abs=0.1)
    with pytest.raises(InputError, match=r"a\.png\.aux\.xml: not valid XML"):
        read_site(files | {"a.png.aux.xml": b"<PAM"})


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_exif_turns_only_a_picture_that_has_no_place(kind):
    picture = {"a.jpg": white(kind, turned=True)}
    assert size(read_site(picture, scale=1)) == [40, 60]
    assert size(read_site(picture | {"a.wld": WORLD})) == [60, 40]


@pytest.mark.parametrize("yaw", ["-nan", ".NaN", "-nan(ind)"])
def test_a_ros_map_without_a_yaw_is_not_turned(yaw):
    yaml = f"image: a.png\nresolution: 0.5\norigin: [-1, -2, {yaw}]".encode()
    site = read_site({"a.yaml": yaml, "a.png": white(turned=True)})
    assert site.bbox == (-1, -2, 29, 18)
    assert "yaw" in " ".join(site.notes)


def pdf(unit):
    """Two pages in a compressed stream of objects, of which the second has a UserUnit."""
    page = b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 72 72]/Contents 6 0 R%b>>"
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", b"<</Type/Pages/Kids[3 0 R 4 0 R]/Count 2>>"]
    objects += [page % b"", page % (b"/UserUnit " + unit), b"2.5"]
    index = b"".join(b"%d %d " % (n + 1, 100 * n) for n in range(5))
    packed = zlib.compress(index + b"".join(each.ljust(100) for each in objects))
    content, table = b"%PDF-1.6\n", bytes(4)
    table += b"".join(struct.pack(">BHB", 2, 7, n) for n in range(5))
    for number, keys, data in [
        (6, b"", b"9 9 50 50 re S"),
        (7, b"/Type/ObjStm/N 5/First %d/Filter/FlateDecode" % len(index), packed),
        (8, b"/Type/XRef/Size 9/W[1 2 1]/Root 1 0 R", None),
    ]:
        start = len(content)
        table += struct.pack(">BHB", 1, start, 0)
        data = data or table
        content += b"%d 0 obj\n<<%b/Length %d>>\nstream\n" % (number, keys, len(data))
        content += data + b"\nendstream\nendobj\n"
    return content + b"startxref\n%d\n%%%%EOF" % start


@pytest.mark.parametrize("unit", [b"2.5", b"5 0 R"])
def test_a_page_has_its_own_user_unit(unit):
    for page, side in ((1, 2.54), (2, 6.35)):
        site = read_site({"a.pdf": pdf(unit)}, scale="1:100", page=page, picture_kind="literal")
        assert size(site) == pytest.approx([side, side])
        assert ("UserUnit" in " ".join(site.notes)) == (page == 2)
