"""Measuring and reshaping masks of pixels. All lengths are in pixels."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage import morphology

from .outlines import Mask

Labels = NDArray[np.int32]
_CORNERS_TOO = np.ones((3, 3))


def blots(ink: Mask) -> Labels:
    """Connected ink, numbered from 1. Ink joins at a corner, so paper (`spaces`) does not."""
    return ndimage.label(ink, _CORNERS_TOO)[0]


def spaces(paper: Mask) -> Labels:
    return ndimage.label(paper)[0]


def grown(mask: Mask, reach: float) -> Mask:
    return ndimage.maximum_filter(mask, 2 * round(reach) + 1)


def areas(labels: Labels) -> NDArray[np.intp]:
    return np.bincount(labels.ravel())


def extents(labels: Labels) -> NDArray[np.intp]:
    """The longer side of the box round each label; 0 for label 0."""
    boxes = ndimage.find_objects(labels)
    return np.array([0, *(max(side.stop - side.start for side in box) for box in boxes)])


def largest(labels: Labels, values: NDArray[np.float32]) -> NDArray[np.float32]:
    most = np.zeros(labels.max() + 1, np.float32)
    np.maximum.at(most, labels.ravel(), values.ravel())
    return most


def chosen(labels: Labels, wanted: Mask) -> Mask:
    """The pixels of the wanted labels, which never include 0."""
    return np.r_[False, wanted[1:]][labels]


def touching(labels: Labels, seeds: Mask) -> Mask:
    return chosen(labels, np.bincount(labels[seeds], minlength=labels.max() + 1) > 0)


def depth(mask: Mask) -> NDArray[np.float32]:
    """Each pixel's distance to the nearest one that is not in the mask."""
    if mask.all():
        return np.full(mask.shape, np.inf, np.float32)
    return ndimage.distance_transform_edt(mask).astype(np.float32)


def beyond(barrier: Mask) -> Mask:
    """All that can be reached from the picture's edge."""
    labels = spaces(np.pad(~barrier, 1, constant_values=True))
    return labels[1:-1, 1:-1] == labels[0, 0]


def narrow(paper: Mask, width: float) -> Mask:
    """The spaces that hold no disc of this width."""
    labels = spaces(paper)
    return chosen(labels, 2 * largest(labels, depth(paper)) - 1 < width)


def weight(ink: Mask, percentile: float = 50) -> float:
    """The width of the ink's strokes, taken along their middles."""
    middles = morphology.skeletonize(ink)
    if not middles.any():
        return 0.0
    # Depth cannot tell one pixel from two, so hairlines are found apart.
    is_hairline = ~ndimage.binary_opening(ink, np.ones((2, 2)))[middles]
    widths = 2 * depth(np.pad(ink, 1))[1:-1, 1:-1][middles] - is_hairline
    widths = np.where(widths > 2, widths - 0.5, widths)
    return float(np.percentile(widths, percentile))


def shrunk(mask: Mask, step: int) -> Mask:
    """One pixel for each block, set if any of the block is."""
    rows, columns = (np.arange(0, side, step) for side in mask.shape)
    return np.logical_or.reduceat(np.logical_or.reduceat(mask, rows), columns, axis=1)


def enlarged(mask: Mask, step: int, shape: tuple[int, ...]) -> Mask:
    return mask.repeat(step, 0).repeat(step, 1)[: shape[0], : shape[1]]
