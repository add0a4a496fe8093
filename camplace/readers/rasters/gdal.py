"""Rasters that GDAL reads for us, with one named driver."""

import uuid
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from ...errors import InputError
from ..coordinates import from_wkt
from .raster import Affine


@contextmanager
def opened(driver: str, contents: Mapping[str, bytes] | str, **options: str) -> Iterator[Any]:
    """A rasterio dataset of a path, or of the first of `contents`, given by their endings."""
    import rasterio

    folder = uuid.uuid4().hex
    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        stack.enter_context(rasterio.Env(GDAL_PAM_ENABLED=False, GTIFF_REPORT_COMPD_CS=True))
        if isinstance(contents, str):
            # GDAL is shown no neighbours: it would open a .ovr or a .msk with any driver.
            stack.enter_context(rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"))
            dataset = stack.enter_context(rasterio.open(contents, driver=driver, **options))
        else:
            first, *_ = [
                stack.enter_context(rasterio.MemoryFile(data, dirname=folder, filename="a" + end))
                for end, data in contents.items()
            ]
            dataset = stack.enter_context(first.open(driver=driver, **options))
        if dataset.tags(ns="OVERVIEWS"):  # GDAL would open whatever path or URL this names
            raise InputError("it refers to another file for its overviews; save it without them")
        yield dataset


def place(dataset: Any) -> tuple[Affine | None, str | None]:
    """The position of a dataset's pixels and its coordinate system, as far as it states them."""
    from rasterio.transform import from_gcps

    points, crs = dataset.gcps
    transform, crs = (from_gcps(points), crs) if points else (dataset.transform, dataset.crs)
    if transform.is_identity:
        return None, None
    a, b, x0, d, e, y0 = transform[:6]
    return (a, b, d, e, x0, y0), from_wkt(crs.to_wkt()) if crs else None


def reason(error: Exception) -> str:
    """GDAL's own words, without the name that the file had in memory."""
    words = str(error.__cause__ or error).split()
    return " ".join(word for word in words if "vsimem" not in word and word[:2] != "a.")[:100]
