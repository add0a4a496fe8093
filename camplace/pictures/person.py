"""A person made of ellipsoids, for rays to hit."""

import math

import numpy as np

from .rays import Floats

FACE_HEIGHT, FACE_WIDTH = 1.6, 0.16  # metres
_SKIN, _HAIR, _COAT, _LEGS = (232, 184, 148), (66, 46, 34), (0, 114, 178), (48, 58, 76)
# Centres and radii as (ahead, left, up), in metres. The head comes first.
_BODY = (
    ((0, 0, FACE_HEIGHT), (0.095, FACE_WIDTH / 2, 0.12), _SKIN),
    ((0.09, 0, FACE_HEIGHT - 0.015), (0.018, 0.013, 0.025), _SKIN),
    ((-0.01, 0, 1.48), (0.05, 0.05, 0.09), _SKIN),
    ((0, 0, 1.12), (0.12, 0.19, 0.35), _COAT),
    ((0, 0, 1.36), (0.09, 0.23, 0.09), _COAT),
    *(((0, side * 0.22, 1.1), (0.05, 0.05, 0.33), _COAT) for side in (1, -1)),
    *(((0, side * 0.085, 0.52), (0.085, 0.08, 0.52), _LEGS) for side in (1, -1)),
    *(((0.04, side * 0.085, 0.04), (0.13, 0.05, 0.04), _HAIR) for side in (1, -1)),
)
# Painted on the front of the head: centres and radii as (either side, up), in the head's radii.
_FEATURES = (
    ((0.4, 0.14), (0.21, 0.075), (250, 250, 250)),
    ((0.4, 0.14), (0.1, 0.07), (40, 34, 30)),
    ((0.4, 0.31), (0.25, 0.035), _HAIR),
    ((0, -0.5), (0.32, 0.055), (160, 70, 66)),
)


def person(eye: Floats, rays: Floats, place: Floats, heading: float) -> tuple[Floats, Floats]:
    """How far each unit ray runs to the person, and the colour there. `heading` is as a pan."""
    cos, sin = math.cos(math.radians(heading)), math.sin(math.radians(heading))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    middle = np.r_[place, 0.86] - eye
    near = np.flatnonzero(middle @ middle - (rays @ middle) ** 2 < 0.9**2)
    origin, towards = (eye - np.r_[place, 0]) @ turn, rays[near] @ turn
    depth, colours = np.full(len(rays), np.inf), np.zeros((len(rays), 3))
    for part, (centre, radii, colour) in enumerate(_BODY):
        start, step = (origin - centre) / radii, towards / radii
        a, b = np.einsum("ij,ij->i", step, step), step @ start
        square = b * b - a * (start @ start - 1)
        length = (-b - np.sqrt(np.abs(square))) / a
        hit = (square >= 0) & (length > 0) & (length < depth[near])
        normal = start + length[hit, None] * step[hit]
        paint = np.array(colour) if part else _head(normal)
        depth[near[hit]] = length[hit]
        colours[near[hit]] = paint * (0.8 + 0.2 * normal @ (0.75, 0.3, 0.55))[:, None]
    return depth, colours


def _head(surface: Floats) -> Floats:
    ahead, left, up = surface.T
    colours = np.tile(np.array(_SKIN, float), (len(surface), 1))
    for (side, level), (wide, tall), colour in _FEATURES:
        colours[np.hypot((np.abs(left) - side) / wide, (up - level) / tall) < 1] = colour
    colours[(up > 0.55) | (ahead < -0.2 - 0.7 * up)] = _HAIR
    return colours
