"""Loose marks on a floor plan: lettering, dashes, specks, and the frame of the sheet.

`metre` is the number of pixels in a metre.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import ndimage
from skimage import measure

from ...messages import Message
from ..limits import MAX_PATCHES, within
from ..options import TRY_THRESHOLD
from . import masks
from .outlines import Mask

LETTER = 1.5  # metres; the tallest lettering, unless that is under 40 pixels
DASH = 3.0  # metres; the longest dash
GAP = 0.4  # metres between letters or dashes; no door is so narrow
COLUMN = (0.15, 1.0)  # metres across a column that is drawn in outline
BLOCK = 0.25  # metres; solid ink so thick is no stroke of a pen


class _Blot(NamedTuple):
    label: int
    length: float
    width: float
    stroke: float
    is_convex: bool
    is_intricate: bool  # its outline winds in and out, as that of a word does


def loose_marks(ink: Mask, metre: float) -> tuple[Mask, Mask]:
    """The marks that are no part of the building, and the free-standing columns."""
    labels = masks.blots(ink)
    extents = masks.extents(labels)
    letter = max(LETTER * metre, 40)
    is_speck = extents < max(0.08 * metre, 2)
    within(int((~is_speck).sum()), MAX_PATCHES, Message("separate marks", TRY_THRESHOLD))
    strokes = 2 * masks.largest(labels, masks.depth(ink)) - 1
    is_mark, is_column, is_small = is_speck.copy(), *np.zeros((2, len(extents)), bool)
    small = []
    for region in measure.regionprops(labels):
        if is_speck[region.label] or extents[region.label] > 8 * letter:
            continue
        blot = _measured(region, float(strokes[region.label]))
        is_solid = blot.stroke >= max(BLOCK * metre, 5) and blot.stroke > 0.4 * blot.width
        is_dash = blot.is_convex and blot.length < DASH * metre and blot.width < BLOCK * metre
        is_word = blot.is_intricate and blot.width < letter / 2
        if not is_solid and (blot.length <= letter or is_dash or is_word):
            small.append(blot)
            is_small[blot.label] = True

    rows = masks.blots(masks.grown(is_small[labels], max(GAP * metre / 2, 1.5)))
    row_of = masks.largest(labels, rows.astype(np.float32))
    by_row: dict[float, list[_Blot]] = {}
    for blot in small:
        by_row.setdefault(row_of[blot.label], []).append(blot)
    low, high = (size * metre for size in COLUMN)
    heights = [blot.length for blot in small if not blot.is_convex]
    tallest = 1.3 * np.median(heights) if len(heights) > 5 else 0
    for row in by_row.values():
        # A table, or a piece of wall, may stand beside a word.
        length, stroke = np.median([(blot.length, blot.stroke) for blot in row], axis=0)
        strangers = [blot for blot in row if blot.length > 2.2 * length]
        if len(strangers) > 2 or all(b.is_convex and b.width < BLOCK * metre for b in row):
            strangers = []  # long dashes among dots
        strangers += [blot for blot in row if blot.stroke > 3 * stroke + 2]
        letters = np.array([blot.length for blot in row if not blot.is_convex])
        is_short_word = len(row) == 2 and letters.size and max(b.length for b in row) < 0.6 * letter
        for blot in row:
            is_compact = blot.width >= low and blot.length <= min(high, 2 * blot.width)
            is_an_o = (np.abs(np.log2(letters / blot.length)) < 0.7).any()
            is_lone_letter = 2 * blot.stroke < blot.width < 0.9 * blot.length < tallest
            if is_lone_letter and blot.is_convex:
                is_mark[blot.label] = True
            elif blot.is_convex and is_compact and not is_an_o:
                is_column[blot.label] = True
            elif (len(row) > 2 or is_short_word) and blot not in strangers:
                is_mark[blot.label] = True
            else:
                is_mark[blot.label] = blot.is_intricate or blot.length < low
    columns = ~masks.beyond(is_column[labels])
    return masks.chosen(labels, is_mark) & ~columns, columns


def _measured(region: Any, stroke: float) -> _Blot:
    filled = np.pad(ndimage.binary_fill_holes(region.image), 1)
    outline = max(measure.find_contours(filled, 0.5, "high"), key=len)
    shape = shapely.Polygon(outline).simplify(0.5)
    corners = shapely.get_coordinates(shapely.oriented_envelope(shape))
    width, length = sorted(np.hypot(*np.diff(corners[:3], axis=0).T))
    hull = shape.convex_hull
    is_convex = hull.area - shape.area < 0.08 * hull.area + 0.25 * hull.length
    return _Blot(region.label, length, width, stroke, is_convex, shape.length > 1.5 * hull.length)


def frame(drawn: Mask, marks: Mask, sheet: tuple[int, ...]) -> tuple[Mask, bool]:
    """The frame of the sheet with its title block, and whether an outer wall may be one.

    A frame is a rectangle round most of the sheet and round a building that it does not touch.
    """
    labels = masks.blots(drawn)
    regions = sorted(measure.regionprops(labels), key=lambda region: -region.area_bbox)
    found = np.zeros_like(drawn)
    buildings = (r for r in regions if not _is_border(r.image, sheet))
    building = next(buildings, None)
    is_doubtful = False
    for region in regions[:3]:
        if building is None or not _is_border(region.image, sheet):
            break
        if building.area_bbox < 0.15 * region.area_bbox:
            break
        is_lighter = masks.weight(region.image) < 0.7 * masks.weight(building.image)
        is_doubtful = not (is_lighter or _has_title(region.image, marks[region.slice]))
        if not is_doubtful:  # an outer border goes with the inner one
            found |= masks.touching(labels, masks.grown(masks.beyond(labels == region.label), 1))
    return found, is_doubtful


def _is_border(blot: Mask, sheet: tuple[int, ...]) -> bool:
    is_large = (np.divide(blot.shape, sheet) > 0.85).all()
    return bool(is_large and masks.beyond(blot).mean() < 0.03)


def _has_title(border: Mask, marks: Mask) -> bool:
    cells = masks.spaces(~border)
    written = masks.grown(marks, max(border.shape) / 150)
    shares = np.bincount(cells.ravel(), written.ravel()) / np.maximum(masks.areas(cells), 1)
    return bool((shares[1:] > 0.25).any())
