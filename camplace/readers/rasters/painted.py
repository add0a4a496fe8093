"""Drawn pictures: their kind, the ink of a floor plan, and the paints of a mask."""

import colorsys
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .images import Image
from .raster import EXACT_SIDE, Class

Codes = NDArray[np.uint8]
DARK = 0.6  # above a half, as smoothing spreads a thin line over two pixels
MAX_COLOURS = 16
_SAME = 48  # distance in RGB within which two shades of a JPEG are one paint
_NEUTRAL = 40  # the most that the channels of a grey differ
_TINT = 15  # the least that the channels of a tint differ
_PALE = 128  # no channel of a tint is darker, as one of a paint is
_HUES = {
    15: "red",
    45: "orange",
    70: "yellow",
    170: "green",
    260: "blue",
    335: "purple",
    361: "red",
}
_USUAL = {"green": "ground", "red": "target", "yellow": "mount", "blue": "water"}
_TRANSPARENT = Class("transparent", {"colour": "transparent"}, "blank")


def kind_of(image: Image) -> str:
    """Whether a picture looks like a mask, a floor plan or a photograph."""
    if image.bands.shape[2] > 3:
        return "satellite"
    rgb = image.rgb()
    step = max(1, len(rgb) // 500)
    sample, opaque = rgb[::step].astype(np.int16), image.opaque[::step]
    pixels = sample[opaque] if opaque.any() else sample.reshape(-1, 3)
    colours = len(np.unique(_packed(pixels)))
    is_grey = (np.ptp(pixels, axis=1) > _NEUTRAL).mean() < 0.002
    if is_grey and opaque.mean() < 0.4 and pixels.max() < 255 * DARK:
        return "plan"  # dark lines on a transparent sheet
    if is_grey and (pixels.min(axis=1) > 180).mean() > 0.6 and (colours > 2 or opaque.all()):
        greys = (rgb[..., 0] > pixels[:, 0].min()) & (rgb[..., 0] < pixels[:, 0].max())
        return (
            "mask"
            if 2 < colours <= 4 and (_patches(greys, 5).any() or len(rgb) <= EXACT_SIDE)
            else "plan"
        )
    if signs_of_tints(image) == 2:
        return "plan"
    if colours <= MAX_COLOURS:
        return "mask"
    darkest, paper, brightest = np.percentile(pixels.mean(axis=1), [0.5, 40, 99])
    is_paper = paper > 128 and brightest - paper < 40 and darkest < DARK * paper
    if is_paper and not _patches(np.ptp(rgb[::step, ::step], axis=2) > _NEUTRAL, 5).any():
        return "plan"  # a grey scan, or one with coloured lines
    is_flat = (np.abs(np.diff(sample, axis=1)).max(axis=2) <= 2).mean() > 0.7
    shares = np.sort(np.bincount(_packed(pixels >> 4, 4)))[::-1] / len(pixels)
    return "mask" if is_flat and shares[:8].sum() > 0.8 else "satellite"


def signs_of_tints(image: Image) -> int:
    """Of two signs that colours only tint rooms: they are pale, and dark lines run round them."""
    from scipy import ndimage

    rgb = image.rgb()
    step = max(1, max(image.opaque.shape) // 700)
    lines = ndimage.maximum_filter(image.opaque & (rgb.max(axis=2) < 255 * DARK), step + 6)
    rgb, lines = rgb[::step, ::step], lines[::step, ::step]
    patches = _patches((np.ptp(rgb, axis=2) > _TINT) & image.opaque[::step, ::step], 7)
    rim = patches & ~ndimage.binary_erosion(patches)
    if not rim.any() or not lines.any():
        return 0
    return int((rgb[patches].min(axis=1) >= _PALE).mean() > 0.9) + int(lines[rim].mean() > 0.6)


def ink(image: Image, threshold: float | None, tint: int | None = None) -> NDArray[np.bool_]:
    """What is dark. With `tint`, colour that many pixels wide is paper, which may be grey."""
    rgb = image.rgb()
    brightness = rgb.mean(axis=2, dtype=np.float32)
    if tint is None:
        return image.opaque & (brightness < _limit(threshold))
    paper = float(np.percentile(np.where(image.opaque, brightness, 255)[::3, ::3], 90)) / 255
    limit = _limit(threshold) * (paper if threshold is None and paper > 0.4 else 1)
    dark = image.opaque & (brightness < limit)
    coloured = dark.copy()
    coloured[dark] = np.ptp(rgb[dark], axis=1) > _NEUTRAL
    return dark & ~_patches(coloured, tint)


def _patches(mask: NDArray[np.bool_], width: int) -> NDArray[np.bool_]:
    from scipy import ndimage

    return ndimage.grey_opening(mask, size=(width | 1, width | 1))


def mask(image: Image, threshold: float | None, words: Iterable[str]) -> tuple[Codes, list[Class]]:
    """A class for each paint. `words` are the user's selectors, which may name colours."""
    rgb = image.rgb()
    packed = _packed(rgb)
    counts = np.bincount(packed[image.opaque])
    shades = np.flatnonzero(counts)
    colours = np.c_[shades >> 16, shades >> 8 & 255, shades & 255]
    if len(shades) <= MAX_COLOURS:
        paints, nearest = colours, np.arange(len(shades))
    else:
        paints = _paints(rgb, image.opaque)
        nearest = _nearest(colours, paints, _limit(threshold))
    table = np.zeros(packed.max() + 1, np.uint8)
    table[shades] = nearest
    codes = np.where(image.opaque, table[packed], len(paints)).astype(np.uint8)
    classes = [_class(paint, _limit(threshold)) for paint in paints]
    if image.bands.shape[2] == 1 and len(shades) <= MAX_COLOURS:
        for code, kind in enumerate(classes):
            kind.properties["value"] = f"{image.bands.flat[np.argmax(codes == code)]:g}"
    for word in words:
        if re.fullmatch(r"#[0-9a-fA-F]{6}", word):
            distances = np.linalg.norm(paints - list(bytes.fromhex(word[1:])), axis=1)
            if 0 < distances.min() < _SAME:
                classes[distances.argmin()].properties[word.lower()] = "near"
    return codes, [*classes, _TRANSPARENT]


def _limit(threshold: float | None) -> float:
    return 255 * (DARK if threshold is None else threshold)


def _packed(rgb: NDArray[np.integer], bits: int = 8) -> NDArray[np.int32]:
    red, green, blue = (rgb[..., band].astype(np.int32) for band in range(3))
    return (red << bits | green) << bits | blue


def _paints(rgb: NDArray[np.uint8], opaque: NDArray[np.bool_]) -> NDArray[np.int64]:
    """The colours that fill whole patches, unlike the blends along their edges."""
    from scipy import ndimage

    step = max(1, max(opaque.shape) // 1500)
    sample, size = rgb[::step, ::step], (5, 5, 1)
    spread = ndimage.maximum_filter(sample, size) - ndimage.minimum_filter(sample, size)
    flat = sample[(spread.max(axis=2) < 12) & opaque[::step, ::step]]
    _, first, counts = np.unique(_packed(flat), return_index=True, return_counts=True)
    paints: list[NDArray[np.int64]] = []
    for colour in flat[first[np.argsort(-counts, kind="stable")[:2000]]].astype(np.int64):
        if all(np.linalg.norm(colour - paint) > _SAME for paint in paints):
            paints.append(colour)
    paints = paints[:MAX_COLOURS]
    if not any(paint.max() < 64 for paint in paints):  # thin black lines fill no patch
        paints.append(np.zeros(3, np.int64))
    return np.array(paints)


def _nearest(
    colours: NDArray[np.int64], paints: NDArray[np.int64], dark: float
) -> NDArray[np.intp]:
    """For each shade its paint. The greys along a black line never become a colour."""
    is_grey = np.ptp(colours, axis=1) <= _NEUTRAL
    is_dark = colours.mean(axis=1) < dark
    distances = []
    for paint in paints:
        distance = np.linalg.norm((colours - paint).astype(np.float32), axis=1)
        other_tone = is_dark != (paint.mean() < dark)
        unlike = is_grey & (other_tone | (np.ptp(paint) > _NEUTRAL)) & (distance > _SAME)
        distances.append(distance + 1000 * unlike.astype(np.float32))
    return np.argmin(distances, axis=0)


def _class(paint: NDArray[np.int64], dark: float) -> Class:
    code = "#" + bytes(paint.tolist()).hex()
    usual: str | None
    if np.ptp(paint) <= _NEUTRAL:
        name = "black" if paint.mean() < 64 else "white" if paint.mean() > 224 else "grey"
        usual = "obstacle" if paint.mean() < dark else "blank"
    else:
        hue = 360 * colorsys.rgb_to_hsv(*paint / 255)[0]
        name = next(name for limit, name in _HUES.items() if hue < limit)
        usual = _USUAL.get(name)
    return Class(f"{name} {code}", {"colour": name, "code": code}, usual)
