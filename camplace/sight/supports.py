"""What each camera hangs on."""

import math
from collections.abc import Sequence

import shapely

from ..camera import Camera
from ..site import Site
from .facades import ON_WALL

WALL, ABOVE_WALL, CEILING, MOUNT, POLE = "wall", "above wall", "ceiling", "mount", "pole"


def supports(site: Site, cameras: Sequence[Camera], ceiling: float | None) -> list[str]:
    """For each camera: a wall, a mast above one, the ceiling, a mount that was drawn, or a pole."""
    obstacles = site.having("obstacle")
    tree = shapely.STRtree([each.solid for each in obstacles])
    drawn = shapely.GeometryCollection([site.thin("mount", 0), site.thin("mount", 1)])

    def support(camera: Camera) -> str:
        point = shapely.Point(camera.x, camera.y)
        tops = [obstacles[i].height or math.inf for i in tree.query(point, "dwithin", ON_WALL)]
        if tops and camera.height <= max(tops):
            return WALL
        if ceiling is not None or site.is_indoors:
            return CEILING
        if shapely.dwithin(drawn, point, ON_WALL):
            return MOUNT
        return ABOVE_WALL if tops else POLE

    return [support(camera) for camera in cameras]


def off_the_walls(site: Site, cameras: Sequence[Camera]) -> int:
    """How many of the cameras hang on no obstacle's face."""
    points = [shapely.Point(camera.x, camera.y) for camera in cameras]
    faces = shapely.boundary(site.solid)
    return len(cameras) - int(shapely.dwithin(faces, points, ON_WALL).sum()) if cameras else 0
