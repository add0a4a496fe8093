"""Telling a raster of heights from a picture."""

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...messages import Mention, Message
from ..options import MEANINGS, Reading
from .painted import MAX_COLOURS

HIGHEST = 30_000  # above any summit, even in feet
_NO_DATA = -999  # and below, though the file may not declare it


def heights(cells: NDArray[np.number], known: NDArray[np.bool_], is_placed: bool) -> str | None:
    """The range of one band in words, if its type and values are those of heights."""
    step = max(1, len(cells) // 1000)
    sample = cells[::step].astype(float)  # NumPy 2.0 crashes on comparing bytes with -999
    known = known[::step] & (sample > _NO_DATA)
    values, counts = np.unique(sample[known], return_counts=True)
    is_byte = cells.dtype == np.uint8
    if not len(values) or cells.dtype == bool or (is_byte and not is_placed):
        return None
    low, high = values[0], values[-1]
    if high > HIGHEST or -1 <= low <= high <= 1:  # shades of 16 bits, or shares
        return None
    is_white = values >= 128 if is_byte else values == 255
    if len(values) <= MAX_COLOURS:
        are_classes = (values % 1 == 0).all() and low >= -1 and high <= len(values) + 1
        found = not (are_classes or is_white[-1] or (low == 0 and high >= 1000))
    elif counts[is_white].max(initial=0) > 0.05 * counts.sum():  # paper, or paint
        found = False
    else:
        # A satellite's band is unsigned too, but grainy, where the ground and roofs are smooth.
        bends = np.abs(np.diff(sample, 2))[known[:, 2:] & known[:, 1:-1] & known[:, :-2]]
        is_smooth = bends.size > 0 and (
            (bends <= 1).mean() > 0.7 or bends.mean() < 0.1 * sample[known].std()
        )
        found = cells.dtype.kind != "u" or is_smooth
    return f"values from {low + 0:.4g} to {high:.4g}" if found else None


def refuse(values: str | None, reading: Reading, otherwise: Message) -> list[str]:
    """Refuse heights as a site; or if the user has said what they are, return a note."""
    if values is None:
        return []
    words = [word.rpartition("=")[2] for meaning in MEANINGS for word in getattr(reading, meaning)]
    if reading.picture_kind or reading.water_at or any(w.lstrip("-")[:1].isdigit() for w in words):
        return [f"Doubtful reading: it looks like an elevation raster, with {values}."]
    raise InputError(
        f"this is an elevation raster (one band, with {values}). Give it to ",
        Mention("terrain", others=("surface", "above_ground")),
        ". If the values are no heights, ",
        otherwise,
    )
