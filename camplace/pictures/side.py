"""A camera seen from the side, which shows why a tilt has a footprint or lacks one."""

import math

import numpy as np
import shapely

from ..camera import Camera
from ..footprint import has_footprint, outline_ahead
from .layers import Scene, layers_of


def side_scene(camera: Camera) -> Scene:
    """The upright slice through the middle of the view, to scale, over level ground."""
    height, reach = camera.height, camera.range
    exists = has_footprint(camera)
    near, far, pose = camera.tilt, camera.tilt + camera.vfov, f"Tilt {camera.tilt:g}°"
    if camera.footprint == "fisheye":
        near, far, pose = -90 if camera.hfov == 360 else 0, 90, f"A fisheye of {camera.hfov:g}°"
    behind = min(reach, height * math.tan(math.radians(min(max(-near, 0), 89))))
    span = 1.2 * max(reach, 2.5 * height)
    bbox = (-0.06 * span - behind, -0.035 * span, span, height + 0.09 * span)
    air = shapely.box(bbox[0], 0, bbox[2], bbox[3])

    def arc(first: float, last: float, length: float) -> list[tuple[float, float]]:
        angles = np.radians(np.linspace(first, last, 181))
        return list(zip(length * np.sin(angles), height - length * np.cos(angles), strict=True))

    # A real lens's view is cut off at its range; the paper's must meet the ground within it.
    length = 3 * span if camera.footprint == "paper" else reach
    view = shapely.Polygon([(0, height), *arc(near, far, length)]) & air
    seen = outline_ahead(camera) & shapely.LineString([(-3 * span, 0), (3 * span, 0)])
    horizon = shapely.LineString([(0, height), (span, height)])
    limit = shapely.LineString(arc(0, 180, reach)) & air
    layers = [
        *layers_of("land", [shapely.box(bbox[0], bbox[1], bbox[2], 0)]),
        *layers_of(
            "view" if exists else "lost view",
            [view],
            "View" if exists else "View without a footprint",
            "2",
        ),
        *layers_of("horizon", [horizon], "Horizon"),
        *layers_of("range", [limit], "Range", "1"),
        *layers_of("ground seen", [seen], "Footprint", "1"),
        *layers_of("pole", [shapely.LineString([(0, 0), (0, height)])]),
        *layers_of("camera", [shapely.Point(0, height)]),
    ]
    title = f"{pose}: {'a footprint' if exists else 'no footprint'}"
    return Scene(bbox, layers, title, reason(camera), axes=("Distance (m)", "Height (m)"))


def reason(camera: Camera) -> str:
    """Why this pose has a footprint or has none, in one sentence."""
    far = camera.tilt + camera.vfov
    if camera.tilt >= 90 and camera.footprint != "fisheye":
        return "The whole view is above the horizon, so it meets only ground that rises."
    if camera.footprint != "paper":
        if not has_footprint(camera):
            return f"No part of the view meets the ground within the range of {camera.range:g} m."
        near, _, end, _ = outline_ahead(camera).bounds
        if camera.footprint == "fisheye":
            return f"The view covers the ground from under the camera to {end:.1f} m away."
        return f"The view covers the ground from {near:.1f} m to {end:.1f} m ahead."
    edge = f"The far edge, at {camera.tilt:g}° + {camera.vfov:g}° = {far:g}°,"
    if far >= 90:
        return f"{edge} never meets the ground."
    if camera.tilt <= -90:
        return "The near edge never meets the ground."
    slant = camera.height / math.cos(math.radians(far))
    side = "within" if has_footprint(camera) else "beyond"
    return f"{edge} meets the ground after {slant:,.1f} m, {side} the range of {camera.range:g} m."
