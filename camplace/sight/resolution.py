"""How many cells a grid has, when the settings do not say."""

import math

from ..errors import InputError
from ..settings import MAX_GRID, Settings
from ..site import Site
from .poses import Poses

COARSE_SHARE, COARSE_MOST = 0.8, 60


def fine_cells(site: Site, settings: Settings, poses: Poses) -> int:
    west, south, east, north = site.bbox
    side = max(east - west, north - south)
    if settings.cell is not None:
        cells = math.ceil(min(side / settings.cell, 1e15) - 1e-9)
    elif settings.grid or site.grid:
        cells = settings.grid or site.grid or 0
    else:  # some eight cells across the largest footprint, and more where walls cut it up
        areas = [outline.area for outline in poses.outlines]
        across = 8 if site.solid.is_empty else 16
        cells = min(max(round(across * side / math.sqrt(max(areas, default=side**2))), 60), 400)
        if site.target.area:  # and no wider than the target is thick
            thickness = 2 * site.target.area / site.target.length
            cells = max(cells, min(math.ceil(side / thickness), 1000))
    if cells > MAX_GRID:
        raise InputError(f"a grid of {cells:,} cells a side is past the limit of {MAX_GRID:,}")
    return max(cells, 1)


def coarse_cells(site: Site, fine: int) -> int:
    """The grid of phase 1."""
    return site.coarse or min(round(COARSE_SHARE * fine), COARSE_MOST)
