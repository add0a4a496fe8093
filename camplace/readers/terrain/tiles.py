"""One GeoTIFF or ASCII grid: where it lies, what its numbers mean, and a window of them."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...errors import InputError, naming
from ...messages import Mention
from ...terrain import Floats
from ..limits import MAX_PIXELS, MAX_WINDOW, within
from ..rasters import gdal
from ..rasters.images import TIFF, is_picture
from ..rasters.sidecars import AUXILIARY, WORLD_FILES, band_facts, stated
from ..rasters.textgrid import ESRI_HEADER, count_values
from ..source import OnDisk, base_name
from ..text import decode, folded
from ..values import METRES, PLAIN, quantity
from .files import RasterFile

_NO_DATA = (-9999, -32767, -32768, -99999, -999999, 32767, 65535)  # often left undeclared
_CHECKED = 5_000_000  # bytes at the start of an ASCII grid, which must hold only numbers
_VERTICAL = re.compile(r'VERT_?CR?S\[.*?UNIT\["[^"]*",\s*(\d+(?:\.\d+)?)', re.DOTALL)
_SURVEY_FOOT = 1200 / 3937


@dataclass(eq=False)
class Tile:
    source: RasterFile
    size: tuple[int, int]  # columns and rows
    matrix: Floats  # from (column, row, 1) to its coordinates
    crs: str | None  # or the name of a unit, for a local system
    unit: float | None  # the metres in one of its values, if it says
    scale: float
    offset: float
    no_data: float
    is_bytes: bool  # as pictures are

    @property
    def name(self) -> str:
        return base_name(self.source.file.name)

    @property
    def outline(self) -> shapely.Geometry:
        """In its own coordinates, with points enough to bend in a projection."""
        box = shapely.segmentize(shapely.box(0, 0, *self.size), max(self.size) / 8)
        return shapely.transform(box, lambda at: at @ self.matrix[:, :2].T + self.matrix[:, 2])

    def pixels(self, points: Floats) -> Floats:
        """Its own coordinates as (column, row)."""
        return (points - self.matrix[:, 2]) @ np.linalg.inv(self.matrix[:, :2]).T

    def read(self, start: Any, end: Any, step: int = 1) -> Floats:
        """The values between two (column, row), with NaN for no data."""
        columns, rows = map(int, end - start)
        with naming(self.name), _opened(self.source) as dataset:
            if columns * rows > MAX_WINDOW:
                raise InputError(
                    f"the site takes over {MAX_WINDOW:,} of its pixels, which is the limit: "
                    "give a coarser raster, or a smaller ",
                    Mention("extent"),
                )
            window = (int(start[1]), int(end[1])), (int(start[0]), int(end[0]))
            shape = -(-rows // step), -(-columns // step)
            band = dataset.read(1, window=window, out_shape=shape, masked=True)
        raw = band.astype(float).filled(np.nan)
        raw[np.isin(raw, [*_NO_DATA, self.no_data]) | (np.abs(raw) > 2e9)] = np.nan
        return raw * self.scale + self.offset


def describe(source: RasterFile) -> Tile:
    """All but the values."""
    with naming(base_name(source.file.name)), _opened(source) as dataset:
        kinds = [kind.name for kind in dataset.colorinterp]
        if "palette" in kinds or "red" in kinds:
            raise InputError("this is a colour picture, and no raster of elevations")
        if kinds[1:] not in ([], ["alpha"]) or "complex" in dataset.dtypes[0]:
            raise InputError(f"a raster of elevations has one band of numbers, not {len(kinds)}")
        within(math.prod(dataset.block_shapes[0]), MAX_PIXELS, "pixels in one block of the file")
        if dataset.driver == "AAIGrid":
            _check_text(source, dataset.width * dataset.height)
        places = (
            stated(source.sidecars, AUXILIARY),
            gdal.place(dataset),
            stated(source.sidecars, *WORLD_FILES),
        )  # in GDAL's order
        if not (affine := next((each for each, _ in places if each), None)):
            raise InputError("it does not say where it lies: bring its world file (.tfw)")
        a, b, d, e, x0, y0 = affine
        if not 1e-20 < abs(a * e - b * d) < 1e12 or not np.abs(affine).max() < 1e9:
            raise InputError("the size or the position of its pixels is zero, NaN or far too large")
        facts = {"Scale": dataset.scales[0], "Offset": dataset.offsets[0]}
        facts |= band_facts(source.sidecars)
        systems = [decode(f.content) for f in source.sidecars if f.ending in (AUXILIARY, ".prj")]
        systems += [dataset.crs.to_wkt()] if dataset.crs else []
        no_data = folded(facts.get("NoDataValue", "nan"))
        return Tile(
            source,
            (dataset.width, dataset.height),
            np.array([[a, b, x0], [d, e, y0]]),
            places[0][1] or places[1][1] or stated(source.sidecars, ".prj")[1],
            _unit(facts.get("UnitType") or dataset.units[0], systems),
            quantity("its scale", facts["Scale"], PLAIN),
            quantity("its offset", facts["Offset"], PLAIN),
            math.nan if no_data == "nan" else quantity("its NoDataValue", no_data, PLAIN),
            dataset.dtypes[0] == "uint8" and facts["Scale"] == 1,
        )


def _unit(word: str | None, systems: list[str]) -> float | None:
    """By the band's own word, or by the vertical part of a compound system."""
    if re.search(r"(?i)survey|(ft|foot).?us|us.?f", word := folded(word or "")):
        return _SURVEY_FOOT
    if word and word in METRES:
        return METRES[word]
    if any(re.search(r"(?im)^Zunits\s+FEET", each) for each in systems):  # the old form of a .prj
        return METRES["ft"]
    return next((float(found[1]) for found in map(_VERTICAL.search, systems) if found), None)


def _check_text(source: RasterFile, count: int) -> None:
    file = source.file
    start = file.start(_CHECKED) if isinstance(file, OnDisk) else file.content[:_CHECKED]
    if header := ESRI_HEADER.match(text := start.decode("latin-1")):
        is_whole = len(start) < _CHECKED
        found = count_values(text[header.end() : None if is_whole else text.rfind(" ")])
        if is_whole and found != count:
            raise InputError(f"nrows and ncols do not match its {found:,} values")


@contextmanager
def _opened(source: RasterFile) -> Iterator[Any]:
    file, sidecars, archive = source
    is_tiff = file.ending != ".asc" if archive else file.content.startswith(TIFF)
    if not (is_tiff or archive or ESRI_HEADER.match(file.content[:1000].decode("latin-1"))):
        kind = "a picture" if is_picture(file.content) else "of another kind, or damaged"
        raise InputError(f"elevations must be a GeoTIFF or an ASCII grid, and this is {kind}")
    contents: str | dict[str, bytes]
    if archive:
        contents = f"/vsizip/{{{archive.path}}}{file.name.removeprefix(archive.name)}"
    elif isinstance(file, OnDisk):
        contents = str(file.path)
    else:  # GDAL knows the old form of a .prj, which is no WKT
        contents = {".tif" if is_tiff else ".asc": file.content}
        contents |= {f.ending: decode(f.content).encode() for f in sidecars if f.ending == ".prj"}
    driver, options = ("GTiff", {}) if is_tiff else ("AAIGrid", {"DATATYPE": "Float64"})
    try:
        with gdal.opened(driver, contents, **options) as dataset:
            yield dataset
    except InputError:
        raise
    except Exception as error:  # GDAL raises all kinds of errors on a damaged file
        raise InputError(f"the raster is damaged ({gdal.reason(error)})") from None
