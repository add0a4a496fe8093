"""Rasters that GDAL reads for us, from memory and with one named driver."""

import uuid
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from ...errors import InputError
from ..coordinates import from_wkt
from .raster import Affine


@contextmanager
def opened(driver: str, contents: Mapping[str, bytes], **options: str) -> Iterator[Any]:
    """A rasterio dataset of the first of `contents`, which are given by their endings."""
    import rasterio

    folder = uuid.uuid4().hex
    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        stack.enter_context(rasterio.Env(GDAL_PAM_ENABLED=False))
        first, *_ = [
            stack.enter_context(rasterio.MemoryFile(content, dirname=folder, filename="a" + ending))
            for ending, content in contents.items()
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
