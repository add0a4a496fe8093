"""Picture files to pixels, with their place on the map where they state one."""

import io
import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..layer import Thumbnail
from ..limits import MAX_BANDS, MAX_PIXELS, within
from ..source import File
from . import gdal
from .raster import Affine
from .sidecars import AUXILIARY, WORLD_FILES, stated

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_OTHERS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"RIFF")
# Pillow knows more formats, some of which start other programs.
_FORMATS = ("PNG", "JPEG", "PPM", "BMP", "GIF", "WEBP", "TIFF")


@dataclass
class Image:
    bands: NDArray[Any]  # rows from the top × columns × bands, as stored
    opaque: NDArray[np.bool_]
    affine: Affine | None = None
    crs: str | None = None
    notes: list[str] = field(default_factory=list)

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
    return content.startswith(TIFF + _OTHERS) or is_netpbm or is_bitmap


def read_image(content: bytes, companions: Sequence[File] = (), *, turns: bool = True) -> Image:
    """`companions` are the files of the same name: a world file, a .prj and an .aux.xml.

    A place on the map is that of the pixels as stored, so only a picture without one is turned.
    """
    affine, crs = stated(companions, AUXILIARY)
    beside, beside_crs = stated(companions, *WORLD_FILES, ".prj")
    turns = turns and not (affine or beside)
    try:
        with warnings.catch_warnings(action="ignore"):
            image = (_tiff if content.startswith(TIFF) else _common)(content, turns)
    except InputError:
        raise
    except Exception as error:  # decoders raise all kinds of errors on a damaged file
        if type(error).__name__ == "DecompressionBombError":
            within(np.inf, MAX_PIXELS, "pixels")
        reason = "" if "BytesIO" in str(error) else f" ({gdal.reason(error)})"
        raise InputError(f"the picture is damaged, or of an unknown kind{reason}") from None
    if image.bands.dtype.kind == "f":
        known = np.isfinite(image.bands).all(axis=2)
        image.opaque &= known
        image.bands = np.where(image.opaque[..., None], image.bands, 0)
    if not image.opaque.any():
        raise InputError("the picture is wholly transparent")
    image.affine = affine or image.affine or beside  # in GDAL's order
    image.crs = crs or image.crs or beside_crs
    return image


def _common(content: bytes, turns: bool) -> Image:
    from PIL import Image as Pillow
    from PIL import ImageOps

    opened = Pillow.open(io.BytesIO(content), formats=_FORMATS)
    within(opened.width * opened.height, MAX_PIXELS, "pixels")
    picture = ImageOps.exif_transpose(opened) if turns else opened
    if picture.mode.startswith(("I", "F")):
        values = np.asarray(picture)
        return Image(values[..., None], values != picture.info.get("transparency", np.nan))
    pixels = np.asarray(picture.convert("RGBA"))
    is_grey = picture.mode in ("1", "L", "LA")
    return Image(pixels[..., : 1 if is_grey else 3], pixels[..., 3] >= 128)


def _is_turned(content: bytes) -> bool:
    """Whether a TIFF is stored on its side, as scanners do. GDAL would not set it upright."""
    from PIL import Image as Pillow

    with suppress(Exception):  # then it is a TIFF that only GDAL can judge
        return Pillow.open(io.BytesIO(content), formats=["TIFF"]).getexif().get(0x112, 1) != 1
    return False


def _tiff(content: bytes, turns: bool) -> Image:
    with gdal.opened("GTiff", {".tif": content}) as dataset:
        pixels = max(dataset.width * dataset.height, math.prod(dataset.block_shapes[0]))
        within(pixels, MAX_PIXELS, "pixels")
        within(dataset.count, MAX_BANDS, "bands")
        if "complex" in dataset.dtypes[0]:
            raise InputError("its pixels are complex numbers, so it is not a picture")
        size = pixels * dataset.count * np.dtype(dataset.dtypes[0]).itemsize
        within(size, 8 * MAX_PIXELS, "bytes of pixels")
        affine, crs = gdal.place(dataset)
        turns = turns and not affine and _is_turned(content)
        image = _common(content, turns) if turns else _bands(dataset)
        image.affine, image.crs = affine, crs
    return image


def _bands(dataset: Any) -> Image:
    bands = np.moveaxis(dataset.read(), 0, -1)
    image = Image(bands, np.ones(bands.shape[:2], bool))
    if dataset.nodata is not None:
        image.opaque = (bands != dataset.nodata).any(axis=2)
        bands[~image.opaque] = 0
    elif [flag.name for flag in dataset.mask_flag_enums[0]] == ["per_dataset"]:
        image.opaque = dataset.read_masks(1) > 0
    kinds = [kind.name for kind in dataset.colorinterp]
    if kinds[-1] == "alpha" and len(kinds) > 1:
        last = bands[..., -1]
        # GDAL calls any fourth band of eight bits alpha. A real one is mostly all or nothing.
        between = last[(last > 0) & (last < last.max())]
        if len(kinds) > 3 and between.size > 0.3 * np.count_nonzero(last) and between.std() > 2:
            image.notes.append("Its last band is marked as alpha, but varies like a real band.")
        else:
            image.bands, image.opaque = bands[..., :-1], image.opaque & (last > last.max() / 2)
    if kinds[0] == "palette":
        palette = np.array(list(dataset.colormap(1).values()), np.uint8)[:, :3]
        is_grey = not np.ptp(palette, axis=1).any()
        if palette.tolist() != [[0] * 3, [255] * 3]:  # one bit a pixel, whose values are 0 and 1
            image.bands = palette[bands[..., 0], : 1 if is_grey else 3]
    return image
