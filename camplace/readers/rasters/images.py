"""Picture files to pixels, with their place on the map where they state one."""

import io
import logging
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..layer import Thumbnail
from ..limits import MAX_BANDS, MAX_PIXELS, within
from .raster import Affine

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_OTHERS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"RIFF")
# Pillow knows more formats, some of which start other programs.
_FORMATS = ("PNG", "JPEG", "PPM", "BMP", "GIF", "WEBP", "TIFF")


@dataclass
class Image:
    bands: NDArray[Any]  # rows from the top × columns × bands, as stored
    opaque: NDArray[np.bool_]
    affine: Affine | None = None
    crs: str | None = None

    def rgb(self) -> NDArray[np.uint8]:
        """Eight-bit colours; a mask of zeros and ones, or of 16 bits, gets the whole range."""
        bands = self.bands[..., :3] if self.bands.shape[2] >= 3 else self.bands[..., :1]
        brightest = float(bands.max())
        if brightest > 0 and (bands.dtype != np.uint8 or brightest < 16):
            bands = (bands.clip(0) * np.float32(255 / brightest)).round()
        return np.broadcast_to(bands.astype(np.uint8, copy=False), (*self.opaque.shape, 3))

    def thumbnail(self, *, stretched: bool = False) -> Thumbnail:
        step = -(-max(self.opaque.shape) // 2000)
        bands, opaque = self.bands[::step, ::step], self.opaque[::step, ::step]
        if stretched and (bands.shape[2] > 3 or bands.dtype != np.uint8):
            # A satellite's own bands are dim, and start with blue.
            bands = bands[..., 2::-1] if bands.shape[2] > 3 else bands
            low, high = np.percentile(bands, [1, 99], axis=(0, 1))
            bands = ((bands - low) / np.maximum(high - low, 1e-9)).clip(0, 1)
        rgb = np.where(opaque[..., None], Image(bands, opaque).rgb(), np.uint8(255))
        return Thumbnail(rgb, self.opaque.shape)


def is_picture(content: bytes) -> bool:
    is_netpbm = content[:1] == b"P" and content[1:2] in b"123456" and content[2:3].isspace()
    is_bitmap = content[:2] == b"BM" and content[6:10] == bytes(4)
    return content.startswith(_TIFF + _OTHERS) or is_netpbm or is_bitmap


def read_image(content: bytes) -> Image:
    try:
        with warnings.catch_warnings(action="ignore"):
            image = _tiff(content) if content.startswith(_TIFF) else _common(content)
    except InputError:
        raise
    except Exception as error:  # decoders raise all kinds of errors on a damaged file
        if type(error).__name__ == "DecompressionBombError":
            within(np.inf, MAX_PIXELS, "pixels")
        reason = "" if "BytesIO" in str(error) else f" ({error!s:.100})"
        raise InputError(f"the picture is damaged, or of an unknown kind{reason}") from None
    if image.bands.dtype.kind == "f":
        known = np.isfinite(image.bands).all(axis=2)
        image.opaque &= known
        image.bands = np.where(image.opaque[..., None], image.bands, 0)
    if not image.opaque.any():
        raise InputError("the picture is wholly transparent")
    return image


def _common(content: bytes) -> Image:
    from PIL import Image as Pillow
    from PIL import ImageOps

    opened = Pillow.open(io.BytesIO(content), formats=_FORMATS)
    within(opened.width * opened.height, MAX_PIXELS, "pixels")
    picture = ImageOps.exif_transpose(opened)
    if picture.mode.startswith(("I", "F")):
        values = np.asarray(picture)
        return Image(values[..., None], values != picture.info.get("transparency", np.nan))
    pixels = np.asarray(picture.convert("RGBA"))
    is_grey = picture.mode in ("1", "L", "LA")
    return Image(pixels[..., : 1 if is_grey else 3], pixels[..., 3] >= 128)


def _tiff(content: bytes) -> Image:
    import tifffile

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    with tifffile.TiffFile(io.BytesIO(content)) as file:
        page = file.pages.first
        pixels = page.imagewidth * page.imagelength * page.imagedepth
        within(max(pixels, page.tilewidth * page.tilelength), MAX_PIXELS, "pixels")
        within(page.samplesperpixel, MAX_BANDS, "bands")
        within(page.nbytes, 8 * MAX_PIXELS, "bytes of pixels")
        is_plain = page.photometric in (tifffile.PHOTOMETRIC.MINISBLACK, tifffile.PHOTOMETRIC.RGB)
        is_upright = page.tags.valueof("Orientation", 1) == 1
        if is_plain and is_upright and page.compression in tifffile.TIFF.DECOMPRESSORS:
            image = _bands(page)
        else:
            image = _common(content)
        if (no_data := page.tags.valueof("GDAL_NODATA")) is not None:
            image.opaque &= ~(image.bands == float(no_data)).all(axis=2)
        _place(image, page.geotiff_tags or {})
    return image


def _bands(page: Any) -> Image:
    values = page.asarray()
    bands = np.moveaxis(values, page.axes.index("S"), -1) if "S" in page.axes else values[..., None]
    if bands.ndim != 3 or bands.dtype.kind not in "buif":
        raise InputError("the TIFF is not a flat picture")
    if page.extrasamples and page.extrasamples[-1] in (1, 2):  # the two kinds of alpha
        return Image(bands[..., :-1], bands[..., -1] > bands[..., -1].max() / 2)
    return Image(bands, np.ones(bands.shape[:2], bool))


def _place(image: Image, tags: dict[str, Any]) -> None:
    if "ModelTransformation" in tags:
        (a, b, _, x0), (d, e, _, y0) = tags["ModelTransformation"][:2]
    elif "ModelPixelScale" in tags:
        column, row, _, x, y, _ = np.ravel(tags.get("ModelTiepoint", np.zeros(6)))[:6]
        a, b, d, e = tags["ModelPixelScale"][0], 0.0, 0.0, -tags["ModelPixelScale"][1]
        x0, y0 = x - a * column, y - e * row
    else:
        return
    if tags.get("GTRasterTypeGeoKey") == 2:  # the position is that of a pixel's centre
        x0, y0 = x0 - (a + b) / 2, y0 - (d + e) / 2
    image.affine = (float(a), float(b), float(d), float(e), float(x0), float(y0))
    is_geographic = tags.get("GTModelTypeGeoKey") == 2
    code = int(tags.get("GeographicTypeGeoKey" if is_geographic else "ProjectedCSTypeGeoKey", 0))
    if 0 < code < 32767:
        image.crs = f"EPSG:{code}"
    elif is_geographic:
        image.crs = "lonlat"
    else:
        image.crs = {9001: "m", 9002: "ft", 9003: "ft"}.get(tags.get("ProjLinearUnitsGeoKey", 0))
