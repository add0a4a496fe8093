"""What a camera sees of flat, open ground."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from .camera import Camera

EDGE = 1e-7  # metres: a point this close to a boundary lies on it


def has_footprint(camera: Camera) -> bool:
    """The paper's step 0: the far edge of the view must meet the ground within range."""
    if camera.footprint != "paper":
        return not outline_ahead(camera).is_empty
    far = camera.tilt + camera.vfov
    return (
        camera.tilt > -90
        and far < 90
        and camera.height / math.cos(math.radians(far)) <= camera.range + EDGE
    )


def trapezoid(camera: Camera) -> NDArray[np.float64]:
    """The paper's step 1: the corners, counter-clockwise, facing east from the origin."""
    edges = np.radians([camera.tilt, camera.tilt + camera.vfov])
    near, far = camera.height * np.tan(edges)
    near_half, far_half = camera.height / np.cos(edges) * math.tan(math.radians(camera.hfov) / 2)
    return np.array([(near, -near_half), (far, -far_half), (far, far_half), (near, near_half)])


def outline(camera: Camera, density: float = 0.0) -> shapely.Geometry:
    """The paper's steps 2 and 3: the footprint turned by the pan and moved to (x, y).

    With a `density`, only the part that gets so many pixels per metre.
    """
    return in_place(outline_ahead(camera, density), camera)


def in_place(ahead: shapely.Geometry, camera: Camera) -> shapely.Geometry:
    """A shape that faces east from the origin, turned and moved as the camera is."""
    cos, sin = math.cos(math.radians(camera.pan)), math.sin(math.radians(camera.pan))
    return shapely.transform(
        ahead, lambda corners: corners @ [[cos, sin], [-sin, cos]] + [camera.x, camera.y]
    )


def sector(reach: float, pan: float, half: float) -> shapely.Geometry:
    """What lies within `reach` of the origin, and within `half` degrees of the pan."""
    angles = np.radians(np.linspace(pan - half, pan + half, math.ceil(2 * half) + 1))
    arc = reach * np.c_[np.cos(angles), np.sin(angles)]
    return shapely.Polygon(arc[:-1] if half >= 180 else np.r_[[(0, 0)], arc])


def outline_ahead(camera: Camera, density: float = 0.0) -> shapely.Geometry:
    """The footprint facing east from the origin; empty when there is none."""
    limit = radius(camera, density)
    if limit == 0 or (camera.footprint == "paper" and not has_footprint(camera)):
        return shapely.Polygon()
    if camera.footprint == "fisheye":
        return sector(limit, 0, camera.hfov / 2)
    if camera.footprint == "paper":
        corners = trapezoid(camera)
    else:
        corners = 2 * limit * np.array([(-1.0, -1.0), (1, -1), (1, 1), (-1, 1)])
        for plane in half_planes(camera):
            corners = _clip(corners, plane)
        if len(corners) < 3:
            return shapely.Polygon()
    shape = shapely.Polygon(corners)
    if np.hypot(*corners.T).max() <= limit:
        return shape
    return shape & shapely.Point(0, 0).buffer(limit, quad_segs=90)


def radius(camera: Camera, density: float = 0.0) -> float:
    """How far along the ground the view reaches before range or pixel density cuts it off."""
    # The paper's range decides whether a trapezoid exists, and does not cut it.
    slant = math.inf if camera.footprint == "paper" else camera.range
    if density:
        slant = min(slant, camera.focal / density)
    return math.sqrt(max(slant**2 - camera.height**2, 0.0))


def half_planes(camera: Camera) -> NDArray[np.float64]:
    """Four rows (a, b, c), facing east from the origin: the view holds a·x + b·y ≤ c.

    A fisheye of over 180° is not convex, and its rows bound nothing.
    """
    if camera.footprint == "fisheye":
        half, unbounded = math.radians(camera.hfov / 2), (0.0, 0.0, 1e9)
        sides = [(-math.sin(half), side * math.cos(half), 0.0) for side in (1, -1)]
        return np.array([*(sides if camera.hfov <= 180 else [unbounded] * 2), *[unbounded] * 2])
    if camera.footprint == "paper":
        corners = trapezoid(camera)
        dx, dy = (np.roll(corners, -1, axis=0) - corners).T
        planes = np.c_[dy, -dx, dy * corners[:, 0] - dx * corners[:, 1]]
    else:
        axis = math.radians(camera.tilt + camera.vfov / 2)
        # A ground point in the camera's own axes, each as coefficients of (x, y, 1).
        depth = np.array([math.sin(axis), 0, camera.height * math.cos(axis)])
        up = np.array([math.cos(axis), 0, -camera.height * math.sin(axis)])
        side = np.array([0.0, 1, 0])
        wide, tall = np.tan(np.radians([camera.hfov, camera.vfov]) / 2)
        planes = np.array(
            [side - wide * depth, -side - wide * depth, up - tall * depth, -up - tall * depth]
        ) * [1, 1, -1]
    # An edge of the view that lies on the horizon bounds nothing, and has no direction.
    return planes / np.maximum(np.hypot(planes[:, 0], planes[:, 1]), 1e-12)[:, None]


def _clip(corners: NDArray[np.float64], plane: NDArray[np.float64]) -> NDArray[np.float64]:
    beyond = corners @ plane[:2] - plane[2]
    kept = []
    for this in range(len(corners)):
        before = this - 1
        if beyond[before] * beyond[this] < 0:
            share = beyond[before] / (beyond[before] - beyond[this])
            kept.append(corners[before] + share * (corners[this] - corners[before]))
        if beyond[this] <= 0:
            kept.append(corners[this])
    return np.array(kept).reshape(-1, 2)
