"""The ground that one camera sees, as polygons."""

import shapely

from ..camera import Camera
from ..site import Site
from .criteria import Criteria, counted
from .shadows import shaded_outline
from .tracing import traced_outline

GROUND = Criteria(heights=(0.0,))
REMEMBERED = 5000  # clipped footprints, for each site


def visible_outline(site: Site, camera: Camera, criteria: Criteria = GROUND) -> shapely.Geometry:
    """The ground whose view from a camera counts, less the obstacles and their shadows."""
    if not site.is_uneven and site.solid.is_empty:
        return counted(camera, criteria)
    known = site.walls.known_outlines  # shadows are slow, and plans share cameras
    if (visible := known.get((camera, criteria))) is None:
        if len(known) >= REMEMBERED:
            known.clear()
        visible = (traced_outline if site.is_uneven else shaded_outline)(site, camera, criteria)
        known[camera, criteria] = visible
    return visible
