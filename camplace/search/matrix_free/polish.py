"""Polishing positions and pans on the polygons, where no raster hides a sliver.

A view gains area along the edges that it shares with blind ground, which gives the gradient. Each
coordinate follows the sign of its own, by a step that grows until that sign changes (Rprop:
Riedmiller and Braun 1993). So a sliver is closed as firmly as a wide gap.
"""

import copy
from collections.abc import Generator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from ...camera import Camera
from ...footprint import EDGE
from ...grid import edges
from ...parameters import Parameters
from ...places import standing
from ...problem import Problem
from ...sight.outlines import visible_outline
from ...sight.true_area import SPECK, TrueArea
from ...site import parts
from ...support.work import STEP
from .moves import CameraRows, free_area, to_cameras
from .moves_kernels import MOUNTING, PAN, PLACE, POSITION, MountingArea, X, Y

Points = NDArray[np.float64]
URGENCY = 10  # of required ground, against the heaviest other
GROWTH, SHRINKAGE, LONGEST = 1.2, 0.5, 10  # of a step; the last against the first step
LEAST_GAIN = 1e-3  # of what is blind: with no goal to reach, a pace that is not worth going on at
TOUCHING = 1e-4  # metres


class Polisher:
    def __init__(self, problem: Problem, mounts: MountingArea, parameters: Parameters) -> None:
        self._problem, self._parameters = problem, parameters
        self._span = mounts.span * problem.grid.size
        free = free_area(problem)[0] if mounts.leaves_grid else None
        self._free = shapely.Polygon() if free is None else copy.copy(free)
        self._inside = self._free.buffer(-10 * EDGE, join_style="mitre")

    def polished(self, rows: CameraRows) -> Generator[float, None, CameraRows]:
        """The best that it comes to. It ends at the goal, or when that is too far for its pace."""
        problem, first = self._problem, self._parameters.first_polish_step
        rows, best, lacks = rows.copy(), rows, list[float]()
        xy, pole = standing(to_cameras(problem, rows)), np.arange(len(rows))
        moves = shapely.intersects_xy(self._free, *xy.T) & (not self._inside.is_empty)
        if problem.candidates.limits.poles:  # a pole moves whole, unless its place sets its price
            pole = np.unique(xy, axis=0, return_inverse=True)[1].ravel()
            moves &= np.bincount(pole, rows[:, POSITION] >= 0)[pole] == 0
        span = np.bincount(pole, self._span[rows[:, MOUNTING].astype(int)]) / np.bincount(pole)
        steps, last = np.full((len(rows), 3), first), np.zeros((len(rows), 3))
        while True:
            lack, slopes = yield from self._lack_and_slopes(to_cameras(problem, rows))
            best = rows.copy() if not lacks or lack < lacks[-1] else best
            lacks.append(min([lack, *lacks[-1:]]))
            if self._is_over(lacks):
                return best
            slopes[:, :2] = np.transpose([np.bincount(pole, each)[pole] for each in slopes.T[:2]])
            signs = np.sign(slopes)
            steps *= np.select([signs * last > 0, signs * last < 0], [GROWTH, SHRINKAGE], 1.0)
            steps, last = steps.clip(max=LONGEST * first), np.where(signs * last < 0, 0.0, signs)
            rows[:, PAN] = (rows[:, PAN] + np.degrees(2 * (steps * last)[:, 2])) % 360
            aims = shapely.points(xy + span[pole, None] * (steps * last)[:, :2])[moves]
            xy[moves] = shapely.get_coordinates(shapely.shortest_line(self._inside, aims))[::2]
            rows[moves, X : Y + 1] = problem.grid.to_cells(xy[moves])
            rows[moves, POSITION] = rows[moves, PLACE] = -1

    def _is_over(self, lacks: list[float]) -> bool:
        patience, hope = self._parameters.polish_patience, self._parameters.polish_hope
        needed = lacks[-1] * (1 / hope if self._problem.demand.is_min else LEAST_GAIN)
        return lacks[-1] == 0 or (len(lacks) >= patience and lacks[-patience] - lacks[-1] < needed)

    def _lack_and_slopes(
        self, cameras: Sequence[Camera]
    ) -> Generator[float, None, tuple[float, NDArray]]:
        """The weight that the goal lacks, and how it falls with each camera's x, y and pan."""
        site, settings = self._problem.site, self._problem.settings
        found = TrueArea(site, (*settings.installed, *cameras), settings)
        for camera in cameras if len(site.walls.edges) else ():
            visible_outline(site, camera, found.criteria)  # remembered for below
            yield 6 * STEP
        heaviest = max(demands.worth for demands, _, _ in found.patches) or 1.0
        total = sum(demands.worth * patch.area for demands, patch, _ in found.patches)
        short = total * max((settings.coverage or 1) * (1 - 1e-11) - found.share, 0)
        lack, slopes = short, np.zeros((len(cameras), 3))
        for demands, _, blind in found.patches:
            urgency = URGENCY * heaviest * (demands.required and blind.area > SPECK / 10)
            lack += urgency * blind.area
            if weight := urgency + demands.worth * (short > 0):
                criteria, views = demands.criteria.within(found.criteria), found.footprints
                if criteria != found.criteria:
                    views = tuple(visible_outline(site, camera, criteria) for camera in cameras)
                slopes += weight * self._gains(standing(cameras), views[-len(cameras) :], blind)
        corners = shapely.get_num_coordinates(found.footprints).sum()
        yield STEP * (3 + len(found.patches) * (len(cameras) / 2 + corners / 300))
        return lack, slopes

    def _gains(
        self, xy: Points, views: Sequence[shapely.Geometry], blind: shapely.Geometry
    ) -> NDArray:
        """The blind area that each view wins as its camera moves east or north, or turns left."""
        starts, ends = edges(parts(blind, 2))
        middles, normals = (starts + ends) / 2, (ends - starts) @ [[0, 1], [-1, 0]]
        sides = [np.stack(edges(view), axis=1) for view in views]
        owner, corners = np.repeat(range(len(xy)), [*map(len, sides)]), np.concatenate(sides)
        near = shapely.STRtree(shapely.points(middles))
        side, edge = near.query(shapely.linestrings(corners), "dwithin", TOUCHING)
        eyes, normals = xy[owner[side]], normals[edge]
        arms, reaches = middles[edge] - eyes, np.linalg.norm(corners[side] - eyes[:, None], axis=2)
        gains = np.c_[normals, arms[:, 0] * normals[:, 1] - arms[:, 1] * normals[:, 0]]
        # A shadow's edge swings the other way, about the corner that casts it.
        pivots = shapely.points(corners[side, reaches.argmin(axis=1)])
        shadow = self._problem.site.walls.tree.query(pivots, "dwithin", TOUCHING)[0]
        is_radial = np.abs((arms * normals).sum(axis=1)) < TOUCHING * np.hypot(*normals.T)
        shadow = np.unique(shadow[is_radial[shadow]])
        swing = np.hypot(*arms[shadow].T) / reaches[shadow].min(axis=1).clip(TOUCHING) - 1
        gains[shadow] *= np.outer(swing, [-1, -1, 0])
        return np.transpose([np.bincount(owner[side], each, len(xy)) for each in gains.T])
