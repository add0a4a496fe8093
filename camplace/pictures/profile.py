"""The upright slice along a sight line on an uneven site, which shows what is in its way."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes

from ..camera import Camera
from ..sight import sight_lines
from ..site import Site, parts
from ..support.words import printable
from .elements import fill_colour
from .palette import CONTOUR, DORI, INK, INSTALLED, LAND, MUTED, PAPER, STYLES, UNSEEN
from .person import FACE_HEIGHT
from .rays import Floats, eye

_SAMPLES = 2000
_HEADROOM = 5.0  # metres, so that what a line passes under shows too
_ON = 1e-3  # metres: so near to an obstacle, a line has hit that one


class Block(NamedTuple):
    """Where a sight line is first blocked."""

    share: float  # of the way to the target
    distance: float  # from the lens
    what: str

    @property
    def words(self) -> str:
        return f"by {self.what}, {self.distance:.1f} m from the lens"


def first_block(site: Site, lens: Floats, end: Floats) -> Block | None:
    [share], [kind] = sight_lines.first_hits(site, lens, end)
    if kind == sight_lines.CLEAR:
        return None
    ray = share * (end - lens)
    what = {sight_lines.GROUND: "the ground", sight_lines.COLUMN: "a building or tree"}.get(kind)
    return Block(share, float(np.linalg.norm(ray)), what or _obstacle_at(site, lens + ray))


def _obstacle_at(site: Site, point: Floats) -> str:
    spot = shapely.Point(point[:2])
    for each in site.having("obstacle"):
        if each.solid.dwithin(spot, _ON):
            low, high = site.levels(each)
            if low - _ON <= point[2] <= high + _ON:
                kind = "something overhead" if each.min_height else "an obstacle"
                return f"'{printable(each.name, 30)}'" if each.name.strip() else kind
    return "an obstacle"


def draw_profile(
    axes: Axes, site: Site, camera: Camera, at: Sequence[float], heights: Sequence[float]
) -> None:
    """From the lens to each target height over the place `at`."""
    lens, feet = eye(site, camera), float(site.elevation([at])[0])
    away = math.dist(lens[:2], at)
    pan = math.atan2(at[1] - lens[1], at[0] - lens[0]) if away else math.radians(camera.pan)
    ahead, margin = np.array([math.cos(pan), math.sin(pan)]), max(0.08 * away, 1)
    blocks = [first_block(site, lens, np.r_[at, feet + height]) for height in heights]
    # Sampled just past each block too, so that a column shows however little of it is crossed.
    past = [block.share * away + _ON for block in blocks if block]
    along = np.union1d(np.linspace(-margin, away + margin, _SAMPLES), past)
    points = lens[:2] + along[:, None] * ahead
    ground = site.elevation(points)
    low, high = ground.min(), max(ground.max(), lens[2], feet + max(FACE_HEIGHT, *heights))
    bottom, top = low - 0.1 * (high - low), high + max(0.45 * (high - low), _HEADROOM)

    def fill(key: str, x: Sequence[float] | Floats, under: float, over: float | Floats) -> None:
        style = STYLES[key]
        edge = {"edgecolor": style.line, "linewidth": 0.6, "linestyle": style.dash}
        axes.fill_between(x, under, over, facecolor=fill_colour(style), **edge)  # type: ignore[arg-type]

    if site.terrain:
        fill("column", along, bottom, site.terrain.tops_round(points, 0)[0].clip(bottom, 2e5))
    line = shapely.LineString(points[[0, -1]])
    for each in site.having("obstacle"):
        for piece in parts(each.solid & line, 1).geoms if line.intersects(each.solid) else ():
            ends = (shapely.get_coordinates(piece) - lens[:2]) @ ahead
            key = "raised obstacle" if each.min_height else "obstacle"
            fill(key, [ends.min(), ends.max()], *np.clip(site.levels(each), bottom, top + 1))
    axes.fill_between(along, bottom - 1, ground, facecolor=LAND, edgecolor=CONTOUR, linewidth=0.8)
    axes.plot([0, 0], [lens[2] - camera.height, lens[2]], "-o", color=INK, markevery=[1], ms=5)
    axes.plot([away] * 2, [feet, feet + FACE_HEIGHT], color=INSTALLED, lw=3, solid_capstyle="butt")
    for height, block in zip(heights, blocks, strict=True):
        ends = np.array([(0, lens[2]), (away, feet + height)])
        stop = ends[0] + (block.share if block else 1) * (ends[1] - ends[0])
        axes.plot(*np.c_[ends[0], stop], color=DORI["identify"], lw=1.3)
        axes.plot(*ends[1], "o", color=UNSEEN if block else DORI["identify"], fillstyle="none")
        if block:
            axes.plot(*np.c_[stop, ends[1]], "--", color=UNSEEN, lw=1)
            axes.plot(*stop, "X", color=UNSEEN, mec=PAPER, mew=0.6, ms=9)
    first = next(filter(None, blocks), None)
    verdict = f"blocked {first.words}" if first else "clear"
    axes.set_title(f"The sight line is {verdict}", loc="left", size=8.5, pad=4)
    axes.set(xlim=along[[0, -1]], ylim=(bottom, top), xlabel="Metres from the camera, on the map")
    axes.set_ylabel("Elevation (m)" if site.terrain and site.terrain.ground else "Height (m)")
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(labelsize=7.5, colors=MUTED)
