"""How many poses exist, and a side view of the camera that shows why."""

import math
from dataclasses import replace
from typing import Any

import panel as pn
import shapely
from bokeh import models
from bokeh.plotting import figure

from camplace.camera import Camera
from camplace.errors import InputError
from camplace.footprint import has_footprint
from camplace.pictures.layers import MapLayer
from camplace.pictures.palette import MUTED, SEEN_EDGE, UNSEEN, Style
from camplace.pictures.side import reason, side_scene
from camplace.settings import GOALS, Settings
from camplace.sight.poses import FIRST_TILT, LAST_PAPER_TILT, TILT_STEP, Poses
from camplace.site import Site
from camplace.support.words import printable

from .. import widgets
from ..maps.canvas import Canvas
from ..maps.drawing import Columns, columns
from ..state.solver import Request, settings_on, slope_of
from ..state.visit import Newest, Soon, Visit

# Any other setting may change the poses.
_UNRELATED = (*GOALS, "method", "grid", "coarse", "time_limit", "seed", "installed", "separation")
HEIGHT = 132
_MOST_LISTED = 4
_LOST_RAYS = 3


class Optics:
    def __init__(self, visit: Visit) -> None:
        plot = figure(
            name="side",
            tools=[],
            toolbar_location=None,
            sizing_mode="stretch_width",
            height=HEIGHT,
            x_range=models.Range1d(),
            y_range=models.Range1d(),
            min_border=2,
            outline_line_color=None,
            border_fill_color=None,
        )
        plot.grid.visible = False
        for axis in plot.axis:
            axis.update(
                formatter=models.PrintfTickFormatter(format="%d m"),
                ticker=models.BasicTicker(desired_num_ticks=3, min_interval=1, num_minor_ticks=0),
                major_label_text_color=MUTED,
                major_label_standoff=2,
                major_tick_line_color=None,
                axis_line_color=None,
            )
        self._canvas = Canvas(plot)
        self._canvas.sheet("side", "area", "line", "point", "text")
        self._count, self._why = widgets.text(margin=(4, 0)), widgets.text()
        self._chore = Newest(visit, self._refuse)
        self._soon = Soon(visit, self._describe, 0.2)
        self._asked: dict[str, Any] | None = None
        self._site: Site | None = None
        picture = widgets.plot(plot, sizing_mode="stretch_width", height=HEIGHT)
        self.view = widgets.column(self._count, picture, self._why, css_classes=["optics"])

    def show(self, request: Request) -> None:
        optics = {name: each for name, each in request.settings.items() if name not in _UNRELATED}
        site = request.site if request.site.terrain else None  # flat sites are all alike here
        if optics != self._asked or site is not self._site:
            # A change waits, or its picture would hold up the first plan.
            update = self._describe if self._asked is None else self._soon
            self._asked, self._site = optics, site
            update()

    def _describe(self) -> None:
        optics, site = self._asked or {}, self._site
        self._chore.submit(lambda: describe(settings_on(site, optics), slope_of(site)), self._draw)

    def _draw(self, found: tuple[str, str, tuple[float, ...], dict[str, Columns]]) -> None:
        count, why, (west, south, east, north), data = found
        with pn.io.unlocked():  # one message, so that the browser paints once
            self._count.object = f'<p data-figure="poses">{count}</p>'
            self._why.object = f'<p class="hint">{widgets.safe(why)}</p>'
            self._canvas.plot.x_range.update(start=west, end=east)
            self._canvas.plot.y_range.update(start=south, end=north)
            self._canvas.fill({f"side {kind}": each for kind, each in data.items()})

    def _refuse(self, message: str) -> None:
        self._count.object, self._why.object = widgets.notice(message), ""
        self._canvas.fill({})


def describe(
    settings: Settings, slope: float = 0.0
) -> tuple[str, str, tuple[float, ...], dict[str, Columns]]:
    """The count of poses as HTML, the reason, and the side view's frame and data."""
    poses = Poses(settings, slope=slope)
    count = f"<b>{len(poses):,} of {poses.offered:,} poses</b> have a footprint"
    tilts = sorted({camera.tilt for camera in poses.mountings})
    if 0 < len(tilts) <= _MOST_LISTED and len(poses) < poses.offered:
        count += f": only tilt{'s' * (len(tilts) > 1)} " + ", ".join(f"{t:g}°" for t in tilts)

    # The picture's ground is the lowest target height, where the footprint lies.
    poses = Poses(settings) if slope else poses
    level, top = settings.target_height[0], settings.target_height[-1]
    hung = poses.mountings or [
        replace(lens, tilt=FIRST_TILT, height=height)
        for each in poses.types
        for lens in each.cameras()
        for height in each.heights
        if height > top
    ]
    if not hung:
        raise InputError(poses.why_none())
    first = hung[0]
    alike = [each for each in poses.mountings if replace(each, tilt=first.tilt) == first]
    like = [replace(each, height=each.height - level) for each in alike]
    camera = like[-1] if like else replace(first, height=first.height - level)
    scene = side_scene(camera)
    west, _, east, _ = scene.bbox
    frame = (west / 2, -0.28 * camera.height, 1.2 * east, 1.15 * camera.height)
    layers = [each for each in scene.layers if each.key not in ("land", "horizon")]
    ground = shapely.box(frame[0], frame[1], frame[2], 0)
    layers.insert(0, replace(scene.layers[0], shapes=[ground]))
    layers.append(_words(f"range {camera.range:g} m", camera.range, -0.15 * camera.height, MUTED))

    lost = []
    if camera.footprint == "paper":
        step = settings.tilt_step or TILT_STEP["paper"]
        beyond = [camera.tilt + step * number for number in range(bool(like), _LOST_RAYS + 1)]
        lost = [replace(camera, tilt=tilt) for tilt in beyond if tilt <= LAST_PAPER_TILT]
        lost = [each for each in lost if not has_footprint(each)]
        layers += _far_edges(like[::-1], SEEN_EDGE, frame) + _far_edges(lost, UNSEEN, frame)
    why = reason(lost[0] if lost else camera)
    if camera.footprint != "fisheye":
        shown = lost[0] if lost else camera
        why = f"Tilt {shown.tilt:g}° ({shown.down or 0:.1f}° down): {why[0].lower()}{why[1:]}"
    if level:
        why += f" The ground here is the target height, {level:g} m up."
    if slope and camera.footprint != "fisheye":
        why += f" That is on level ground. Here, tilts go on by {slope:.0f}° to look uphill."
    if settings.catalogue:
        why = f"{printable(first.type, 30)} at {first.height:g} m. {why}"
    return f"{count}.", why, frame, columns(layers)


def _far_edges(cameras: list[Camera], colour: str, frame: tuple[float, ...]) -> list[MapLayer]:
    """The far edge of the view at each tilt, with the tilt written on those that have room."""
    rays, labels, taken = [], [], [(-1.0, -1.0)]
    wide, tall = frame[2] - frame[0], frame[3] - frame[1]
    for camera in cameras:
        angle = math.radians(camera.tilt + camera.vfov)
        end = (3 * wide * math.sin(angle), camera.height - 3 * wide * math.cos(angle))
        ray = shapely.LineString([(0, camera.height), end]) & shapely.box(0, 0, *frame[2:])
        if ray.length:
            rays.append(ray)
            x, y = ray.coords[-1]
            x, y = min(x, frame[2] - 0.05 * wide), min(y + 0.11 * tall, frame[3] - 0.08 * tall)
            if all(abs(x - a) > 0.12 * wide or abs(y - b) > 0.16 * tall for a, b in taken):
                taken.append((x, y))
                labels.append(_words(f"{camera.tilt:g}°", x, y, colour))
    return [MapLayer("far edge", "line", rays, Style(line=colour)), *labels] if rays else []


def _words(text: str, x: float, y: float, colour: str) -> MapLayer:
    return MapLayer("words", "text", [shapely.Point(x, y)], Style(colour), table={"text": [text]})
