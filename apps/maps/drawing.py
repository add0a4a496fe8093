"""What a map shows, as the columns of Bokeh's sources. This is the slow part of a redraw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from camplace.camera import Camera
from camplace.errors import UnreachableError
from camplace.pictures import plan_layers, site_layers
from camplace.pictures.layers import MapLayer, layers_of
from camplace.pictures.palette import COUNTS, INSTALLED, MOUNT, SEEN, STYLES, ZONE, Style
from camplace.pictures.scenes import Sheets, lowest_height
from camplace.pictures.terrain_layers import TerrainLayers, terrain_layers
from camplace.plan import Plan
from camplace.site import Site

from ..state.solver import is_unmeasured
from ..widgets import safe

Columns = dict[str, list[Any]]
_TO_SCALE = ("unseen", "zone", "zone name", "cap", "rule")  # the marks that are not cameras
CLEAR = "#00000000"
TOOLTIPS = ("Camera", "Position", "Height", "Hangs on", "Bearing", "Down", "Targets only it sees")
RULE_TIPS = ("Place", "Rule")
FOOTPRINT = replace(STYLES["footprint"], alpha=0.10, width=0.9)
ALONE = Style(INSTALLED, ZONE, alpha=0.8)
_TARGET_ON_GROUND = Style("#c2410c", "#c2410c", alpha=0.12, width=1.6)
_MOUNT_ON_GROUND = Style(MOUNT, MOUNT, alpha=0.22, width=1.6, dash="dashed")
MOST_FOOTPRINTS = 100  # more outlines would hide the map; hovering still shows each


@dataclass(frozen=True)
class Drawing:
    """`sources` are named by sheet and kind, such as "under area"; those left out are empty."""

    site: Site
    focus: tuple[float, ...]
    sources: dict[str, Columns]
    legend: list[tuple[str, str, Style]] = field(default_factory=list)  # label, kind, style
    graded: bool = False  # by pixel density or by price, in place of the number of cameras
    footprint: Style | None = None  # for the browser to draw from the cameras' own source

    def adding(self, sheet: str, layers: Sequence[MapLayer]) -> Drawing:
        sources = self.sources | {f"{sheet} {k}": v for k, v in columns(layers).items()}
        for layer in (each for each in layers if each.key == "rule"):
            xs, ys = layer.points().T.tolist()
            sources["rules"] = {"x": xs, "y": ys, **layer.table}
        labelled = [(each.label, each.kind, each.style) for each in layers if each.label]
        return replace(self, sources=sources, legend=labelled[::-1] + self.legend)


class Artist:
    """Draws the library's sheets, and keeps the last site's, since it seldom changes."""

    def __init__(self) -> None:
        self._last: tuple[float, Sheets, Drawing] | None = None
        self._terrain: tuple[TerrainLayers, Drawing] | None = None

    def site(self, site: Site, error: UnreachableError | None = None) -> Drawing:
        """With an `error`, the site's blind part too."""
        sheets, drawing = self._ground(site)
        return drawing.adding("marks", (sheets.with_blind(site, error) if error else sheets).marks)

    def traced(self, site: Site) -> Drawing:
        """A site through which the picture beneath it shows."""
        sheets, drawing = _sheets(site), self._blank(site, site.bbox)
        under = [_see_through(each) for each in sheets.under if each.key != "land"]
        drawing = drawing.adding("under", under)
        drawing = drawing.adding("over", [_see_through(each) for each in sheets.over])
        return drawing.adding("marks", sheets.marks)

    def plan(
        self, plan: Plan, graded: bool = False, size: float = 1.0, priced: bool = False
    ) -> Drawing:
        """`size` scales the cameras' marks; large ones are numbered."""
        sheets, drawing = self._ground(plan.site, plan.cameras)
        count = len(plan.cameras)
        graded = (
            graded and not is_unmeasured(plan) and any(camera.pixels for camera in plan.cameras)
        )
        if priced and plan.prices:
            sheets, graded = sheets.with_prices(plan, numbers=size > 1), True
        else:
            sheets = sheets.with_plan(plan, numbers=size > 1, footprints=graded)
        footprint = None if graded or count > MOST_FOOTPRINTS else _footprint(count)
        legend = [("", "counts", Style())] * (not graded)
        legend += [("Footprint", "area", footprint)] if footprint else []
        legend += [("On hover: seen by it alone", "area", ALONE)] * (size > 1)
        drawing = replace(drawing, legend=legend + drawing.legend)
        seen = [e for e in sheets.seen if count <= MOST_FOOTPRINTS or e.key != "footprint edge"]
        marks = [each if each.key in _TO_SCALE else _enlarged(each, size) for each in sheets.marks]
        drawing = drawing.adding("seen", seen).adding("marks", marks)
        sources = drawing.sources | {"cells": _cells(plan), "cameras": _cameras(plan)}
        return replace(drawing, sources=sources, graded=graded, footprint=footprint)

    def _ground(self, site: Site, cameras: Sequence[Camera] = ()) -> tuple[Sheets, Drawing]:
        last = self._last
        if last is None or last[2].site is not site or last[0] != lowest_height(cameras):
            sheets = _sheets(site, cameras)
            drawing = self._blank(site, focus(site)).adding("under", sheets.under)
            last = self._last = lowest_height(cameras), sheets, drawing.adding("over", sheets.over)
        return last[1:]

    def _blank(self, site: Site, frame: tuple[float, ...]) -> Drawing:
        """The terrain alone. It is large, and the same columns are not sent twice."""
        layers, last = terrain_layers(site), self._terrain
        if last is None or last[0] is not layers:
            drawn = Drawing(site, frame, {}).adding("terrain", [*layers.relief, *layers.columns])
            last = self._terrain = layers, drawn
        return replace(last[1], site=site, focus=frame)


def _sheets(site: Site, cameras: Sequence[Camera] = ()) -> Sheets:
    """The library's, and the targets and mounts that it merges into the ground round them."""
    sheets = Sheets.of_site(site, cameras)
    ground = shapely.STRtree([each.geometry for each in site.having("ground")])
    merged = []
    for role, style in (("target", _TARGET_ON_GROUND), ("mount", _MOUNT_ON_GROUND)):
        shapes = [each.geometry for each in site.having(role) if not each.is_zone]
        inside = [s for s in shapes if ground.query(s.point_on_surface(), "within").size]
        layers = layers_of(role, inside, f"{role.title()} on ground", "2")
        merged += [replace(each, style=style) for each in layers]
    apart = {id(layer) for layers in terrain_layers(site) for layer in layers}
    return sheets._replace(over=[*merged, *(e for e in sheets.over if id(e) not in apart)])


def _see_through(layer: MapLayer) -> MapLayer:
    style = layer.style
    if layer.key in ("ground", "target"):  # their white would not show on paper
        return replace(layer, style=replace(style, fill=SEEN, alpha=0.2))
    alpha = min(style.alpha, 0.7) if layer.kind == "area" else style.alpha
    return replace(layer, style=replace(style, alpha=alpha))


def _footprint(cameras: int) -> Style:
    """The more there are, the fainter each."""
    share = min(30 / max(cameras, 1), 1)
    return replace(FOOTPRINT, alpha=FOOTPRINT.alpha * share, width=FOOTPRINT.width * share**0.5)


def _enlarged(layer: MapLayer, factor: float) -> MapLayer:
    style = layer.style
    return replace(
        layer, style=replace(style, size=factor * style.size, width=factor * style.width)
    )


def focus(site: Site) -> tuple[float, ...]:
    """The part of a site where cameras and targets are, with a margin."""
    extent = shapely.box(*site.bbox)
    used = [each.geometry for each in site.features if each.role != "backdrop"]
    core = shapely.GeometryCollection(used).envelope & extent
    near = core.buffer(extent.length / 60, join_style="mitre", cap_style="square") & extent
    return near.bounds if near.area else site.bbox


def columns(layers: Sequence[MapLayer]) -> dict[str, Columns]:
    """For each kind of layer, a row for each shape, with its style."""
    found: dict[str, Columns] = {}
    for layer in layers:
        if layer.kind == "image":
            west, south, east, north = layer.shapes[0].bounds
            place = {"x": [west], "y": [south], "dw": [east - west], "dh": [north - south]}
            found["image"] = {"image": [layer.image.view(np.uint32)[..., 0]], **place}
            continue
        if layer.kind == "area":
            xs, ys = _polygons(layer.shapes)
        elif layer.kind == "line":
            path = layer.path()
            xs, ys = [path[:, 0].copy()], [path[:, 1].copy()]
        else:
            xs, ys = layer.points().T.tolist()
        style = vars(layer.style) | {"fill": layer.style.fill or CLEAR}
        style["line"] = layer.style.line or CLEAR
        new = {name: [value] * len(xs) for name, value in style.items()}
        new |= {"x": xs, "y": ys, "text": layer.table.get("text", [""] * len(xs))}
        for name, values in new.items():
            found.setdefault(layer.kind, {}).setdefault(name, []).extend(values)
    return found


def legend_html(drawing: Drawing) -> str:
    items = []
    for label, kind, style in drawing.legend:
        if kind == "counts":
            cells = "".join(
                f'<b style="background:{colour}">{count}{"+" * (count == len(COUNTS))}</b>'
                for count, colour in enumerate(COUNTS, 1)
            )
            items.append(f'<span><span class="counts">{cells}</span>Cameras that see a cell</span>')
            continue
        fill = f"{style.fill}{round(255 * style.alpha):02x}" if style.fill else CLEAR
        edge = f"{style.dash} {style.line or '#c3c8cf'}"
        shape = f"{kind} {style.marker}" if kind == "point" else kind
        swatch = f'<i class="{shape}" style="background:{fill};border:1px {edge}"></i>'
        items.append(f"<span>{swatch}{safe(label)}</span>")
    credit = safe(site_layers.credit(drawing.site))
    return f'<div class="legend">{"".join(items)}</div><div class="credit">{credit}</div>'


def _cells(plan: Plan) -> Columns:
    counts = np.nan_to_num(plan.recount.image()).clip(max=len(COUNTS)).astype(np.uint8)
    height, width = np.multiply(counts.shape, plan.grid.size).tolist()
    west, south = plan.grid.bbox[:2]
    return {"image": [counts], "x": [west], "y": [south], "dw": [width], "dh": [height]}


def _cameras(plan: Plan) -> Columns:
    extent = shapely.box(*plan.site.bbox)
    seen = [shapely.Polygon()] * len(plan.cameras) if is_unmeasured(plan) else list(plan.footprints)
    shapes = shapely.simplify(seen, extent.length / 40_000, preserve_topology=False)
    xs, ys = _polygons(list(shapely.intersection(shapes, extent)))
    table = plan_layers.camera_table(plan)
    if "Price" in table:
        table["Camera"] = list(map(", ".join, zip(table["Camera"], table["Price"], strict=True)))
    poses = {name: [getattr(each, name) for each in plan.cameras] for name in ("x", "y", "pan")}
    return poses | {"xs": xs, "ys": ys} | {name: table[name] for name in TOOLTIPS}


def _polygons(shapes: Sequence[shapely.Geometry]) -> tuple[list[Any], list[Any]]:
    """Shapes of polygons of rings. Lists, because each array would be a message of its own."""
    xs: list[Any] = [[] for _ in shapes]
    ys: list[Any] = [[] for _ in shapes]
    if shapes:
        polygons, shape_of = shapely.get_parts(list(shapes), return_index=True)
        rings, polygon_of = shapely.get_rings(polygons, return_index=True)
        points = shapely.get_coordinates(rings).round(3)
        pieces = np.split(points, np.cumsum(shapely.get_num_coordinates(rings))[:-1])
        outer = np.diff(polygon_of, prepend=-1) > 0
        for ring, is_outer, shape in zip(pieces, outer, shape_of[polygon_of], strict=False):
            for axis, values in zip((xs, ys), ring.T.tolist(), strict=True):
                if is_outer:
                    axis[shape].append([])
                axis[shape][-1].append(values)
    return xs, ys
