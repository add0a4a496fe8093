"""Answers worked out the slow and plain way, sharing no code with the package."""

import itertools
import math
from dataclasses import replace

import numpy as np
import shapely

from camplace import Camera, CameraType, Feature, Site


def field(width, depth, *more):
    """Open ground, all of it watched and mountable."""
    return Site((Feature(shapely.box(0, 0, width, depth), "ground"), *more), (0, 0, width, depth))


def in_view(camera, x, y):
    """Whether a ground point is in a camera's view, by its angles."""
    pan = math.radians(camera.pan)
    dx, dy = x - camera.x, y - camera.y
    ahead, side = dx * math.cos(pan) + dy * math.sin(pan), dy * math.cos(pan) - dx * math.sin(pan)
    if camera.footprint == "fisheye":
        off = abs(math.degrees(math.atan2(side, ahead))) if math.hypot(dx, dy) > 1e-9 else 0
        return off <= camera.hfov / 2 + 1e-9 and math.hypot(dx, dy, camera.height) <= camera.range
    down = math.degrees(math.atan2(ahead, camera.height))
    if not camera.tilt - 1e-9 <= down <= camera.tilt + camera.vfov + 1e-9:
        return False
    slant, spread = math.hypot(ahead, camera.height), math.tan(math.radians(camera.hfov / 2))
    if camera.footprint == "pinhole":
        depth = slant * math.cos(math.radians(down - camera.tilt - camera.vfov / 2))
        return abs(side) <= depth * spread and math.hypot(slant, side) <= camera.range
    near, far = (math.radians(angle) for angle in (camera.tilt, camera.tilt + camera.vfov))
    along = (ahead / camera.height - math.tan(near)) / (math.tan(far) - math.tan(near))
    width = camera.height * ((1 - along) / math.cos(near) + along / math.cos(far))
    return abs(side) <= width * spread + 1e-9


def ray_is_clear(camera, x, y, obstacles):
    """Whether the ray to a ground point stays above every obstacle that it crosses."""
    ray = shapely.LineString([(camera.x, camera.y), (x, y)])
    for outline, height in obstacles:
        crossing = shapely.get_coordinates(ray & outline.buffer(-1e-6))
        if len(crossing):
            left = np.hypot(crossing[:, 0] - x, crossing[:, 1] - y).min()
            if height is None or camera.height * left / ray.length <= height:
                return False
    return True


def sees(camera, x, y, obstacles=(), density=0.0):
    if density:
        distance = math.dist((camera.x, camera.y, camera.height), (x, y, 0))
        angle = math.radians(camera.hfov)
        width = angle if camera.footprint == "fisheye" else 2 * math.tan(angle / 2)
        if camera.pixels / (distance * width) < density:
            return False
    return in_view(camera, x, y) and ray_is_clear(camera, x, y, obstacles)


def sees_subject(camera, x, y, obstacles=(), density=0.0, heights=(0,), steepest=90, facings=()):
    """Whether every height is seen, from the right side and not too steeply."""
    away = math.hypot(camera.x - x, camera.y - y)
    bearing = math.degrees(math.atan2(camera.x - x, camera.y - y))
    for facing, within in facings:
        if away < 1e-6 or abs(math.remainder(bearing - facing, 360)) > within + 1e-9:
            return False
    for height in heights:
        drop = camera.height - height
        if drop <= 0 or math.degrees(math.atan2(drop, away)) > steepest + 1e-9:
            return False
        far = math.radians(camera.tilt + camera.vfov)
        if camera.footprint == "paper" and drop > camera.range * math.cos(far):
            return False
        above = [(solid, top and top - height) for solid, top in obstacles if (top or 1e9) > height]
        if not sees(replace(camera, height=drop), x, y, above, density):
            return False
    return True


def views_apart(cameras, distance):
    """The most of these cameras that all stand apart."""
    return max(
        size
        for size in range(len(cameras) + 1)
        for some in itertools.combinations(cameras, size)
        if all(
            math.dist((a.x, a.y), (b.x, b.y)) > distance for a, b in itertools.combinations(some, 2)
        )
    )


class TinyCase:
    """A random site with twelve candidates, and every subset of them scored."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        chance = lambda share=0.35: bool(random.random() < share)  # noqa: E731
        mounts = random.uniform((12, 8), (48, 32), (3, 2))
        zone = shapely.box(*(corner := random.uniform((10, 5), (35, 20))), *(corner + 14))
        demands = {
            "weight": float(random.choice([0, 0.37, 3])) if chance() else None,
            "views": 2 if chance() else 1,
            "required": chance(0.25),
            "density": 25.0 if chance(0.25) else 0.0,
        }
        wall = shapely.LineString(random.uniform((0, 0), (60, 40), (2, 2)))
        walls = [Feature(wall, "obstacle", height=random.choice([None, 3.0]))] * chance()
        self.site = Site(
            (
                Feature(shapely.box(0, 0, 60, 40), "target"),
                Feature(zone, "target", "gate", **demands),
                Feature(shapely.MultiPoint(mounts), "mount"),
                *walls,
            ),
            (0, 0, 60, 40),
        )
        prices = (2.0, float(random.choice([3.0, math.pi]))) if chance(0.6) else (1.0, 1.0)
        types = [
            CameraType("near", 120, 70, price=prices[0], pixels=4000),
            CameraType("far", 70, 78, price=prices[1], pixels=1200),
        ]
        installed = [Camera(5, 20, 0, 1, pixels=2000, installed=True)] * chance(0.25)
        goals = [
            {"coverage": float(random.uniform(0.2, 0.9))},
            {"coverage": float(random.uniform(0.2, 0.9))},
            {"cameras": int(random.integers(1, 5))},
            {"budget": float(random.uniform(2, 9))},
        ]
        self.settings = goals[random.integers(4)] | {
            "grid": 9,
            "pan_step": 180,
            "tilt_step": 90,
            "catalogue": types,
            "installed": installed,
            "per_position": int(random.integers(1, 3)) if chance() else None,
        }

        cells = [((i + 0.5) * 60 / 9, (j + 0.5) * 60 / 9) for i in range(9) for j in range(6)]
        cells = [c for c in cells if not any(w.solid.covers(shapely.Point(c)) for w in walls)]
        inside = np.array([zone.covers(shapely.Point(cell)) for cell in cells])
        obstacles = [(wall.solid, wall.height) for wall in walls]

        def row(camera):
            densities = inside * demands["density"]
            return [sees(camera, *c, obstacles, d) for c, d in zip(cells, densities, strict=True)]

        rows = [
            row(Camera(x, y, pan, 1, 7, kind.hfov, kind.vfov, pixels=kind.pixels))
            for (x, y), kind, pan in itertools.product(mounts, types, (0, 180))
        ]
        subsets = np.array(list(itertools.product((0, 1), repeat=12))).reshape(-1, 3, 4)
        views = (np.einsum("spc,pct->spt", subsets, np.reshape(rows, (3, 4, -1))) > 0).sum(axis=1)
        views = views + sum(np.array(row(camera)) for camera in installed)
        seen = views >= np.where(inside, demands["views"], 1)
        weight = np.where(inside, 1 if demands["weight"] is None else demands["weight"], 1)
        coverage, cost = seen @ weight / weight.sum(), subsets.sum(axis=1) @ np.repeat(prices, 2)
        asked = self.settings
        allowed = (
            (seen[:, inside].all(axis=1) | (not demands["required"]))
            & (subsets.sum(axis=2).max(axis=1) <= (asked["per_position"] or 4))
            & (coverage >= asked.get("coverage", 0))
            & (subsets.sum(axis=(1, 2)) <= asked.get("cameras", 12))
            & (cost <= asked.get("budget", math.inf))
        )
        self.is_min, self.mounts, self.subsets = "coverage" in asked, mounts, subsets
        self._allowed, self._values = allowed, cost if self.is_min else coverage
        self.allow_only(True)

    def allow_only(self, kept):
        """Some of the `subsets`, which are [subset, mount, type and pan]."""
        values = self._values[self._allowed & kept]
        self.best = (min if self.is_min else max)(values, default=None)  # None: there is no plan

    def value(self, plan):
        return plan.cost if self.is_min else plan.coverage
