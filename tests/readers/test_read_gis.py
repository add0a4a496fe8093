"""Shapefiles, GeoPackages, KML, zips, GeoTIFFs and Esri grids, written here by GDAL or by hand."""

import http.server
import io
import sqlite3
import struct
import subprocess
import sys
import threading
import zipfile
from contextlib import closing

import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from camplace import projection
from camplace.errors import InputError
from camplace.readers import MAX_BYTES, load_site, read_site

# Near the middle of a UTM zone, a metre on the map is 1 / 0.9996 m on the ground.
WEST, SOUTH, ON_GROUND = 500_000, 4_000_000, 1 / 0.9996**2
UTM = "EPSG:32652"


def box(west, south, east, north):
    return shapely.box(WEST + west, SOUTH + south, WEST + east, SOUTH + north)


PLOT, HALLS = [box(0, 0, 100, 60)], [box(10, 10, 30, 20), box(50, 30, 60, 50)]


def write(path, shapes, layer=None, crs=UTM, encoding=None, **columns):
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        [np.array(each, object if isinstance(each[0], str) else None) for each in columns.values()],
        list(columns),
        geometry_type="Polygon",
        crs=crs,
        layer=layer,
        encoding=encoding,
        append=path.exists(),
    )
    return path


def uploads(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def zipped(contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return packed.getvalue()


def heights(site):
    return [each.height for each in site.having("obstacle")]


def test_a_shapefile_reads_alike_from_disk_from_uploads_and_from_a_zip(tmp_path):
    site = load_site(write(tmp_path / "buildings.shp", HALLS, HEIGHT=[7.5, np.nan]))
    assert site.solid.area == pytest.approx(400 * ON_GROUND)
    assert (site.source_crs, heights(site)) == (UTM, [7.5, None])
    files = uploads(tmp_path)
    assert read_site(files | {"buildings.shp.xml": b"<metadata/>"}) == site
    inside = {f"data/{name.upper()}": content for name, content in files.items()}
    inside |= {"__MACOSX/data/._buildings.shp": b"twin", "README.txt": b"Licence"}
    assert read_site({"a.zip": zipped(inside)}).features == site.features


def test_a_flag_may_name_a_shapefile_or_its_zip(tmp_path):
    write(tmp_path / "a.shp", HALLS)
    (tmp_path / "b.zip").write_bytes(zipped(uploads(tmp_path)))
    plot = write(tmp_path / "plot.gpkg", PLOT)
    for name in ("a.shp", "b.zip"):
        site = load_site(plot, obstacle=tmp_path / name)
        assert site.target.area == pytest.approx(5600 * ON_GROUND)


def test_a_shapefile_says_which_of_its_parts_it_misses(tmp_path):
    write(tmp_path / "walls.shp", HALLS, encoding="cp949", 높이=[4, 5], name=["본관", "별관"])
    files = uploads(tmp_path)

    def without(ending, **options):
        return read_site({k: v for k, v in files.items() if not k.endswith(ending)}, **options)

    guessed = without(".cpg")
    assert (guessed.features[0].name, heights(guessed)) == ("본관", [4, 5])
    assert "walls.dbf is missing" in " ".join(without(".dbf").notes)
    assert without(".prj", crs=UTM).features == guessed.features
    for ending, cause in ((".prj", "give its code"), (".shx", r"its \.shx"), (".shp", "missing")):
        with pytest.raises(InputError, match=cause):
            without(ending)
    with pytest.raises(InputError, match="cut short"):
        read_site(files | {"walls.shp": files["walls.shp"][:-20]})


def test_a_geopackages_layers_are_selectors_in_any_system(tmp_path):
    path = write(tmp_path / "a.gpkg", PLOT, "plot")
    write(path, projection.reproject(HALLS, UTM, "EPSG:4326"), "buildings", "EPSG:4326", h=[3, 4])
    site = load_site(path, obstacle_height="h")
    assert (site.target.area, heights(site)) == (pytest.approx(5600 * ON_GROUND), [3, 4])
    roofs = load_site(path, ground="layer=buildings", ignore="plot")
    assert roofs.target.area == pytest.approx(400 * ON_GROUND)


def placemark(west, south, top=0, more=""):
    corners = shapely.box(west, south, west + 0.001, south + 0.001).exterior.coords
    ring = " ".join(f"{x},{y},{top}" for x, y in corners)
    return (
        f"<Placemark>{more}<Polygon><extrude>1</extrude><altitudeMode>relativeToGround"
        f"</altitudeMode><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates>"
        "</LinearRing></outerBoundaryIs></Polygon></Placemark>"
    )


def kml(more="", **folders):
    inside = "".join(f"<Folder><name>{k}</name>{v}</Folder>" for k, v in folders.items())
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://earth.google.com/kml/2.1">'
    return f"{head}<Document>{more}{inside}</Document></kml>".encode()


def test_kml_gives_heights_and_data_and_is_the_same_zipped():
    data = '<ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="weight">3</SimpleData>'
    lawn = placemark(8.002, 47, more=f"<name>Lawn</name>{data}</SchemaData></ExtendedData>")
    content = kml(Halls=placemark(8, 47, 14), Open=lawn)
    site = read_site({"a.kml": content})
    assert heights(site) == [14]
    assert (site.zones[0].name, site.zones[0].weight) == ("Lawn", 3)
    assert read_site({"a.kmz": zipped({"doc.kml": content, "files/pin.png": b"x"})}) == site


def test_of_places_far_apart_one_is_read_and_the_rest_are_said():
    north, south = placemark(8, 47, 9) + placemark(8.002, 47, 11), placemark(20, -30, 5)
    files = {"a.kml": kml(North=north, South=south)}
    assert heights(read_site(files)) == [9, 11]
    assert "layer=South" in " ".join(read_site(files).notes)
    assert heights(read_site(files, obstacle="South")) == [5]
    assert heights(read_site(files, extent="19.999,-30.001,20.002,-29.998")) == [5]
    with pytest.raises(InputError, match=r"2 places far apart.*layer=South"):
        read_site({"a.kml": kml(North=placemark(8, 47, 9), South=south)})


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.kml": kml(A=placemark(8, 47)).replace(b"8.001,", b"8;001,")}, "a position must be"),
        ({"a.kml": kml(A=placemark(8, 47))[:-9]}, "not valid KML"),
        ({"a.kml": b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>'}, "no entities"),
        ({"a.zip": zipped({"a.txt": b"hello"})}, "holds no map"),
        ({"a.zip": zipped({"a.kml": kml()})[:-30]}, "zip is damaged"),
        ({"a.gpkg": b"SQLite format 3\0" + bytes(52) + b"GPKG" + bytes(99)}, "damaged"),
        ({"a.dwg": b"AC1032\0"}, "save it as DXF"),
    ],
)
def test_bad_files_are_refused_with_the_cause(files, cause):
    with pytest.raises(InputError, match=cause):
        read_site(files)


def test_zips_have_a_limit_on_their_unpacked_size():
    half = zipped({"a.kml": bytes(MAX_BYTES // 2 + 1)})
    with pytest.raises(InputError, match="too many bytes once unpacked"):
        read_site({"a.kmz": half, "b.kmz": half})


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    write(folder / "buildings.shp", HALLS, height=[3, 4])
    shapefile = uploads(folder)
    package = {"a.gpkg": write(folder / "a.gpkg", PLOT).read_bytes()}
    return [shapefile, package, {"a.zip": zipped(shapefile)}, {"a.kml": kml(A=placemark(8, 47))}]


@given(st.data())
@settings(max_examples=150)
def test_any_damaged_file_gives_a_site_or_a_message(samples, data):
    files = data.draw(st.sampled_from(samples))
    name = data.draw(st.sampled_from(sorted(files)))
    content = bytearray(files[name])
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    try:
        assert read_site(files | {name: bytes(content)}).target.is_valid
    except InputError as error:
        assert 0 < len(str(error)) < 700


@pytest.fixture
def listener():
    """The address of a server of our own, and the requests that it gets."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_an_upload_opens_no_path_and_no_url(tmp_path, listener):
    url, asked = listener
    secret = write(tmp_path / "secret.gpkg", PLOT)
    for source in (secret, f"/vsicurl/{url}/a.gpkg"):
        vrt = (
            f'<OGRVRTDataSource><OGRVRTLayer name="secret"><SrcDataSource>{source}'
            "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        ).encode()
        for name in ("a.shp", "a.gpkg", "a.kml", "a.dxf", "a.vrt", "a.tif", "a.asc"):
            for files in ({name: vrt, "a.shx": vrt}, {"a.zip": zipped({name: vrt})}):
                with pytest.raises(InputError):
                    read_site(files)
    link = f"<NetworkLink><Link><href>{url}/b.kml</href></Link></NetworkLink>"
    styled = placemark(8, 47, more=f"<styleUrl>{url}/c.kml#a</styleUrl>")
    assert "network links (1)" in " ".join(read_site({"a.kml": kml(link, A=styled)}).notes)

    with rasterio.MemoryFile() as file:
        with file.open(**profile(1, "uint8")) as dataset:
            dataset.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"/vsicurl/{url}/d.tif")
        with pytest.raises(InputError, match="refers to another file"):
            read_site({"a.tif": file.read()})

    with sqlite3.connect(secret) as database:
        database.execute("CREATE VIEW copy AS SELECT * FROM secret")
    with pytest.raises(InputError, match="'copy' is a view"):
        read_site({"a.gpkg": secret.read_bytes()})
    assert not asked


def profile(count, dtype, **more):
    place = rasterio.Affine(2, 0, WEST, 0, -2, SOUTH + 128)
    size = {"width": 96, "height": 64, "count": count, "dtype": dtype}
    return {"driver": "GTiff", "crs": UTM, "transform": place, **size, **more}


def geotiff(bands, palette=None, **more):
    with rasterio.MemoryFile() as file:
        with file.open(**profile(len(bands), bands.dtype, **more)) as dataset:
            dataset.write(bands)
            if palette:
                dataset.write_colormap(1, palette)
        return {"a.tif": file.read()}


def coast(count, dtype):
    """Smooth blue water, dark in the infrared, in the west third; rough land east of it."""
    noise = np.random.default_rng(0).normal(size=(64, 96))
    bands = np.array([130, 110, 90, 190])[:, None, None] + 18 * noise
    bands[..., :32] = np.array([30, 80, 110, 15])[:, None, None] + noise[:, :32]
    return (bands[:count].clip(1, 255) * (1 if dtype == "uint8" else 12)).astype(dtype)


@pytest.mark.parametrize(
    ("count", "dtype", "options"),
    [
        *(
            (3, "uint8", {"compress": each})
            for each in ("zstd", "lzma", "webp", "lerc", "packbits")
        ),
        (3, "uint8", {"compress": "jpeg", "photometric": "ycbcr"}),
        (4, "uint8", {}),  # GDAL marks the infrared as alpha
        (4, "uint16", {"compress": "lzw", "predictor": 2, "photometric": "rgb"}),
        (4, "int16", {"compress": "deflate", "interleave": "band", "tiled": True}),
        (4, "float32", {"compress": "zstd", "predictor": 3, "bigtiff": "yes"}),
    ],
)
def test_every_geotiff_has_its_water_in_the_west(count, dtype, options):
    site = read_site(geotiff(coast(count, dtype), **options))
    water = projection.to_source(site, site.having("backdrop")[0].geometry)
    assert (water ^ box(0, 0, 64, 128)).area < 0.1 * water.area


def test_real_alpha_no_data_and_a_palette_are_not_bands():
    east = np.zeros((1, 64, 96), "uint8")
    east[..., 48:] = 1
    green = np.array([0, 160, 0, 255], "uint8")[:, None, None] * east
    for files in (
        geotiff(green),
        geotiff(east.astype("int16") * 10000 - 9999, nodata=-9999),
        geotiff(east, {0: (255, 255, 255), 1: (0, 160, 0)}),
    ):
        site = read_site(files)
        assert projection.to_source(site, site.target).bounds == pytest.approx(
            box(96, 0, 192, 128).bounds, abs=1e-3
        )


def esri(no_data="-9999", cells="1 1 {0}\n1 2 1", west=0, south=0):
    head = f"ncols 3\nnrows 2\nxllcorner {west}\nyllcorner {south}\ncellsize 10\n"
    return f"{head}NODATA_value {no_data}\n{cells.format(no_data)}\n".encode()


@pytest.mark.parametrize("no_data", ["nan", "-2147483648", "-3.4028234663852886e+38", "255"])
def test_an_esri_grid_loads_with_any_no_data(no_data):
    site = read_site({"a.asc": esri(no_data)}, obstacle="2")
    assert (site.target.area, site.solid.bounds) == (400, (10, 0, 20, 10))


def test_a_prj_gives_a_grid_its_ground_size():
    mercator = pyproj.CRS(3857)
    west, south = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(10, 60)
    files = {"a.asc": esri(west=west, south=south), "a.prj": mercator.to_wkt("WKT1_ESRI").encode()}
    site = read_site(files, obstacle="2")
    assert site.source_crs == "EPSG:3857"
    assert site.bbox[2:] == pytest.approx((15, 10), rel=0.005)


@pytest.mark.parametrize(
    ("cells", "cause"), [("1 1 1\n1 x 1", "only numbers"), ("1 1 1\n1 1 1\n1 1 1", "do not match")]
)
def test_an_esri_grid_is_not_filled_up_or_cut(cells, cause):
    with pytest.raises(InputError, match=cause):
        read_site({"a.asc": esri(cells=cells)})


def test_the_grey_of_unknown_space_is_never_free():
    description = b"image: a.pgm\nresolution: 1\nmode: trinary\nfree_thresh: 0.25\n"
    files = {"a.yaml": description, "a.pgm": b"P2 4 1 255 254 254 205 0 "}
    assert read_site(files).target.area == 2
    assert read_site(files, ground="unknown").target.area == 3


def test_the_papers_path_imports_no_gis_library():
    code = (
        "import sys, camplace, camplace.paper as paper\n"
        "site = camplace.load_site('sevit-islands')\n"
        "camplace.evaluate(site, paper.direct(site, 16).cameras).to_dict()\n"
        "print({'pyogrio', 'rasterio', 'ezdxf', 'pypdfium2', 'affine'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"


def test_real_gothenburg_and_the_campus(shared):
    town = load_site(shared / "real/gothenburg_buildings.shp")
    assert (len(heights(town)), town.source_crs) == (137, "EPSG:3007")
    assert town.solid.area == pytest.approx(108_190, rel=1e-3)
    assert heights(load_site(shared / "real/google_campus_samples.kml")) == [17, 17, 25, 19]


def raised(west, mode="relativeToGround", more=""):
    ring = shapely.box(west, 0, west + 1e-4, 1e-4).exterior.coords
    return (
        f"<Placemark>{more}<Polygon><extrude>1</extrude><altitudeMode>{mode}</altitudeMode>"
        f"<outerBoundaryIs><LinearRing><coordinates>{' '.join(f'{x},{y},9' for x, y in ring)}"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
    )


OFF = "<visibility>0</visibility>"


@pytest.mark.parametrize(
    ("marks", "found", "said"),
    [
        (raised(0, "absolute"), [None], "altitude above the sea"),
        (raised(0, "relativeToSeaFloor"), [9], "1 stated"),
        (raised(0) + raised(2e-4, more=OFF), [9], "were left out: 1"),
        (f"{raised(0)}<Folder>{OFF}{raised(2e-4)}</Folder>", [9], "were left out: 1"),
        (OFF + raised(0) + raised(2e-4), [9, 9], "Hidden placemarks were read"),
    ],
    ids=["absolute", "sea floor", "hidden", "hidden folder", "all hidden"],
)
def test_kml_is_read_as_it_is_shown(marks, found, said):
    site = read_site({"a.kml": f"<kml><Document>{marks}</Document></kml>".encode()})
    assert heights(site) == found
    assert said in " ".join(site.notes)


@pytest.mark.parametrize(("has_walls", "height"), [(True, 8), (False, None)])
def test_a_multipatch_is_its_footprint(tmp_path, has_walls, height):
    a, b, c, d = HALLS[0].exterior.coords[:4]
    faces = [[(*a, 38), (*b, 38), (*c, 38)], [(*a, 38), (*c, 38), (*d, 36)]]
    faces += [[(*a, 30), (*b, 30), (*b, 38)]] * has_walls
    tin = struct.pack("<BII", 1, 1016, len(faces)) + b"".join(
        struct.pack("<BIII12d", 1, 1017, 1, 4, *np.ravel([*face, face[0]])) for face in faces
    )
    path = tmp_path / "buildings.shp"
    options = {"geometry_type": "Unknown", "crs": UTM, "layer_options": {"SHPT": "MULTIPATCH"}}
    pyogrio.raw.write(path, np.array([tin], object), [], [], **options)
    site = load_site(path)
    assert (site.solid.area, heights(site)) == (pytest.approx(200 * ON_GROUND), [height])


def test_a_geopackage_may_spell_its_index_in_capitals(tmp_path):
    path = write(tmp_path / "plot.gpkg", PLOT)
    with closing(sqlite3.connect(path)) as database:
        database.execute("create  virtual table [an index] USING RTREE (id, minx, maxx)")
    assert load_site(path).target.area == pytest.approx(6000 * ON_GROUND)


@pytest.mark.parametrize(
    ("crs", "is_warned"),
    [("+proj=utm +zone=52 +ellps=intl", True), ("+proj=utm +zone=52 +ellps=GRS80", False)],
)
def test_an_old_datum_that_cannot_be_converted_is_a_warning(tmp_path, crs, is_warned):
    site = load_site(write(tmp_path / "plot.shp", PLOT, crs=crs))
    assert any(note.startswith("Warning") for note in site.notes) == is_warned
