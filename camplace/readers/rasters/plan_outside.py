"""What lies outside a building, though its doors stand open. `metre` is pixels in a metre."""

import numpy as np
from scipy import ndimage
from skimage import morphology, segmentation

from . import masks
from .outlines import Mask

DOORWAY = 3.0  # metres; any gap up to this leads indoors
GATE = 8.0  # metres; a gap up to this does, if the space behind it is wider
PASSAGE = 0.8  # metres; the narrowest corridor
STRIP = (0.3, 2.5)  # metres between a building and its dimension lines; a window's sill is less
_CELL = 0.06  # metres; fine enough to find a doorway


def outside(walls: Mask, light: Mask, metre: float) -> Mask:
    """The paper outside the walls. Of these, the `light` ones enclose no mere strip."""
    out = _outdoors(walls, metre)
    if light.any():
        heavy = walls & ~light
        exposed = _outdoors(heavy, metre) & ~walls & ~out
        strips = masks.narrow(exposed, STRIP[1] * metre) & ~masks.narrow(exposed, STRIP[0] * metre)
        across_lines = masks.grown(out | strips, max(0.05 * metre, 2)) & ~heavy
        out |= strips & masks.touching(masks.spaces(across_lines), out)
    return out


def _outdoors(walls: Mask, metre: float) -> Mask:
    """The paper round the walls, up to the narrowest place on each way in."""
    step = max(1, round(_CELL * metre), max(walls.shape) // 800)
    metre /= step
    margin = round(GATE * metre / 2) + 3
    blocked = np.pad(masks.shrunk(walls, step), margin)
    clearance = masks.depth(~blocked)
    # The radius of the largest disc that can come from afar to each place.
    afar = np.pad(np.zeros_like(clearance)[1:-1, 1:-1], 1, constant_values=np.inf)
    way_in = morphology.reconstruction(np.minimum(afar, clearance), clearance)
    is_roomy = clearance > PASSAGE * metre / 2
    rooms = is_roomy & (clearance > 1.25 * way_in + 1) & (way_in < GATE * metre / 2)
    # A corridor is no wider than its door, but unlike a recess it is long.
    radius = DOORWAY * metre / 2
    bays = masks.spaces(is_roomy & (masks.depth(way_in <= radius) > radius))
    corridors = masks.chosen(bays, masks.extents(bays) > DOORWAY * metre) & (way_in < radius)
    corridors &= ~masks.touching(bays, rooms)
    markers = np.where(rooms | corridors, 2, (afar > 0) | (way_in >= GATE * metre / 2))
    sides = segmentation.watershed(-clearance, markers, mask=~blocked)
    out, indoors = (
        masks.enlarged(side[margin:, margin:], step, walls.shape)
        for side in (sides == 1, (sides != 1) & ~blocked)
    )
    return ndimage.binary_dilation(out, iterations=3 * step, mask=~walls & ~indoors)
