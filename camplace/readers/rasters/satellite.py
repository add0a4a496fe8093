"""A satellite picture split into land and water."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...messages import Mention, Message
from ..options import PREVIEW, Reading
from .images import Image
from .raster import Class

WORKING_SIDE = 1500  # pixels; a larger picture is judged in blocks
SPECK = 0.0005  # of the picture: smaller ponds and islands are shadows, boats and surf
Score = NDArray[np.floating[Any]]


def split(image: Image, reading: Reading) -> tuple[NDArray[np.uint8], list[Class], str]:
    """Each block's class, the classes, and a note on how they were told apart."""
    from skimage import filters, measure, transform

    bands, opaque = image.bands[..., :4], image.opaque
    block = -(-max(opaque.shape) // WORKING_SIDE)
    if block > 1:
        shape = [-(-side // block) for side in opaque.shape]
        layers = [transform.resize_local_mean(band, shape) for band in np.moveaxis(bands, 2, 0)]
        bands, opaque = np.dstack(layers), opaque[::block, ::block]
    bands = bands.astype(np.float32).clip(0)
    bands /= np.percentile(bands[opaque], 99.5) or 1

    if reading.water_at:
        rows, columns = image.opaque.shape
        for column, row in reading.water_at:
            if not (0 <= column < columns and 0 <= row < rows):
                raise InputError(
                    Mention("water_at", f"{column:g},{row:g}"),
                    f" is off the picture of {columns} × {rows} pixels",
                )
        spots = [(int(row) // block, int(column) // block) for column, row in reading.water_at]
        score = _likeness(bands, spots)
        method: str = Message("likeness to the ", Mention("water_at"), " pixels")
    elif bands.shape[2] == 4:
        green, infrared = bands[..., 1], bands[..., 3]
        score = filters.gaussian((green - infrared) / (green + infrared + 1e-6), 0.7)
        method = "NDWI, taking band 2 as green and band 4 as near infrared"
    else:
        score, method = _look(bands, opaque)
    low, high = np.percentile(score[opaque], [0.5, 99.5])
    if high - low < 1e-6:
        raise InputError("the picture is of one colour, and shows no land and water")
    score = ((score - low) / (high - low)).clip(0, 1)
    threshold = reading.threshold
    if threshold is None:
        threshold = round(float(filters.threshold_otsu(score[opaque])), 2)

    water = (score > threshold) & opaque
    for value in (True, False):
        patches = measure.label(water == value, connectivity=1)
        is_speck = np.bincount(patches.ravel()) < SPECK * water.size
        water[is_speck[patches] & (patches > 0)] = not value
    classes = [
        Class("land", {"class": "land"}, "ground", is_land=True),
        Class("water", {"class": "water"}, "water"),
        Class("transparent", {"class": "transparent"}, "ignore"),
    ]
    note = Message(
        Message("Water was found by ", method, ", at ", Mention("threshold", f"{threshold:g}")),
        Message(" (higher finds less). Check it with ", PREVIEW, "."),
    )
    return np.where(opaque, water, 2).astype(np.uint8), classes, note


def _roughness(bands: Score) -> Score:
    """How much the brightness varies nearby, relative to itself, on a log scale."""
    from skimage import filters

    grey = bands.mean(axis=2)
    detail = filters.gaussian(np.abs(grey - filters.gaussian(grey, 1)), 1.5)
    return np.log(detail / (filters.gaussian(grey, 1.5) + 0.1) + 0.01)


def _look(bands: Score, opaque: NDArray[np.bool_]) -> tuple[Score, str]:
    from skimage import filters

    if bands.shape[2] < 3:
        # Deep water is dark and smooth. A muddy sea is as bright as a town, and only smooth.
        grey = bands[..., 0]
        detail = filters.gaussian(np.abs(grey - filters.gaussian(grey, 1)), 3)[opaque]
        is_dark = np.median(grey[opaque][detail <= np.percentile(detail, 5)]) < grey[opaque].mean()
        tone, word = (-grey, "dark tone and ") if is_dark else (0 * grey, "")
    else:
        red, green, blue = np.moveaxis(bands, 2, 0)
        cool = (green + 2 * blue) / 3
        tone, word = (cool - red) / (cool + red + 0.2), "blue-green colour and "
    tone, roughness = filters.gaussian(tone, 1), _roughness(bands)
    score = tone / (tone[opaque].std() + 1e-3) - 0.5 * roughness / (roughness[opaque].std() + 1e-3)
    return score, f"its {word}smoothness"


def _likeness(bands: Score, spots: list[tuple[int, int]]) -> Score:
    from skimage import filters

    traits = np.dstack([filters.gaussian(bands, 1, channel_axis=2), 0.1 * _roughness(bands)])
    distance = np.full(bands.shape[:2], np.inf)
    for spot in spots:
        distance = np.minimum(distance, np.linalg.norm(traits - traits[spot], axis=2))
    # Without a ceiling, the threshold would part bright land from dark land.
    return -np.minimum(distance, 0.35)
